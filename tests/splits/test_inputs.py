from collections import Counter

import numpy as np
import pandas as pd
import pytest

import splits
from core import InputError


@pytest.mark.parametrize(
    "weights",
    [
        [0.7, 0.1, 0.2],
        {0.1: 1, 0.2: 1, 0.7: 1, 9: 0},
        {"0.1": 1, "0.2": 1, "0.7": 1},
        np.array([0.7, 0.1, 0.2], np.float32),
        pd.Series([0.7, 0.1, 0.2]),
        pd.DataFrame({"Weight": [0.7, 0.1, 0.2], "Count": 1}),
    ],
)
def test_plain_weights_in_any_form(weights):
    assert splits.reconstruct(weights, pd.Series([0.3, 0.1])).chain == (0.1, 0.2, 0.7)


@pytest.mark.parametrize(
    "weights",
    [
        {"G": (1, 2), "NA": 5},
        [("G", 1), ("NA", 5), ("G", 1)],
        [("G", 1, 2), ("NA", 5, 1)],
        pd.Series([1, 1, 5], index=["G", "G", "NA"]),
        pd.DataFrame({"name": ["G", "NA"], "mass": [1, 5], "count": [2, 1]}),
    ],
)
def test_named_weights_in_any_form(weights):
    result = splits.reconstruct(weights, [1, 2])
    assert (result.chain, result.weights) == (("G", "G", "NA"), (1, 1, 5))


@pytest.mark.parametrize("text", ["split\n1\n3\n3\n7\n", "1\n3\n3\n7\n", "1,3,3,7\n"])
def test_splits_from_a_file(tmp_path, text):
    (tmp_path / "splits.csv").write_text(text)
    assert splits.reconstruct([1, 2, 3, 4, 5], tmp_path / "splits.csv").chain[:2] == (1, 2)


def test_a_bad_cell_is_named(tmp_path):
    (tmp_path / "units.csv").write_text("name,weight\nG,1\nA,0\n")
    with pytest.raises(
        InputError, match=r'units.csv, line 3, column "weight": "0" is not positive'
    ):
        splits.reconstruct(tmp_path / "units.csv", [1])


@pytest.mark.parametrize(
    ("call", "arguments", "message"),
    [
        (splits.reconstruct, ([], []), "at least one unit"),
        (splits.reconstruct, ([1, 2], [1, 1]), "2 given, but a chain of 2 units has 1 bond"),
        (splits.reconstruct, ([1, -2], [1]), r"weights\[1\]: -2 is not positive"),
        (splits.reconstruct, ([1, True], [1]), r"weights\[1\]: True is not a number"),
        (splits.reconstruct, ([1, 2], [float("nan")]), r"splits\[0\]: nan"),
        (splits.reconstruct, ([1, 2], [0]), r"splits\[0\]: 0 is not positive"),
        (splits.reconstruct, ([1, 2], [1], -1), "tolerance: -1 is negative"),
        (splits.reconstruct, ({1: 1.5}, [1]), "count: 1.5 is not a whole number"),
        (splits.reconstruct, ([("G", 1), ("G", 2)], [1]), '"G" is given as both 1 and 2'),
        (splits.reconstruct, (Counter("GA"), [1]), "gives no weights"),
        (splits.chains, (None, []), "weights: None"),
        (splits.play, ([1, -1], [1, 1]), r"gaps\[1\]: -1 is negative"),
        (splits.play, ({1, 2}, [1, 2]), "gaps"),
        (splits.to_mealy, ([1], ["long"]), r'jobs\[0\]: "long" is not a number'),
        (splits.splits_of, ([],), "at least one unit"),
    ],
)
def test_bad_input_is_named(call, arguments, message):
    with pytest.raises(InputError, match=message):
        call(*arguments)
