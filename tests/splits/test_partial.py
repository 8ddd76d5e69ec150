import json
import random
from itertools import accumulate, permutations
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import splits
from core import InputError, NoSolutionError
from core.cli import console
from splits import folding
from splits.command import app


def explained(chain, measured, tolerance):
    """A largest matching of bonds to measured splits, by augmenting paths."""
    own = [min(left, sum(chain) - left) for left in accumulate(chain[:-1])]
    partner = {}

    def place(bond, seen):
        for at, split in enumerate(measured):
            if abs(split - own[bond]) <= tolerance and at not in seen:
                seen.add(at)
                if at not in partner or place(partner[at], seen):
                    partner[at] = bond
                    return True
        return False

    return sum(place(bond, set()) for bond in range(len(own)))


def placed(chain):
    return list(zip(accumulate(chain), chain, strict=True))


PROBLEMS = (
    st.lists(st.integers(1, 7), min_size=1, max_size=6),
    st.lists(st.integers(1, 16), max_size=7),
    st.sampled_from([0, 0, 1]),
)


@settings(max_examples=150)
@given(*PROBLEMS)
def test_the_chain_and_its_doubts_are_those_of_brute_force(weights, measured, tolerance):
    scores = {chain: explained(chain, measured, tolerance) for chain in set(permutations(weights))}
    best = [chain for chain, score in scores.items() if score == max(scores.values())]
    result = splits.reconstruct(weights, measured, tolerance, partial=True)
    assert (result.status, result.chain in best) == ("optimal", True)
    assert len(result.unexplained) == len(measured) - scores[result.chain]
    assert result.unique == (len({min(chain, chain[::-1]) for chain in best}) == 1)
    frame = result.to_frame()
    assert frame["measured"].count() == scores[result.chain]
    sure = {unit for unit, s in zip(placed(result.chain), frame["settled"], strict=True) if s}
    assert all(sure <= {*placed(chain)} or sure <= {*placed(chain[::-1])} for chain in best)


@settings(max_examples=60)
@given(*PROBLEMS)
def test_a_starved_search_claims_only_what_is_true(weights, measured, tolerance):
    scores = {chain: explained(chain, measured, tolerance) for chain in set(permutations(weights))}
    best = {min(c, c[::-1]) for c, score in scores.items() if score == max(scores.values())}
    with patch.object(folding, "WIDTHS", (1,)):
        result = splits.reconstruct(weights, measured, tolerance, partial=True)
    assert result.status == "feasible" or min(result.chain, result.chain[::-1]) in best
    assert result.unique in (None, len(best) == 1)


def test_a_measured_chain_is_recovered_but_for_its_holes():
    rng = random.Random(2)
    truth = rng.choices([104.0626, 54.047, 53.0266, 100.0524], k=60)
    measured = [round(s + rng.uniform(-0.01, 0.01), 4) for s in splits.splits_of(truth)]
    del measured[40], measured[12]
    result = splits.reconstruct(sorted(truth), [*measured, 333.3, 1234.5], 0.011, partial=True)
    assert (result.status, result.unexplained) == ("optimal", (333.3, 1234.5))
    sure = [at for at, settled in enumerate(result.to_frame()["settled"]) if settled]
    assert len(sure) >= 30
    assert any(all(result.chain[at] == way[at] for at in sure) for way in (truth, truth[::-1]))
    assert result.gantt().data


def test_numbers_of_any_size_stay_exact():
    big = 10**30
    result = splits.reconstruct([big, big + 1, 5 * big], [big, 2 * big + 1, 7], partial=True)
    assert (result.weights[1], result.unexplained) == (big + 1, (7,))


def test_names_that_share_a_weight_are_in_doubt():
    result = splits.reconstruct({"I": 5, "L": 5, "G": 2, "W": 20}, [2, 7, 12], partial=True)
    assert (result.unique, result.stretches) == (False, (range(1, 3),))


def test_no_time_gives_no_chain_and_a_wrong_count_points_here():
    result = splits.reconstruct([1, 2, 3], [1], partial=True, time_limit=0)
    with pytest.raises(NoSolutionError):
        _ = result.chain
    with pytest.raises(InputError, match="partial=True"):
        splits.reconstruct([1, 2, 3], [1])


def test_the_command_lists_what_is_unexplained(capsys):
    with pytest.raises(SystemExit) as ended:
        console.run(app, ["reconstruct", "2,30,500,7000", "2,32,99,532", "--partial", "--json"])
    result = json.loads(capsys.readouterr().out)
    assert (ended.value.code, result["status"], result["unexplained"]) == (0, "optimal", [99])
