import io
import json

import pandas as pd
import pytest

from core.cli import console
from splits.spectra.command import sequence
from tests.splits.spectra.peptides import SAMPLE, TABLE

ONE = (SAMPLE, "--title", "synthetic 1", "--composition", "AEKLMPS")


@pytest.fixture
def run(capsys):
    app = console.new_app("")
    app.command()(sequence)

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            console.run(app, list(map(str, arguments)))
        return ended.value.code, *capsys.readouterr()

    return run


def test_one_spectrum(run, tmp_path):
    code, out, err = run(*ONE, "--top", 2, "--plot", tmp_path / "plot.html")
    assert code == 0
    assert pd.read_csv(io.StringIO(out))["sequence"].tolist()[0] == "SAMPLEK"
    assert len(out.splitlines()) == 3
    assert "Isoleucine and leucine" in err
    assert "y ions" in (tmp_path / "plot.html").read_text("utf-8")


def test_json_has_the_bonds(run):
    result = json.loads(run(*ONE, "--json")[1])
    assert (result["sequence"], result["status"]) == ("SAMPLEK", "optimal")
    assert result["bonds"][5]["fragments"][0]["ion"] == "y1"


def test_a_lone_spectrum_needs_no_title_and_a_mismatch_is_said(run, tmp_path):
    (lone := tmp_path / "lone.mgf").write_text(SAMPLE.read_text().split("END IONS")[0] + "END IONS")
    code, _, err = run(lone, "--composition", "AEKLMP")
    assert code == 0
    assert "Warning: The composition does not match the precursor" in err


def test_a_bad_spectrum_is_reported_after_the_rest_are_written(run, tmp_path):
    (bad := tmp_path / "bad.mgf").write_text(SAMPLE.read_text().replace("CHARGE=3+", "CHARGE=?"))
    code, _, err = run(bad, "--compositions", TABLE, "-o", tmp_path / "out.csv")
    assert code == 2
    assert '"CHARGE=?"' in err
    assert pd.read_csv(tmp_path / "out.csv")["status"].tolist().count("optimal") == 5
    assert run(bad, "--compositions", TABLE, "--skip-bad-rows")[0] == 0


def test_workers_and_a_cluster_change_nothing(run):
    distributed = pytest.importorskip("distributed")
    whole = SAMPLE, "--compositions", TABLE
    code, alone, _ = run(*whole)
    assert code == 0
    assert run(*whole, "--workers", 2)[1] == alone
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert run(*whole, "--scheduler", cluster.scheduler_address)[1] == alone


@pytest.mark.parametrize("arguments", [ONE, (SAMPLE, "--compositions", TABLE)])
def test_running_out_of_time_has_its_own_code(run, arguments):
    assert run(*arguments, "--time-limit", 0)[0] == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((SAMPLE,), "give either"),
        ((SAMPLE, "--composition", "AK"), 'with --title. The titles are "synthetic 1"'),
        ((SAMPLE, "--composition", "AK", "--title", "x"), 'no title is "x"'),
        ((SAMPLE, "--compositions", TABLE, "--title", "x"), "for one spectrum"),
        ((*ONE, "--workers", 2), "for a whole file"),
        ((*ONE, "--tolerance", "20"), "with a unit"),
        (("absent.mgf", "--composition", "AK"), "no such file"),
    ],
)
def test_bad_input(run, arguments, message):
    code, out, err = run(*arguments)
    assert (code, out) == (2, "")
    assert message in err


def test_an_input_is_never_overwritten(run, tmp_path):
    (table := tmp_path / "table.csv").write_bytes(TABLE.read_bytes())
    assert run(SAMPLE, "--compositions", table, "-o", table)[0] == 2
    assert table.read_bytes() == TABLE.read_bytes()
