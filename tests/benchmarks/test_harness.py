"""The harness must not flatter anyone. Nothing here is timed, or needs the ``bench`` extra."""

import os
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

from benchmarks.__main__ import table
from benchmarks.comparison import (
    Entry,
    Outcome,
    compare,
    cross_examined,
    hold_to_target,
    judge,
    ratio,
)
from benchmarks.entrants import solvers
from benchmarks.families import heat, matching, sums, words
from benchmarks.families.case import Case
from benchmarks.harness.isolation import Measurement, measure
from benchmarks.harness.targets import Targets
from benchmarks.problems.answer import Answer, WrongAnswerError
from benchmarks.problems.heat import HeatJobs, every_level
from benchmarks.problems.matching import TargetSums, Triplets
from benchmarks.problems.sums import SubsetSum, frobenius_number
from benchmarks.problems.tables import replay
from benchmarks.problems.words import Chain, GivenWord, random_chain, random_word

NUGGETS = Case("nuggets", SubsetSum({6: 9, 9: 9, 20: 9}, 46), sums.SUMS)
US = Entry("us", Outcome.PROVEN, seconds=0.1, megabytes=50)

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")


@posix_only
def test_a_case_runs_from_end_to_end():
    lineup = heat.HEAT.without("CP-SAT", "Pyomo", "coolest")
    entries = compare(Case("tiny", HeatJobs(10, {16: 3, 4: 2}), lineup), limit=60)
    assert [(entry.name, entry.outcome) for entry in entries] == [
        ("heatsched", "proven"),
        ("hottest first", "unproven"),
    ]
    assert 7 == entries[0].score <= entries[1].score
    assert "hottest first" in table(entries)


@posix_only
def test_a_call_that_overruns_raises_or_dies_gives_no_value():
    late = measure(partial(time.sleep, 600), os.getpid, limit=0.1)
    assert (late.value, late.error) == (None, "")
    assert measure(partial(int, "hot"), os.getpid, limit=60).error.startswith("ValueError")
    assert measure(partial(os._exit, 1), os.getpid, limit=60).error == "the process died"


@pytest.mark.parametrize(
    ("answer", "seconds", "outcome", "shown"),
    [
        (Answer({20: 2, 6: 1}, proven=True), 2, "proven", "20.0"),
        (Answer({20: 2}, proven=True), 2, "WRONG", "-"),
        (Answer(None, proven=True), 2, "WRONG", "-"),
        (Answer(), 0.1, "unproven", "-"),
        (Answer(), 5.5, "timed out", "> 50.0"),
        (None, 7, "timed out", "> 50.0"),
    ],
)
def test_only_a_right_and_proven_answer_has_an_exact_ratio(answer, seconds, outcome, shown):
    entry = judge("peer", NUGGETS, Measurement(answer, seconds, 1), limit=5)
    assert (entry.outcome, ratio(entry, US)) == (outcome, shown)


def test_a_better_solution_refutes_a_claim_to_be_optimal():
    rule = Entry("rule", Outcome.UNPROVEN, 1, 1, score=7)
    assert cross_examined([replace(US, score=8), rule])[0].outcome == "WRONG"
    assert cross_examined([replace(US, score=7), rule])[0].outcome == "proven"


@pytest.mark.parametrize(
    ("target", "outcome", "seconds", "is_missed"),
    [
        ("small", Outcome.PROVEN, 0.095, False),
        ("small", Outcome.PROVEN, 0.085, True),
        ("large", Outcome.TIMED_OUT, 11, False),
        ("large", Outcome.TIMED_OUT, 9, True),
        ("large", Outcome.FAILED, 0, True),
    ],
)
def test_a_target_is_met_only_if_that_was_seen(target, outcome, seconds, is_missed):
    targets = Targets()
    hold_to_target(
        replace(NUGGETS, target=target), [US, Entry("peer", outcome, seconds, 1)], targets
    )
    assert bool(targets.missed) == is_missed


@pytest.mark.parametrize(
    ("problem", "solution", "fault"),
    [
        (HeatJobs(10, {16: 2}), [([16], 2)], "overheats"),
        (HeatJobs(10, {16: 2}), [([16, 0, 0], 3)], "other jobs"),
        (HeatJobs(10, {16: 2}), {(0, 16): 2}, "more often"),
        (HeatJobs(10, {4: 1, 9: 5}), {(0, 4): 1, (9, 9): 5}, "cycle"),
        (SubsetSum({3: 1}, 6), {3: 2}, "not there"),
        (Triplets({1: 2, 2: 2, 3: 2}, 6), {(1, 2, 3): 1}, "each item"),
        (TargetSums([1, 2], [3, 5], [4, 7]), {(1, 3, 4): 2}, "each item"),
        (Chain({1: 1, 2: 1, 3: 1}, [1, 3]), [2, 1, 3], "other splits"),
        (GivenWord([(0, 0, 0, 1)], [0, 0], {0: 2}), [(0, 0, 0, 1)] * 2, "join up"),
    ],
)
def test_the_checks_refuse_wrong_solutions(problem, solution, fault):
    with pytest.raises(WrongAnswerError, match=fault):
        problem.score(solution)


@pytest.mark.parametrize(("start", "fault"), [(0, "overlaps"), (1, "overheats"), (5, "window")])
def test_the_replay_refuses_wrong_plans(start, fault):
    jobs = pd.DataFrame({"heat": [16, 16], "release": 0, "deadline": 4})
    plan = pd.DataFrame({"job": [0, 1], "machine": 1, "start": [0, start], "end": [1, start + 1]})
    with pytest.raises(WrongAnswerError, match=fault):
        replay(jobs, plan, {"limit": 10})


@pytest.mark.parametrize(
    ("model", "lineup", "problem"),
    [
        (heat.heat_slots, heat.HEAT, heat.HEAT.warm_up),
        (heat.heat_flow, heat.HEAT, heat.HEAT.warm_up),
        (heat.heat_flow, heat.HEAT, HeatJobs(10, {19: 1, 10: 4})),
        (heat.heat_flow, heat.HEAT, every_level(3, 10**9)),
        (sums.subset_sum_model, sums.SUMS, sums.SUMS.warm_up),
        (sums.partition_model, sums.PARTS, sums.PARTS.warm_up),
        (matching.three_partition_model, matching.TRIPLES, matching.TRIPLES.warm_up),
        (matching.target_sums_model, matching.PAIRS, matching.PAIRS.warm_up),
        (words.given_word_model, words.WORDS, random_word(3, 3, 12)),
        (words.reconstruct_model, words.CHAINS, random_chain(4, 15)),
    ],
)
def test_the_peers_models_agree_with_us(model, lineup, problem):
    theirs, ours = model(solvers.highs, problem, 60), lineup.ours(problem, 60)
    assert (theirs.proven, ours.proven) == (True, True)
    assert problem.score(theirs.solution) == problem.score(ours.solution)


@pytest.mark.parametrize("weights", [(2, 3), (6, 10, 15), (12, 18, 20, 27), (23, 24, 71)])
def test_frobenius_numbers_agree_with_listing_every_sum(weights):
    reached = {0}
    for number in range(2000):
        if any(number - weight in reached for weight in weights):
            reached.add(number)
    assert frobenius_number(weights) == max(set(range(2000)) - reached)


def test_the_checks_import_no_solver():
    problems = Path(__file__).parents[2].glob("benchmarks/problems/[a-z]*.py")
    code = (
        f"import sys, {', '.join(f'benchmarks.problems.{path.stem}' for path in problems)}; "
        "sys.exit(bool({'core', 'heatsched', 'splits'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[2])
