import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from core import InputError
from core.cli import console
from heatsched import calibrate
from heatsched.cli import calibrate as calibration_command

SAMPLE = Path(__file__).parents[2] / "data" / "temperature_log.csv"


def simulated(load=(100, 400), parts=((40, 50),), cap=math.inf, noise=0.3, step=2, warm=False):
    """Step a machine that idles at 40 through time. Each of its parts is (rise, time constant)."""
    rises, constants = np.array(parts, float).T
    excess, times, readings = rises * warm, np.arange(0, 600, step), []
    for time in times:
        readings.append(40 + excess.sum())
        target = rises * (load[0] <= time < load[1])
        excess = np.minimum(target + (excess - target) * np.exp(-step / constants), cap - 40)
    jitter = np.random.default_rng(0).normal(0, noise, len(times))
    return pd.DataFrame({"time": times, "temperature": np.round(readings + jitter, 2)})


def constants(machine):
    return machine.ambient, machine.loaded, machine.time_constant


@pytest.mark.parametrize(
    ("log", "load"),
    [
        (simulated(), (100, 400)),
        (simulated(noise=0), (100, 400)),
        (simulated((60, 999)), (60, 598)),
        (simulated((0, 100), warm=True), (0, 100)),
        (simulated(step=0.125, noise=1), (100, 400)),
    ],
)
def test_the_constants_and_the_load_are_recovered(log, load):
    machine = calibrate(log)
    assert constants(machine) == pytest.approx((40, 80, 50), rel=0.03)
    assert machine.load == pytest.approx(load, abs=1.5)
    assert machine.warnings == ()


@pytest.mark.parametrize("first", [100, 120])
def test_a_given_load_may_start_with_the_log_or_before_it(first):
    machine = calibrate(simulated().query(f"time >= {first}"), (100, 400))
    assert constants(machine) == pytest.approx((40, 80, 50), rel=0.01)


def test_error_and_margin_describe_the_residuals():
    machine = calibrate(simulated(), load=(100, "400s"), power=200)
    frame = machine.to_frame()
    misses = frame["temperature"] - frame["fitted"]
    assert machine.error == pytest.approx((misses**2).mean() ** 0.5)
    assert machine.error == pytest.approx(0.3, rel=0.1)
    assert machine.margin == misses.max()
    assert machine.degrees_per_watt == pytest.approx(0.2, rel=0.01)


def test_a_step_counts_its_watts_from_the_idle_power():
    machine = calibrate(simulated(), power=300, idle_power=100)
    assert machine.profile.degrees_per_watt == pytest.approx(0.2, rel=0.01)
    assert (machine.profile.idle_power, machine.profile.max_power) == (100, 300)
    assert machine.warnings == ()
    assert "0 W is assumed" in calibrate(simulated(), power=300).warnings[0]


def test_several_steps_are_fitted_together():
    machine = calibrate([simulated(), simulated((30, 300))])
    assert constants(machine) == pytest.approx((40, 80, 50), rel=0.02)
    assert len(machine.to_frame()) == 600


def test_a_cool_machine_that_levels_off_is_not_throttled():
    assert not calibrate(simulated(cap=60) - [0, 15]).throttled


def test_a_quick_chip_on_a_slow_heat_sink_neither_moves_the_load_nor_looks_throttled():
    machine = calibrate(simulated(parts=((10, 4), (20, 120))))
    assert machine.load == pytest.approx((100, 400), abs=1)
    assert not machine.throttled


@pytest.mark.parametrize("cap", [60, 74])
def test_a_temperature_that_stops_short_looks_throttled(cap):
    machine = calibrate(simulated(cap=cap))
    assert machine.throttled
    assert f"about {cap} °C" in str(machine)


def test_a_temperature_that_falls_back_looks_throttled():
    log = simulated(parts=((40, 20),))
    log.loc[log["time"].between(220, 400), "temperature"] -= 7
    assert calibrate(log, load=(100, 400)).throttled


