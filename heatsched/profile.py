"""A machine's thermal constants, as one object and as a file that a person can edit."""

import os
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from core.errors import InputError
from core.tables import ReadOptions, Source, exact_number, quote, read_text, source_name, write_text
from core.tables.clocks import Moment
from core.tables.parsers import exact_time
from heatsched.calibration.findings import Findings
from heatsched.jobs.units import DEGREES

if TYPE_CHECKING:
    from heatsched.calibration.reader import Logs

_VERSION = 1
_LARGEST = 10**100  # Plans show temperatures as floats.
_MEANINGS = {
    "ambient": "The temperature of the idle machine",
    "time_constant": "Seconds in which it covers 63% of its way to a new temperature",
    "degrees_per_watt": "The lasting rise for each watt above idle_power",
    "idle_power": "Watts that it draws when idle",
    "instant": "The share of a rise that comes at once, from 0 to under 1",
    "margin": "Degrees that plans stay below the limit",
    "room": "The room's temperature when ambient was measured",
    "max_power": "The most watts that calibration saw",
    "unit": "The scale of these temperatures: °C, °F or K",
}


class Constants(NamedTuple):
    """A profile's fields as exact fractions."""

    ambient: Fraction
    time_constant: Fraction | None
    degrees_per_watt: Fraction | None
    idle_power: Fraction
    instant: Fraction
    margin: Fraction
    room: Fraction | None
    max_power: Fraction | None

    @property
    def heat_without_power(self) -> Fraction:
        """A job's heat is this plus `degrees_per_watt` times its power."""
        return self.ambient - (self.degrees_per_watt or 0) * self.idle_power


