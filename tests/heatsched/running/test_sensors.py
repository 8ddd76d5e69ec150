"""psutil and NVML are stood in for, in the shapes that their documentation gives."""

import json
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import psutil
import pynvml
import pytest
from typer.testing import CliRunner

import heatsched
from core import InputError
from heatsched.cli.main import app
from heatsched.running import sensors
from heatsched.running.sensors import SensorError, find_sensors

JOBS = pd.DataFrame({"command": ["touch started"]})
INTEL = {"coretemp": {"Package id 0": 51.0, "Core 0": 55.0}, "nvme": {"Composite": 33.0}}


def refuse(code):
    def call(*_):
        raise pynvml.NVMLError(code)

    return call


@pytest.fixture
def machine(monkeypatch):
    def equip(chips, cards=()):
        def temperatures():
            return {
                chip: [SimpleNamespace(label=label, current=now) for label, now in parts.items()]
                for chip, parts in chips.items()
            }

        monkeypatch.setattr(psutil, "sensors_temperatures", temperatures, raising=False)
        calls = {
            "nvmlInit": (lambda: None) if cards else refuse(pynvml.NVML_ERROR_LIBRARY_NOT_FOUND),
            "nvmlDeviceGetCount": lambda: len(cards),
            "nvmlDeviceGetHandleByIndex": lambda index: cards[index],
            "nvmlDeviceGetName": lambda _: "Tesla V100",
            "nvmlDeviceGetTemperature": lambda card, _: card,
            "nvmlDeviceGetPowerUsage": lambda _: 40_000,
            "nvmlDeviceGetTotalEnergyConsumption": refuse(pynvml.NVML_ERROR_NOT_SUPPORTED),
        }
        for name, call in calls.items():
            monkeypatch.setattr(pynvml, name, call)

    return equip


def test_the_command_lists_each_sensor_with_a_reading(machine):
    machine(INTEL | {"acpitz": {"": -273.0}}, [62])
    rows = json.loads(CliRunner().invoke(app, ["sensors", "--json"]).stdout)["rows"]
    assert {row["sensor"]: row["temperature"] for row in rows} == {
        "coretemp": 55,
        "coretemp/Package id 0": 51,
        "coretemp/Core 0": 55,
        "nvme": 33,
        "nvme/Composite": 33,
        "acpitz": None,
        "nvidia0": 62,
    }


def test_the_only_device_that_jobs_heat_is_a_clear_choice(machine):
    machine(INTEL)
    report = heatsched.run(JOBS, 80, journal="j")
    assert (report.sensor, report.peak, report.ok) == ("coretemp", 55, True)


@pytest.mark.parametrize(
    ("chips", "cards", "sensor", "complaint"),
    [
        ({}, [], None, "sensor: No sensor was found"),
        (INTEL, [60], None, "say which one.*coretemp, nvme, nvidia0"),
        ({}, [60, 61], None, "nvidia0, nvidia1"),
        (INTEL, [], "nvidia0", 'none called "nvidia0"'),
        ({}, [], "file:missing", "No such file"),
        ({}, [], "command:echo broken >&2; exit 9", 'exit code 9, "broken"'),
        ({}, [], "command:echo Error 43", '"Error 43" is not a temperature'),
        ({}, [], "command:echo 255", "255 is not between"),
        ({}, [], "command:printf '50\\n0'", "0 is not between"),
        ({}, [], lambda: float("nan"), "nan is not between"),
        ({}, [], lambda: None, "not a number"),
    ],
)
def test_without_a_usable_sensor_nothing_starts(machine, chips, cards, sensor, complaint):
    machine(chips, cards)
    with pytest.raises(InputError, match=complaint):
        heatsched.run(JOBS, 80, sensor=sensor, journal="j")
    assert not Path("started").exists()


def test_a_hanging_sensor_command_is_ended(monkeypatch):
    monkeypatch.setattr(sensors, "_COMMAND_SECONDS", 0.05)
    with pytest.raises(InputError, match="did not end"):
        heatsched.run(JOBS, 80, sensor="command:sleep 600", journal="j")


@pytest.mark.parametrize("sensor", ["file:degrees", "command:cat degrees"])
def test_millidegrees_are_recognised(sensor):
    Path("degrees").write_text("48500\n")
    assert heatsched.run(JOBS, 80, sensor=sensor, journal="j").peak == 48.5


def test_a_chip_that_loses_a_part_is_unreadable(machine):
    chips = {"coretemp": {"Core 0": 90.0, "Core 1": 40.0}}
    machine(chips)
    chip = find_sensors()[0]
    del chips["coretemp"]["Core 0"]
    with pytest.raises(SensorError, match="only 1 of its 2"):
        chip.ask().result()


def test_a_card_gives_mean_watts_and_works_without_the_deprecated_call(machine, monkeypatch):
    machine({}, [60])
    now = SimpleNamespace(seconds=0)
    monkeypatch.setattr(sensors, "time", SimpleNamespace(monotonic=lambda: now.seconds))
    monkeypatch.setattr(pynvml, "nvmlDeviceGetTotalEnergyConsumption", lambda _: now.seconds * 2e5)
    monkeypatch.delattr(pynvml, "nvmlDeviceGetTemperature")
    monkeypatch.setattr(pynvml, "nvmlDeviceGetTemperatureV", lambda *_: 61, raising=False)
    (card,) = find_sensors()
    assert card.ask().result() == (61, 40)
    now.seconds = 2
    assert card.ask().result() == (61, 200)
