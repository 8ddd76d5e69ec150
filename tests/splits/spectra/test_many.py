import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pandas as pd
import pytest

from core import InputError
from splits.spectra.files import read_mgf
from splits.spectra.many import sequence_all
from tests.splits.spectra.peptides import SAMPLE, TABLE


def rows(rankings, *columns):
    frame = rankings.to_frame()[list(columns)]
    return frame.astype(object).where(frame.notna(), None).values.tolist()


def test_executors_give_the_same_table_in_the_same_order():
    alone = sequence_all(SAMPLE, TABLE).to_frame()
    assert alone["title"].tolist() == [f"synthetic {n}" for n in range(1, 7)]
    spawn = multiprocessing.get_context("spawn")
    for executor in ThreadPoolExecutor(3), ProcessPoolExecutor(1, spawn):
        seen = {}
        with executor:
            spread = sequence_all(SAMPLE, TABLE, executor=executor, progress=seen.__setitem__)
        pd.testing.assert_frame_equal(spread.to_frame(), alone)
        assert seen[6] == 6


def test_each_fault_costs_one_row():
    damaged = SAMPLE.read_bytes().replace(b"SCANS=2", b"SCANS=2\n12,5 3")
    table = (
        b"Sample;Composition;Title\n007;FGGMY;synthetic 6\nNA;AK;synthetic 2\nc;AXK;synthetic 3\n"
        b"d;;synthetic 4\ne;AK;nowhere\nf;AEKLMPS;synthetic 1\n"
    )
    rankings = sequence_all(damaged, table)
    assert rows(rankings, "title", "status", "sequence", "Sample") == [
        ["synthetic 1", "optimal", "SAMPLEK", "f"],
        ["synthetic 2", "error", None, "NA"],
        ["synthetic 3", "error", None, "c"],
        ["synthetic 4", "error", None, "d"],
        ["synthetic 5", "skipped", None, None],
        ["synthetic 6", "optimal", "YGGFM", "007"],
        ["nowhere", "error", None, "e"],
    ]
    reasons = rankings.to_frame()["reason"]
    for row, part in {1: '"12,5 3"', 2: '"X"', 3: "line 5", 6: 'matches "nowhere"'}.items():
        assert part in reasons[row]
    assert [ranking and ranking.sequence for ranking in rankings[:2]] == ["SAMPLEK", None]


def test_scan_numbers_can_stand_for_titles():
    table = pd.DataFrame({"scan": [6], "composition": ["FGGMY"], "score": [10**18 + 1]})
    assert rows(sequence_all(SAMPLE, table), "sequence", "score (given)")[5] == [
        "YGGFM",
        10**18 + 1,
    ]


def test_spacing_in_a_title_does_not_matter():
    assert sequence_all(SAMPLE, {" synthetic\xa06": "FGGMY"})[5].sequence == "YGGFM"


def test_repeated_titles():
    one = read_mgf(SAMPLE)[5]
    table = pd.DataFrame({"title": one.title, "composition": ["FGGMY", "FGGMW"]})
    both = [["FGGMY", "optimal"], ["FGGMW", "optimal"]]
    assert rows(sequence_all([one], table), "composition", "status") == both
    assert rows(sequence_all([one, one], table), "composition", "status") == both
    assert rows(sequence_all([one, one], table[:1]), "composition", "status") == [both[0]] * 2
    unclear = sequence_all([one] * 3, table).to_frame()
    assert set(unclear["status"]) == {"error"}
    assert "2 rows name" in unclear["reason"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((SAMPLE, TABLE, "5"), "tolerance"),
        ((SAMPLE, b"title,mass\na,1\n"), 'no column "composition"'),
        ((SAMPLE, {}), "no rows"),
        (([1], TABLE), r"spectra\[0\]"),
    ],
)
def test_a_fault_of_the_whole_call_is_raised(arguments, message):
    with pytest.raises(InputError, match=message):
        sequence_all(*arguments)
