"""Finds temperature sensors, and reads one without trusting it."""

import math
import re
import subprocess
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import psutil
import pynvml

from core.errors import InputError
from core.tables import quote
from heatsched.running.processes import Child, Processes

#: Readings in °C lie strictly between these. Failed sensors give 0, -40, -127, -273 or 255.
COLDEST, HOTTEST = 0, 150
SIMULATED = "simulated"
_COMMAND_SECONDS = 5
#: An energy counter moves in steps, so over a shorter time its rate is mostly noise.
_METERED_SECONDS = 0.5
_PROCESSORS = re.compile(r"coretemp|k10temp|zenpower|x86_pkg_temp|(cpu|soc)\d*[-_]thermal")
_GRAPHICS = re.compile(r"amdgpu|radeon|nouveau|i915|xe|gpu\d*[-_]thermal")
_DEGREES = re.compile(r"(?:\w+ ?=)?\s*([-+]?\d+(?:[.,]\d+)?)\s*(?:[°']?C)?")
_OTHERS = (
    "file:PATH reads a file of degrees or millidegrees, command:COMMAND reads what a command "
    f"prints, and {SIMULATED} is a made-up device for trying things out"
)

SensorLike: TypeAlias = str | Callable[[], float] | None


class Sample(NamedTuple):
    degrees: float
    #: The mean since the sample before, if the device measures it.
    watts: float | None


class SensorError(Exception):
    """There is no usable reading. The message says why."""


@dataclass(frozen=True)
class Sensor:
    name: str
    #: "processor", "graphics card", "part" of a chip that is listed too, "other" or "simulated".
    kind: str
    degrees: Callable[[], object]
    watts: Callable[[], float | None] = lambda: None
    description: str = ""

    def ask(self) -> Future[Sample]:
        """Start a reading, in a thread that may hang without holding up the caller or its exit."""
        answer: Future[Sample] = Future()

        def read() -> None:
            try:
                answer.set_result(Sample(_plausible(self.degrees()), self.watts()))
            except Exception as error:
                answer.set_exception(SensorError(str(error) or type(error).__name__))

        threading.Thread(target=read, daemon=True).start()
        return answer


#: Makes a sensor for a run, from its processes and the seconds for which its jobs have worked.
SensorMaker: TypeAlias = Callable[[Processes, Callable[[], float]], Sensor]


def find_sensors() -> list[Sensor]:
    """The machine's real sensors."""
    return [*_chips(), *_cards()]


def choose_sensor(wanted: SensorLike) -> SensorMaker:
    if callable(wanted):
        return lambda *_: Sensor(getattr(wanted, "__name__", "callable"), "other", wanted)
    if not isinstance(wanted, str | None):
        raise InputError(f"sensor: {quote(wanted)} is neither a name nor a function")
    scheme, _, rest = (wanted or "").partition(":")
    if wanted == SIMULATED:
        return lambda _, worked: Sensor(SIMULATED, SIMULATED, _simulation(worked))
    if wanted and rest and scheme == "file":
        return lambda *_: Sensor(wanted, "other", partial(_from_file, Path(rest).expanduser()))
    if wanted and rest and scheme == "command":
        return lambda processes, _: Sensor(wanted, "other", partial(_from_command, processes, rest))
    sensor = _pick(find_sensors(), wanted)
    return lambda *_: sensor


def advice(sensors: Sequence[Sensor]) -> str:
    names = ", ".join(sensor.name for sensor in sensors if sensor.kind != "part")
    found = f"This machine has {names}. Besides," if sensors else "No sensor was found. But"
    return f"{found} --sensor {_OTHERS}."


def clear_choice(sensors: Sequence[Sensor]) -> Sensor | None:
    """The only device that jobs could heat, or else the only sensor."""
    chips = [sensor for sensor in sensors if sensor.kind != "part"]
    likely = [sensor for sensor in chips if sensor.kind != "other"] or chips
    return likely[0] if len(likely) == 1 else None


def _pick(sensors: Sequence[Sensor], name: str | None) -> Sensor:
    if name is None:
        sensor, problem = clear_choice(sensors), "say which one to use. " * bool(sensors)
    else:
        sensor = next((each for each in sensors if each.name.lower() == name.lower()), None)
        problem = f"there is none called {quote(name)}. "
    if sensor is None:
        raise InputError(f"sensor: {problem}{advice(sensors)}")
    return sensor


def _chips() -> list[Sensor]:
    """Each chip that the kernel reports, as the hottest of its parts, and each labelled part."""

    def hottest(name: str, parts: int) -> float:
        readings = _kernel_readings()[name]
        if len(readings) < parts:  # psutil leaves out what it cannot read.
            raise SensorError(f"only {len(readings)} of its {parts} readings are there")
        return max(readings)

    def kind(name: str) -> str:
        if _PROCESSORS.fullmatch(name):
            return "processor"
        return "graphics card" if _GRAPHICS.fullmatch(name) else "part" if "/" in name else "other"

    return [
        Sensor(name, kind(name), partial(hottest, name, len(readings)))
        for name, readings in _kernel_readings().items()
    ]


