"""Measures a machine's profile from logs: read, fit, hold parts out, and explain."""

import math
from collections.abc import Mapping, Sequence

from core.errors import InputError
from core.tables import ReadOptions, show
from heatsched.calibration.fitting import best_candidate, steady_power
from heatsched.calibration.loads import given_load, given_watts
from heatsched.calibration.margin import held_out_margin
from heatsched.calibration.reader import Logs, read_logs
from heatsched.calibration.report import describe_fit
from heatsched.profile import Calibration, Profile

_ZERO_ASSUMED = (
    "An idle power of 0 W is assumed. If the machine draws more, jobs above this load run hotter "
    "than planned. Log the power, or give idle_power (--idle-power)."
)


def calibrate(
    log: Logs,
    load: Sequence[object] | None = None,
    *,
    power: float | None = None,
    idle_power: float | None = None,
    columns: Mapping[str, str] | None = None,
    reading: ReadOptions | None = None,
) -> Calibration:
    """Fit a machine's profile to a log, by least squares.

    Parameters
    ----------
    log
        A table of time, temperature and power under any load, or a list of such tables. A
        ``room`` column is used too. A log without power must show one steady spell of load.
    load
        When that spell starts and ends, in the log's own times. Left out, it is detected.
    power
        That spell's power in watts, measured as that of the jobs is. It gives `degrees_per_watt`.
    idle_power
        The watts drawn at rest. Left out, it is the log's lowest usual power, or else 0.
    columns
        The headers of ``"time"``, ``"temperature"``, ``"power"`` and ``"room"``, where unclear.
    reading
        How to read the file, where it is ambiguous.

    Examples
    --------
    >>> import pandas as pd
    >>> heating = [70 - 30 * 0.5 ** (second / 7) for second in range(60)]
    >>> log = pd.DataFrame({"time": range(70), "temperature": [40] * 10 + heating})
    >>> machine = calibrate(log.assign(power=[20] * 10 + [120] * 60)).profile
    >>> round(machine.time_constant), round(machine.degrees_per_watt, 2), machine.idle_power
    (10, 0.3, 20)
    """
    watts, idle = given_watts(power, "power"), given_watts(idle_power, "idle_power", zero=True)
    readings = read_logs(log, columns, reading)
    found = best_candidate(readings, given_load(load, readings), watts, idle)
    model, used = found.full.model, found.fitter.log
    assert used.power is not None
    warnings = []
    if used.settled:  # Its power is 1 under the load, and 0 at rest.
        most = watts or steady_power(readings, found)
        if most and idle is None:
            warnings.append(_ZERO_ASSUMED)
        elif most and idle and idle >= most:
            raise InputError(f"idle_power: {show(idle)} W is not below the load's {show(most)} W")
        elif not most and idle is not None:
            raise InputError("idle_power: it needs the load's watts too; give power (--power)")
        idle = idle or 0.0
        unit_power = most - idle if most else None
    else:
        if watts and idle is None and model.idle_power:
            warnings.append(_keywords_run_hot(found.plain.model.gain, model.idle_power, used.unit))
        most, idle, unit_power = float(used.power.max()), model.idle_power, 1.0
    margin = math.ceil(100 * held_out_margin(found.fitter, found.full)) / 100
    profile = Profile(
        ambient=_rounded(model.ambient),
        time_constant=_rounded(model.time_constant),
        degrees_per_watt=_rounded(model.gain / unit_power) if unit_power else None,
        idle_power=_rounded(idle),
        instant=round(model.instant, 3),
        margin=margin,
        room=None if model.room is None else _rounded(model.room),
        max_power=most,
        unit=used.unit,
    )
    return Calibration(
        **vars(describe_fit(found, unit_power, idle, margin, warnings)), profile=profile
    )


def _keywords_run_hot(gain: float, idle_power: float, unit: str) -> str:
    return (
        f"degrees_per_watt counts from the idle {show(idle_power, 3)} W. Passed as a keyword it "
        f"counts from 0 W, and makes each job {gain * idle_power:.1f} {unit} too hot. Schedule "
        "with the profile (--save, then --profile)."
    )


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")