@pytest.mark.parametrize(
    ("log", "warning"),
    [
        (simulated((100, 150)), "extrapolated"),
        (simulated((0, 999)), "idle temperature is uncertain"),
        (simulated(step=30), "too far apart"),
        (simulated() * [1, 1000], "thousandths"),
        (simulated().sample(frac=1, random_state=0), "sorted by time"),
    ],
)
def test_a_doubtful_log_is_flagged(log, warning):
    assert warning in str(calibrate(log))


def test_logs_in_other_forms_give_the_same_constants():
    log = simulated()
    expected = pytest.approx(constants(calibrate(log, (100, 400))), rel=1e-4)
    stamps = pd.Timestamp("2026-03-04 10:00") + pd.to_timedelta(log["time"], "s")
    indexed = log.set_index(stamps)["temperature"].rename("cpu")
    assert constants(calibrate(indexed, ("2026-03-04 10:01:40", stamps[200]))) == expected
    for form in (
        log[::-1].to_csv(index=False, header=False, sep="\t"),
        log.assign(fan=1).to_csv(header=["time_s", "CPU temp", "fan"], sep=";", decimal=","),
        (log / [60, 1]).to_csv(index=False, header=["Elapsed (min)", "core 0"]),
    ):
        assert constants(calibrate(form.encode(), (100, 400))) == expected


def test_two_sensors_need_a_choice():
    log = simulated().rename(columns={"temperature": "cpu_temp"}).assign(gpu_temp=30)
    with pytest.raises(InputError, match="--columns temperature=cpu_temp"):
        calibrate(log)
    assert calibrate(log, columns={"temperature": "cpu_temp"}).loaded == pytest.approx(80, abs=1)


@pytest.mark.parametrize(
    ("log", "options", "message"),
    [
        (simulated()[:5], {}, "10 or more"),
        (simulated((0, 0), noise=0), {}, "never changes"),
        (simulated((0, 0)), {}, "no clear rise"),
        (pd.concat([simulated(), simulated() + np.array([600, 0])]), {}, "log the power too"),
        (simulated((100, 999), parts=((40, 3000),)), {}, "where the temperature settles"),
        (simulated(), {"power": 50, "idle_power": 50}, "not below"),
        (simulated(), {"idle_power": 50}, "give power"),
        ([], {}, "empty"),
        ([simulated()] * 2, {"load": (100, 400)}, "one log only"),
        (simulated()[["temperature"]], {}, "holds the time"),
        (simulated(), {"load": (400, 100)}, "start before it ends"),
        (simulated(), {"load": (700, 800)}, "misses the log"),
        (simulated(), {"load": 100}, "not a pair"),
        (simulated(), {"power": 0}, "power"),
    ],
)
def test_a_useless_log_or_argument_is_refused(log, options, message):
    with pytest.raises(InputError, match=message):
        calibrate(log, **options)


def test_a_long_log_is_drawn_with_few_points_and_its_worst_miss():
    machine = calibrate(simulated(step=0.0625), (100, 400))
    readings, _, misses = machine.plot().data
    assert len(readings.x) <= 4000
    assert max(misses.y) == machine.margin


def test_the_command_gives_the_samples_constants_and_an_offline_plot(tmp_path, capsys):
    app = console.new_app("A test.")
    app.command()(calibration_command.calibrate)
    page = tmp_path / "fit.html"
    with pytest.raises(SystemExit, match="0"):
        console.run(app, [str(SAMPLE), "--power", "150", "--json", "--plot", str(page)])
    output = capsys.readouterr()
    found = json.loads(output.out)
    names = ("ambient", "time_constant", "degrees_per_watt")
    assert [found[name] for name in names] == pytest.approx([30, 50, 0.3], rel=0.01)
    assert "margin" in output.err
    assert "<script src=" not in page.read_text(encoding="utf-8")
