"""The table answers small instances first, so the other methods are tried on them one by one."""

from itertools import islice
from unittest.mock import patch

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from core import Run
from core.clock import Clock
from core.mealy.census import read_census
from core.mealy.given import periods
from core.mealy.given.dynamic import DynamicProgram
from core.mealy.given.flower import solve_folded
from core.mealy.given.folding import fold
from core.mealy.given.narrowing import narrow
from core.mealy.given.pricing import price
from core.mealy.given.repair import any_path, repair
from core.mealy.given.residues import off_lattice
from core.mealy.given.tally import Tally
from core.mealy.given.trellis import build
from core.mealy.given.unroll import Arcs, unroll
from tests.core.mealy.word_oracle import assert_solves, has_run, instances

FOREVER = Clock.start(None)


def unrolled(machine, word, census):
    ranges = read_census(census)
    layers = unroll(Arcs.of(machine, ranges), word, FOREVER)
    assume(not isinstance(layers, int))
    return layers, list(ranges.values())


def solvable_trellis(instance):
    assume(has_run(*instance))
    trellis = build(*unrolled(*instance), FOREVER, detours=10_000)
    assume(trellis.letters)
    return trellis


@settings(max_examples=100)
@given(instances() | instances(periodic=True) | instances(empty_reads=False, periodic=True))
def test_the_flow_over_the_folded_word_agrees_with_brute_force(instance):
    layers, census = unrolled(*instance)
    with patch.object(periods, "_SHORTEST_PIECE", 1):
        found = solve_folded(fold(layers, FOREVER), census, FOREVER, "auto", rounds=None)
    assert isinstance(found, Run) == has_run(*instance)
    if isinstance(found, Run):
        assert_solves(found, *instance)


@given(instances())
def test_prices_and_residues_never_refute_a_solvable_instance(instance):
    trellis = solvable_trellis(instance)
    assert not off_lattice(trellis, FOREVER)
    outcomes = price(trellis, np.random.default_rng(0), FOREVER)
    assert isinstance(next(each for each in outcomes if not isinstance(each, int)), list)


@given(instances(empty_reads=False))
def test_narrowing_keeps_every_solution(instance):
    trellis = solvable_trellis(instance)
    before, after = (
        DynamicProgram.of(each, FOREVER).paths() for each in (trellis, narrow(trellis, FOREVER))
    )
    assert [*filter(None, after)] == [*filter(None, before)]


@settings(max_examples=30)
@given(instances())
def test_repair_reaches_a_solution(instance):
    trellis, random = solvable_trellis(instance), np.random.default_rng(0)
    *_, path = islice(repair(trellis, any_path(trellis, random), random, FOREVER), 200)
    assert_solves(trellis.run(path), *instance)


@given(st.lists(st.tuples(st.integers(0, 127), st.integers(0, 127)), min_size=1))
def test_packed_vectors_compare_field_by_field(pairs):
    tally, (left, right) = Tally.holding(len(pairs), 127), zip(*pairs, strict=True)
    packed = tally.pack(left), tally.pack(right)
    assert tally.unpack([tally.minimum(*packed)]).tolist() == [[min(pair) for pair in pairs]]
    assert tally.within(*packed) == all(a <= b for a, b in pairs)
