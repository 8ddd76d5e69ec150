import warnings

import pandas as pd
import pytest

import core
import splits


def test_value_counts_are_not_misread_in_silence():
    counts = pd.Series([3, 3, 5]).value_counts()
    with pytest.warns(UserWarning, match="to_dict"):
        core.subset_sum(counts, 11)
    with pytest.warns(UserWarning, match="to_dict"):
        splits.play([3, 3, 5], counts)
    assert core.subset_sum(counts.to_dict(), 11).solution == {3: 2, 5: 1}


def test_a_plain_column_called_count_is_a_list_of_values():
    with warnings.catch_warnings(action="error"):
        assert core.subset_sum(pd.Series([3, 5], name="count"), 8).solution == {3: 1, 5: 1}
