import random

import pytest

import splits
from core import InputError


def bars(figure):
    trace = figure.data[0]
    return sorted(zip(trace.y, trace.base, trace.x, strict=True))


def test_a_game_has_a_lane_for_each_processor():
    assert bars(splits.play([2, 1, 1], [2, 3, 2]).gantt()) == [(0, 0, 2), (0, 2, 2), (1, 0, 3)]


def test_a_chain_is_folded_at_its_middle_and_doubt_is_hatched():
    figure = splits.reconstruct([1, 2, 3, 4, 5], [1, 3, 3, 7]).gantt()
    assert [bar[:2] for bar in bars(figure)] == [(0, 0), (0, 1), (0, 3), (1, 0), (1, 3)]
    assert list(figure.data[0].marker.pattern.shape) == ["", "", "/", "/", ""]


def test_names_stay_text():
    trace = splits.reconstruct({"<b>A&B</b>": 1, "C": 2}, [1]).gantt().data[0]
    assert trace.text[0] == "&lt;b&gt;A&amp;B&lt;/b&gt;"
    assert "<b>" not in trace.hovertext[0]


def test_a_long_chain_is_grouped_until_a_window_is_chosen():
    chain = random.Random(0).choices(range(1, 6), k=5000)
    result = splits.reconstruct(chain, splits.splits_of(chain))
    overview = bars(result.gantt())
    assert len(overview) <= 500
    assert sum(width for _, _, width in overview) == sum(chain)
    window = bars(result.gantt(100, 150))
    assert all(width <= 5 and 95 < start < 150 for _, start, width in window)
    assert sum(width for _, _, width in window) >= 100
    with pytest.raises(InputError, match="not after"):
        result.gantt(5, 5)


def test_an_empty_game_has_an_empty_chart():
    assert bars(splits.play([], []).gantt()) == []
