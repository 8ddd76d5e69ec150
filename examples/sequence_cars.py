"""Order a day's cars so that no station on the assembly line is overrun. The orders are made up.

The rules are a machine whose state is what the stations have just fitted, and the orders are its
census. Any rule with a short memory can be written so, and a "no" is a proof.
"""

import core

#: At most so many cars with the option, in any window of so many.
STATIONS = {"sunroof": (1, 3), "towbar": (1, 4), "leather": (2, 3), "hybrid": (2, 5)}
MODELS = {
    "City": set(),
    "Eco": {"hybrid"},
    "Family": {"towbar", "leather"},
    "Sport": {"sunroof", "leather"},
    "Tourer": {"sunroof", "towbar", "hybrid"},
    "Luxe": {"leather", "hybrid"},
}
orders = {"City": 15, "Eco": 6, "Family": 8, "Sport": 14, "Tourer": 4, "Luxe": 13}


def after(state, model):
    """For each station, the places of the recent cars with its option. None if one is overrun."""
    following = []
    for recent, (option, (most, window)) in zip(state, STATIONS.items(), strict=True):
        fitted = (0, *recent) if option in MODELS[model] else recent
        if len(fitted) > most:
            return None
        following.append(tuple(place + 1 for place in fitted if place + 1 < window))
    return tuple(following)


states, transitions = [((),) * len(STATIONS)], []
for state in states:
    for model in MODELS:
        if target := after(state, model):
            transitions.append((state, None, model, target))
            if target not in states:
                states.append(target)
line = core.MealyMachine(transitions, start=states[0])

result = core.exists_word(line, orders)
print(result)
print(*(move.writes for move in result.solution))

# The plain model leaves the stations a rest. How few of it would do?
fewest = core.exists_word(line, orders | {"City": (0, None)}, lambda move: move.writes == "City")
print(f"The other orders need at least {fewest.objective} City cars between them.")
print(core.exists_word(line, orders | {"City": fewest.objective - 1}))
