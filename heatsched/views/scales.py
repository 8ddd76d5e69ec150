"""The units in which a chart shows time and temperature."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from core.tables import show
from heatsched.model.instance import Instance
from heatsched.settings import Settings


class Unit(NamedTuple):
    name: str
    symbol: str
    seconds: int


_UNITS = (
    Unit("days", "d", 86_400),
    Unit("hours", "h", 3600),
    Unit("minutes", "min", 60),
    Unit("seconds", "s", 1),
)
#: A unit is used from this many of it on: 90 minutes read better than 1.5 hours.
_FEWEST = 2


@dataclass(frozen=True)
class Scales:
    """Times come in as a plan states them: bare numbers or seconds, counted from 0."""

    settings: Settings
    origin: pd.Timestamp | None = None
    #: The scale of temperature that the table names, if any.
    stated: str = ""

    @classmethod
    def of(cls, instance: Instance) -> "Scales":
        return cls(instance.settings, instance.jobs.origin, instance.jobs.scale)

    @property
    def degree(self) -> str:
        """Celsius unless the data says otherwise. The paper's abstract machine has no unit."""
        profile = self.settings.profile
        is_real = profile.ambient or profile.time_constant or profile.degrees_per_watt
        return self.stated or profile.unit or ("°C" if is_real else "")

    @property
    def in_seconds(self) -> bool:
        return self.settings.in_seconds or self.origin is not None

    def temperature(self, degrees: Fraction | float) -> str:
        return f"{show(degrees, 5)} {self.degree}".rstrip()

    def titled(self, quantity: str) -> str:
        """The title of an axis of temperatures."""
        return f"{quantity} ({self.degree})" if self.degree else quantity

    def length(self, time: float) -> str:
        """In one unit, such as ``22.9 days``."""
        if not self.in_seconds:
            return show(time)
        name, _, size = unit_for(time)
        return f"{show(time / size, 3)} {name}".removesuffix("s" * (time == 1))

    def elapsed(self, time: float) -> str:
        """Such as ``3 d 4 h 10 s``, which an argument may say too."""
        if not self.in_seconds:
            return show(time, 15)
        words, left = [], abs(time)
        for _, symbol, size in _UNITS[:-1]:
            whole, left = divmod(left, size)
            words.append(f"{whole:.0f} {symbol}" * bool(whole))
        words.append(f"{show(left, 6)} s" * bool(left or not time))
        return "-" * (time < 0) + " ".join(filter(None, words))

    def moment(self, time: float, *, brief: bool = False) -> str:
        """If `brief`, mostly without the seconds."""
        if self.origin is None:
            return self.elapsed(
                time // 60 * 60 if brief and self.in_seconds and time > 3600 else time
            )
        stamp = pd.Timestamp(self.dates([time])[0])
        return f"{stamp:%b %d %H:%M}" if brief else str(stamp)

    def time_at(self, place: float | str) -> float:
        """The time at a `place` on a chart's axis."""
        if self.origin is None:
            return float(place)
        return (pd.Timestamp(place) - self.origin.tz_localize(None)).total_seconds()

    def dates(self, times: Any) -> Any:
        assert self.origin is not None
        zero = np.datetime64(self.origin.tz_localize(None), "ms")
        return zero + np.rint(1000 * np.asarray(times, float)).astype("timedelta64[ms]")


def unit_for(seconds: float) -> Unit:
    return next((unit for unit in _UNITS if seconds >= _FEWEST * unit.seconds), _UNITS[-1])
