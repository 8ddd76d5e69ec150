"""The game and the chain problem by their definitions."""

from collections import Counter
from itertools import accumulate, permutations, product


def winnable(gaps, jobs):
    for processors in product((0, 1), repeat=len(gaps)):
        stops, lengths = [0, 0], []
        for processor, deadline in zip(processors, accumulate(gaps), strict=True):
            lengths.append(deadline - stops[processor])
            stops[processor] = deadline
        if Counter(lengths) == Counter(jobs):
            return True
    return False


def true_splits(chain):
    total = sum(chain)
    return sorted(min(left, total - left) for left in accumulate(chain[:-1]))


def fits(chain, splits, tolerance=0):
    pairs = zip(true_splits(chain), sorted(splits), strict=True)
    return all(abs(true - measured) <= tolerance for true, measured in pairs)


def either_way(chain):
    return min(tuple(chain), tuple(chain)[::-1])


def all_chains(units, splits, tolerance=0, weight=lambda unit: unit):
    orders = {either_way(order) for order in permutations(units)}
    return sorted(order for order in orders if fits([*map(weight, order)], splits, tolerance))
