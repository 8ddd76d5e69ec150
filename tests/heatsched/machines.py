"""Made-up logs, from a simulation that shares no code with the product."""

import math

import numpy as np
import pandas as pd

#: Each is a power in watts and the seconds that it lasts.
SPELLS = [(20, 200), (120, 300), (60, 150), (180, 250), (20, 200), (150, 100), (90, 300)]
TRUE = {"ambient": 35, "time_constant": 50, "degrees_per_watt": 0.25, "idle_power": 20}


def logged(
    spells=SPELLS, *, instant=0.3, noise=0.2, step=2, room=None, start=35, late=False, seed=0
):
    """A machine with the constants `TRUE`, in a room of 22 unless `room(time)` says otherwise."""
    rows, slow, time, before = [], start, 0, None
    for watts, seconds in spells:
        for _ in range(round(seconds / step)):
            warmth = room(time) if room else 22
            heat = 35 + 0.25 * (watts - 20) + warmth - 22
            felt = before if late and before else heat
            rows.append((time, (1 - instant) * slow + instant * felt, watts, warmth))
            slow, time, before = heat + (slow - heat) * math.exp(-step / 50), time + step, heat
    log = pd.DataFrame(rows, columns=["time", "temperature", "power", "room"])
    log["temperature"] += np.random.default_rng(seed).normal(0, noise, len(log))
    return (log if room else log.drop(columns="room")).round(3)