@dataclass(frozen=True)
class Profile:
    """How a machine heats. `calibrate` measures one, and `schedule` and `check` take it.

    A job's heat is ``H = ambient + degrees_per_watt * (power - idle_power)``. A slow temperature y
    moves toward H with the time constant, and the sensor reads ``(1 - instant) * y + instant * H``.

    Attributes
    ----------
    ambient
        The temperature of the idle machine.
    time_constant
        In seconds, or with a unit. Left out, each slot goes halfway to the heat, as in the paper.
    degrees_per_watt
        The lasting rise for each watt above `idle_power`.
    idle_power
        The watts drawn at `ambient`.
    instant
        The share of a rise that comes at once, from 0 to under 1.
    margin
        Plans stay this far below the limit.
    room
        The room's temperature when `ambient` was measured.
    max_power
        The most watts that calibration saw. A job that draws more gets a warning.
    unit
        The scale of its temperatures: ``"°C"``, ``"°F"`` or ``"K"``. Nothing is converted.

    Examples
    --------
    >>> board = Profile(ambient=38, time_constant="1min", degrees_per_watt=4.8, room=24)
    >>> board.time_constant, board.in_room(28.5).ambient
    (60, 42.5)
    """

    ambient: Any = 0
    time_constant: Any = None
    degrees_per_watt: Any = None
    idle_power: Any = 0
    instant: Any = 0
    margin: Any = 0
    room: Any = None
    max_power: Any = None
    unit: str | None = None

    def __post_init__(self) -> None:
        if self.unit is not None:
            if not (scale := DEGREES.kind(str(self.unit))) or DEGREES.scale(self.unit) != 1:
                raise InputError(f"unit: {quote(self.unit)} is not °C, °F or K")
            object.__setattr__(self, "unit", scale)
        for name, number in self.exact._asdict().items():
            object.__setattr__(self, name, _plain(number))

    @cached_property
    def exact(self) -> Constants:
        values: list[Any] = [
            None if value is None and field.default is None else _checked(field.name, value)
            for field in fields(self)
            if field.name in Constants._fields
            for value in [getattr(self, field.name)]
        ]
        return Constants(*values)

    def in_room(self, room: object) -> "Profile":
        """The same machine in a room of another temperature, which shifts `ambient` as much."""
        then, now = self.exact.room, exact_number(room, "room")
        if then is None:
            raise InputError(
                "room: the profile does not say how warm the room was when it was measured. Add "
                "room to the profile, or give today's idle temperature as ambient"
            )
        return replace(self, ambient=self.exact.ambient + now - then, room=now)

    def score(
        self,
        log: "Logs",
        load: Sequence[object] | None = None,
        *,
        power: float | None = None,
        columns: Mapping[str, str] | None = None,
        reading: ReadOptions | None = None,
    ) -> "Calibration":
        r"""Run the profile freely over a log, with no refit. The arguments are `calibrate`'s.

        The result's `error` and `margin` are the profile's on this log, and it `holds` if no
        reading exceeds it by more than its own margin.

        >>> log = "time,temperature,power\n" + "".join(f"{at},52,100\n" for at in range(0, 900, 9))
        >>> trial = Profile(30, 20, degrees_per_watt=0.2, margin=1).score(log.encode())
        >>> round(trial.margin, 1), trial.holds
        (2.0, False)
        """
        # These need SciPy, which scheduling does not wait for.
        from heatsched.calibration.loads import given_load, given_watts
        from heatsched.calibration.reader import read_logs
        from heatsched.calibration.report import describe_trial
        from heatsched.calibration.response import Model

        for name in ("time_constant", "degrees_per_watt"):
            if getattr(self, name) is None:
                raise InputError(f"profile: it has no {name}, so it cannot be tried on a log")
        model = Model(
            float(self.ambient),
            float(self.degrees_per_watt),
            float(self.time_constant),
            float(self.instant),
            float(self.idle_power),
            None if self.room is None else float(self.room),
        )
        readings = read_logs(log, columns, reading)
        step = given_load(load, readings), given_watts(power, "power")
        trial = describe_trial(model, float(self.margin), self.max_power, readings, *step)
        return Calibration(**vars(trial), profile=self)

    def to_toml(self) -> str:
        """The text that `save` writes."""
        lines = ["# A machine's profile for heatsched.", f"version = {_VERSION}"]
        for name, meaning in _MEANINGS.items():
            value = getattr(self, name)
            text = f'"{value}"' if isinstance(value, Fraction | str) else value
            lines += ["", f"# {meaning}.", f"# {name} =" if value is None else f"{name} = {text}"]
        return "\n".join([*lines, ""])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a TOML file, which replaces any old one only once it is complete."""
        write_text(self.to_toml(), path)

    @classmethod
    def load(cls, source: Source) -> "Profile":
        """Read a file that `save` wrote, or a person did."""
        name = source_name(source, "profile")
        try:
            entries = tomllib.loads(read_text(source), parse_float=Decimal)
        except InputError:
            raise
        except (ValueError, ArithmeticError, RecursionError) as error:
            raise InputError(f"{name}: this is not valid TOML: {error}") from None
        if (version := entries.pop("version", None)) is None:
            raise InputError(f'{name}: a profile needs the line "version = {_VERSION}"')
        if type(version) is not int or version != _VERSION:
            raise InputError(
                f"{name}: version {quote(version)} is not known; this release reads {_VERSION}"
            )
        for key in (key for key in entries if key not in _MEANINGS):
            likely = get_close_matches(key.lower(), _MEANINGS, n=1)
            hint = (
                f"Did you mean {likely[0]}?" if likely else f"The keys are {', '.join(_MEANINGS)}."
            )
            raise InputError(f"{name}: the key {quote(key)} is not known. {hint}")
        try:
            return cls(**entries)
        except InputError as error:
            raise InputError(f"{name}, {error}") from None


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Findings):
    """A machine's profile, and how well it explains a log.

    From `calibrate`, the attributes from `ambient` to `margin` describe the best model with no
    instant share, which keywords can express. From `Profile.score` they describe the profile.

    Attributes
    ----------
    profile
        What to schedule with. Its margin comes from readings that the fit did not see.
    ambient
        The idle temperature.
    loaded
        The temperature at which the machine would settle under the load: that job's heat.
    time_constant
        The time in which the machine covers 63% of its way to a new temperature.
    degrees_per_watt
        The rise for each watt above the profile's `idle_power`, if the power is known.
    error
        The root mean square of the differences between the readings and the model.
    margin
        The most by which a reading of this log exceeds the model.
    holds
        From `Profile.score`, whether that is within the profile's margin. Otherwise ``None``.
    load
        When the load, or the heaviest spell of it, starts and ends. Timestamps count as seconds
        from the first.
    unit
        The scale of the temperatures.
    throttled
        Whether the machine seems to have slowed down to hold its temperature.
    warnings
        Reasons to distrust the constants, and notes on how the log was read, as sentences.
    skipped
        One sentence for each row that was left out on request.
    """

    profile: Profile


ProfileLike: TypeAlias = Profile | Source | None


def read_profile(profile: ProfileLike, room: object = None, **overrides: Any) -> Profile:
    """The machine that a call describes: `profile`, then the `overrides` given, then the `room`."""
    if not isinstance(profile, Profile):
        profile = Profile() if profile is None else Profile.load(profile)
    given = {name: value for name, value in overrides.items() if value is not None}
    profile = replace(profile, **given)
    return profile if room is None else profile.in_room(room)


def _checked(name: str, value: object) -> Fraction:
    number = exact_time(value, name) if name == "time_constant" else exact_number(value, name)
    if isinstance(number, Moment):
        fault = "is a timestamp, but a length of time is needed"
    elif abs(number) > _LARGEST:
        fault = "is past the limit of 10^100"
    elif number <= 0 and name in ("time_constant", "degrees_per_watt"):
        fault = "is not positive"
    elif number < 0 and name not in ("ambient", "room"):
        fault = "is negative"
    elif number >= 1 and name == "instant":
        fault = "is not under 1"
    else:
        return number
    raise InputError(f"{name}: {quote(value)} {fault}")


def _plain(number: Fraction | None) -> int | float | Fraction | None:
    """An integer or a float, where that loses nothing."""
    if number is None or number.denominator == 1:
        return None if number is None else int(number)
    return float(number) if Fraction(repr(float(number))) == number else number
