"""Order the units of a copolymer from measured splits, and draw the chain.

The measurements are simulated: the true splits, each off by up to 0.01.
"""

import random

import splits

MASS = {"styrene": 104.0626, "butadiene": 54.047, "acrylonitrile": 53.0266, "MMA": 100.0524}

draw = random.Random(4)
truth = [(name, MASS[name]) for name in draw.choices(list(MASS), k=16)]
measured = [round(split + draw.uniform(-0.01, 0.01), 4) for split in splits.splits_of(truth)]

result = splits.reconstruct(sorted(truth), measured, tolerance=0.011)
print(result)
print(result.to_frame().to_string(index=False))

names = tuple(name for name, _ in truth)
fitting = list(splits.chains(sorted(truth), measured, tolerance=0.011))
print(f"Chains that fit: {len(fitting)}.")
print(f"The true one is among them: {names in fitting or names[::-1] in fitting}.")

result.gantt().write_html("polymer.html")
