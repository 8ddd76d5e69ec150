"""Rosters and car sequences: the checks, the peers' models and the reader."""

import pytest

from benchmarks.entrants import solvers
from benchmarks.families import cars, words
from benchmarks.problems.answer import WrongAnswerError
from benchmarks.problems.cars import USUAL_CAPACITIES, Assembly, random_assembly, read_assemblies
from benchmarks.problems.rosters import SHIFTS, Roster, ward
from core.mealy.exists import solving

CAR_MODELS = cars.CARS, [cars.cars_slots, cars.cars_flow]
ROSTER_MODELS = words.ROSTERS, [words.roster_slots, words.roster_flow]


def roster_of(*nurses, rotates=False):
    """The roster whose cover these nurses give, and their shifts."""
    cover = [[day.count(str(shift)) for shift in SHIFTS] for day in zip(*nurses, strict=True)]
    return Roster(cover, rotates), [*map(int, "".join(nurses))]


@pytest.mark.parametrize(
    ("problem", "solution", "fault"),
    [
        (roster_of("1100")[0], [1, 1, 2, 2], "cover"),
        (*roster_of("0011110"), "weekend"),
        (*roster_of("33333"), "too long"),
        (*roster_of("11211"), "too short"),
        (*roster_of("2211"), "earlier shift"),
        (*roster_of("22", "11", rotates=True), "earlier shift"),
        (*roster_of("1111222"), "too many days"),
        (Assembly([(1, 2)], {(1,): 2, (0,): 1}), [(1,), (0,), (0,)], "other cars"),
        (Assembly([(1, 2)], {(1,): 2, (0,): 1}), [(0,), (1,), (1,)], "overruns"),
    ],
)
def test_the_checks_refuse_wrong_solutions(problem, solution, fault):
    with pytest.raises(WrongAnswerError, match=fault):
        problem.score(solution)


@pytest.mark.parametrize(
    ("lineup", "models", "problem", "is_solvable"),
    [
        (*CAR_MODELS, cars.CARS.warm_up, True),
        (*CAR_MODELS, Assembly([(2, 5)], {(1,): 5, (0,): 6}), True),
        (*CAR_MODELS, Assembly([(2, 5)], {(1,): 5, (0,): 5}), False),
        (*ROSTER_MODELS, ward(8, 7), True),
        (*ROSTER_MODELS, roster_of("1122300", "0011222", rotates=False)[0], False),
        (*ROSTER_MODELS, roster_of("2200", "0011", "1122", rotates=True)[0], True),
    ],
)
def test_the_peers_models_agree_with_us(lineup, models, problem, is_solvable):
    answers = [lineup.ours(problem, 60), *(model(solvers.highs, problem, 60) for model in models)]
    for answer in answers:
        assert (answer.proven, answer.solution is not None) == (True, is_solvable)
        if is_solvable:
            problem.score(answer.solution)


@pytest.mark.parametrize(("length", "load"), [(100, 0.95), (200, 0.6)])
def test_the_beam_alone_sequences_cars(length, load, monkeypatch):
    monkeypatch.setattr(solving, "cheapest_walk", lambda *_: pytest.fail("the beam found no run"))
    problem = random_assembly(length, load)
    problem.score(cars.sequence(problem, 60).solution)


def test_instances_are_read_with_or_without_their_capacities(tmp_path):
    path = tmp_path / "cars.txt"
    path.write_text(
        "Two made-up problems, of\n3 cars each.\n"
        "#Problem 1/2 (short)\n# Satisfiable\n3 5 2\n0 1 1 0 0 0 0\n1 2 0 0 0 0 0\n\n"
        "# Problem 60-01\n3 2 1\n1 2\n2 3\n0 3 0 1\n"
    )
    assert dict(read_assemblies(path)) == {
        "1/2": Assembly(USUAL_CAPACITIES, {(1, 0, 0, 0, 0): 1, (0, 0, 0, 0, 0): 2}),
        "60-01": Assembly([(1, 2), (2, 3)], {(0, 1): 3}),
    }
