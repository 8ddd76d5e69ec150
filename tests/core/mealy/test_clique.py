from itertools import combinations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import InputError, Run
from core.mealy.clique import clique_instance
from core.mealy.given.solving import given_word
from tests.core.mealy.test_listing import runs


@st.composite
def graphs(draw):
    sizes = draw(st.lists(st.integers(1, 3), min_size=2, max_size=4))
    colors = [[(color, i) for i in range(size)] for color, size in enumerate(sizes)]
    pairs = [pair for one, other in combinations(colors, 2) for pair in product(one, other)]
    return colors, draw(st.permutations([pair for pair in pairs if draw(st.integers(0, 2))]))


def cliques(colors, edges):
    return [each for each in product(*colors) if set(combinations(each, 2)) <= set(edges)]


@given(graphs())
def test_the_runs_are_exactly_the_cliques(graph):
    hard = clique_instance(*graph)
    found = {hard.clique(run) for run in runs(hard.machine, hard.word, hard.census)}
    assert sorted(found) == cliques(*graph)


def test_a_hexagon_has_no_triangle_until_it_gets_a_chord():
    colors, hexagon = ["ad", "be", "cf"], ["ab", "bc", "cd", "de", "ef", "fa"]
    hard = clique_instance(colors, hexagon)
    assert given_word(hard.machine, hard.word, hard.census).status == "infeasible"
    hard = clique_instance(colors, [*hexagon, "fd", "df"])
    run = given_word(hard.machine, hard.word, hard.census).solution
    assert hard.clique(run) == ("d", "e", "f")


@pytest.mark.parametrize("k", [2, 3, 5])
def test_the_machine_has_the_size_that_the_paper_gives(k):
    machine = clique_instance([[color] for color in range(k)], []).machine
    assert len(machine.states) == 1 + k * (2 + 4 * (k - 1))
    assert len({move.reads for move in machine.transitions}) == k + 3 * k * (k - 1)
    assert len({move.writes for move in machine.transitions}) == 1 + 2 * k * (k - 1)


def test_a_color_without_vertices_leaves_no_clique():
    hard = clique_instance(["a", "", "b"], ["ab"])
    assert given_word(hard.machine, hard.word, hard.census).status == "infeasible"


@pytest.mark.parametrize(
    ("colors", "edges", "message"),
    [
        (["ab"], [], "two or more"),
        (["ab", "bc"], [], "'b' is listed twice"),
        (["ab", "c"], ["ab"], "one color"),
        (["ab", "c"], ["ac", "az"], r"edges\[1\]"),
        ([1, 2], [], "colors"),
    ],
)
def test_bad_graphs_are_refused(colors, edges, message):
    with pytest.raises(InputError, match=message):
        clique_instance(colors, edges)


def test_only_a_solution_has_a_clique():
    with pytest.raises(InputError, match="not a solution"):
        clique_instance(["a", "b"], ["ab"]).clique(Run(()))