def _kernel_readings() -> dict[str, list[float]]:
    readings = defaultdict(list)
    # psutil has no temperatures on macOS.
    for chip, parts in getattr(psutil, "sensors_temperatures", dict)().items():
        for part in parts:
            readings[chip].append(part.current)
            if part.label:
                readings[f"{chip}/{part.label}"].append(part.current)
    return readings


def _cards() -> list[Sensor]:
    """NVIDIA's cards, numbered as nvidia-smi numbers them."""

    def degrees(index: int) -> Any:
        card = pynvml.nvmlDeviceGetHandleByIndex(index)
        try:
            return pynvml.nvmlDeviceGetTemperature(card, pynvml.NVML_TEMPERATURE_GPU)
        except (AttributeError, pynvml.NVMLError_FunctionNotFound):  # It is due to be removed.
            return pynvml.nvmlDeviceGetTemperatureV(card, pynvml.NVML_TEMPERATURE_GPU)

    def model(index: int) -> str:
        with suppress(pynvml.NVMLError):
            return str(pynvml.nvmlDeviceGetName(pynvml.nvmlDeviceGetHandleByIndex(index)))
        return ""

    try:
        pynvml.nvmlInit()
        count = pynvml.nvmlDeviceGetCount()
    except pynvml.NVMLError:
        return []
    return [
        Sensor(f"nvidia{i}", "graphics card", partial(degrees, i), _meter(i), model(i))
        for i in range(count)
    ]


def _meter(index: int) -> Callable[[], float | None]:
    """A card's watts by its energy counter, since a sample would miss the pauses within a poll."""
    then, millijoules_then, watts = -math.inf, 0, None

    def read() -> float | None:
        nonlocal then, millijoules_then, watts
        now = time.monotonic()
        with suppress(pynvml.NVMLError):  # Cards before Volta have no counter.
            if now - then >= _METERED_SECONDS:
                card = pynvml.nvmlDeviceGetHandleByIndex(index)
                millijoules = pynvml.nvmlDeviceGetTotalEnergyConsumption(card)
                if watts is None:
                    watts = pynvml.nvmlDeviceGetPowerUsage(card) / 1000
                else:
                    watts = max(0, millijoules - millijoules_then) / 1000 / (now - then)
                then, millijoules_then = now, millijoules
        return watts

    return read


def _from_file(path: Path) -> float:
    with path.open("rb") as file:
        return _parse(file.read(4096))


def _from_command(processes: Processes, command: str) -> float:
    child = Child(processes, ["/bin/sh", "-c", command], subprocess.PIPE, subprocess.PIPE)
    code = child.wait(_COMMAND_SECONDS)
    child.close()
    printed, complaint = child.process.communicate()
    if code is None:
        raise SensorError(f"the command did not end within {_COMMAND_SECONDS} s")
    if code:
        raise SensorError(f"exit code {code}, {quote(complaint.decode(errors='replace').strip())}")
    return _parse(printed)


def _parse(printed: bytes) -> float:
    r"""The hottest of one temperature a line.

    >>> _parse(b"48312\n"), _parse(b"temp=48.3'C\n"), _parse(b"41\n67\n")
    (48.312, 48.3, 67.0)
    """
    text = printed.decode("utf-8-sig", errors="replace").strip()
    numbers = []
    for line in text.splitlines() or [""]:
        if not (found := _DEGREES.fullmatch(line.strip())):
            raise SensorError(f"{quote(line)} is not a temperature")
        numbers.append(float(found[1].replace(",", ".")))
    return max(_plausible(number / 1000 if number >= 1000 else number) for number in numbers)


def _plausible(degrees: object) -> float:
    if isinstance(degrees, bool) or not isinstance(degrees, Real):
        raise SensorError(f"{quote(degrees)} is not a number")
    if not COLDEST < float(degrees) < HOTTEST:
        raise SensorError(f"{float(degrees):g} is not between {COLDEST} and {HOTTEST} °C")
    return float(degrees)


def _simulation(worked: Callable[[], float]) -> Callable[[], float]:
    """A device that idles at 40 °C and, while any job runs, heads for 80 °C with τ = 10 s."""
    degrees, then, worked_then = 40.0, time.monotonic(), worked()

    def read() -> float:
        nonlocal degrees, then, worked_then
        now, worked_now = time.monotonic(), worked()
        busy = worked_now - worked_then
        for heat, seconds in ((40, now - then - busy), (80, busy)):
            degrees = heat + (degrees - heat) * math.exp(-seconds / 10)
        then, worked_then = now, worked_now
        return round(degrees, 1)

    return read
