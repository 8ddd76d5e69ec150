import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from core import InputError
from heatsched import Profile, calibrate, check
from heatsched.cli.main import app
from tests.heatsched.machines import SPELLS, TRUE, logged

SAMPLE = Path(__file__).parents[2] / "data" / "power_log.csv"
EXACT = Profile(**TRUE, instant=0.3, margin=1, max_power=180)


def constants(profile):
    return {name: getattr(profile, name) for name in TRUE}


@pytest.mark.parametrize(
    "log",
    [
        logged(),
        logged(late=True),
        logged(SPELLS[1:], start=70),
        logged(step=0.1),
        logged().drop(range(3, 95, 2)),
        logged(room=lambda time: 22 + 4 * (time > 1000) - 3 * (time < 300)),
        [logged(SPELLS[:2]), logged(SPELLS[3:], start=50)],
    ],
    ids=["plain", "lagging", "hot start", "long", "uneven", "room", "two logs"],
)
def test_the_profile_is_recovered_under_a_varying_load(log):
    machine = calibrate(log)
    assert constants(machine.profile) == pytest.approx(TRUE, rel=0.015)
    assert machine.profile.instant == pytest.approx(0.3, abs=0.01)
    assert 0.4 < machine.profile.margin < 1.3
    assert (machine.profile.max_power, machine.warnings, machine.throttled) == (180, (), False)


def test_noise_does_not_pass_for_an_instant_share():
    assert calibrate(logged(instant=0, noise=1)).profile.instant == 0


def test_the_attributes_are_the_best_model_without_an_instant_share():
    log = logged()
    machine = calibrate(log)
    plain = Profile(machine.ambient, machine.time_constant, machine.degrees_per_watt, 20)
    assert plain.score(log).margin == pytest.approx(machine.margin)
    assert machine.error == pytest.approx(plain.score(log).error)
    assert machine.error < replace(machine.profile, instant=0).score(log).error


def test_an_idle_power_reaches_the_plan_and_keywords_are_warned_of():
    machine = calibrate(logged([(20, 100), (180, 300), (20, 200)], instant=0, noise=0), power=180)
    assert (machine.loaded, machine.degrees_per_watt) == pytest.approx((75, 0.25), rel=1e-3)
    assert "5.0 °C too hot" in machine.warnings[0]
    plan = pd.DataFrame({"start": [0], "end": [900], "power": [260]})
    assert check(plan, 99, profile=machine.profile).peak == pytest.approx(95, abs=0.1)


def test_a_given_idle_power_moves_ambient_along_the_same_line():
    profile = calibrate(logged(SPELLS[1:4]), idle_power=20).profile
    assert constants(profile) == pytest.approx(TRUE, rel=0.02)


def test_missing_readings_are_passed_over_and_counted():
    log = logged()
    log.loc[[0, *range(300, 340)], "temperature"] = np.nan
    log.loc[[50, 500], "power"] = np.nan
    machine = calibrate(log)
    assert constants(machine.profile) == pytest.approx(TRUE, rel=0.015)
    assert "temperature is missing in 41 of 750 rows" in str(machine)
    assert "power is missing in 2 of 750 rows" in str(machine)


@pytest.mark.parametrize(("shift", "note"), [(86_400, "a gap of"), (0, "starts again")])
def test_an_appended_session_starts_from_its_own_first_reading(shift, note):
    later = logged(SPELLS[2:], start=80) + np.array([shift, 0, 0])
    machine = calibrate(pd.concat([logged(), later]))
    assert constants(machine.profile) == pytest.approx(TRUE, rel=0.015)
    assert note in str(machine)


def test_the_margin_covers_what_the_fitted_readings_hide():
    def leaky(log):
        return log.assign(temperature=log["temperature"] + (log["temperature"] - 35) ** 2 / 400)

    seen, hotter = leaky(logged()), leaky(logged([(20, 100), (200, 600)], seed=1))
    profile = calibrate(seen).profile
    assert profile.score(seen).margin < profile.score(hotter).margin < profile.margin < 6


def test_a_profile_is_scored_without_a_refit():
    same, warmer = EXACT.score(logged(seed=1)), EXACT.score(logged(room=lambda time: 25))
    assert (same.holds, same.warnings, same.profile) == (True, (), EXACT)
    assert same.error == pytest.approx(0.2, rel=0.1)
    assert not warmer.holds
    assert warmer.margin == warmer.to_frame()["residual"].max() == pytest.approx(3.6, abs=0.3)
    assert replace(EXACT, room=22).score(logged(room=lambda time: 25)).holds
    assert "saw only 180 W" in str(EXACT.score(logged([(20, 100), (250, 300)])))


def test_a_profile_is_scored_on_a_step_of_known_power():
    step = logged([(20, 100), (120, 300), (20, 200)]).drop(columns="power")
    assert EXACT.score(step, (100, 400), power=120).holds
    assert not EXACT.score(step, (100, 400), power=100).holds
    with pytest.raises(InputError, match="needs a power column"):
        EXACT.score(step)
    with pytest.raises(InputError, match="no time_constant"):
        Profile().score(step)


def test_a_falling_power_at_a_steady_temperature_is_throttling_and_a_power_cap_is_not():
    rise = [(20, 100), (260, 70)]
    assert calibrate(logged([*rise, (200, 400), (20, 200)], instant=0)).throttled
    capped = logged([(20, 100), (260, 470), (20, 200)], instant=0)
    assert not calibrate(capped.assign(temperature=capped["temperature"].clip(upper=85))).throttled


@pytest.mark.parametrize(
    ("log", "warning"),
    [
        (logged([(20, 100), (180, 40), (20, 200)]), "too short to show the slow part"),
        (logged(step=1) / [50, 1, 1], "heat sink"),
        (logged().replace({"temperature": {logged()["temperature"][99]: 255}}), "255 °C at 198 s"),
        (logged() + np.array([0, 0, 2000]), "only moves between"),
    ],
)
def test_a_doubtful_log_is_flagged(log, warning):
    assert warning in str(calibrate(log))


def test_a_power_that_explains_nothing_is_refused_or_left_out():
    other = np.random.default_rng(1).uniform(20, 180, 750)
    with pytest.raises(InputError, match="no clear rise with the power"):
        calibrate(logged().assign(power=other))
    step = logged([(20, 300), (120, 600), (20, 600)], instant=0).assign(power=other)
    machine = calibrate(step)
    assert (round(machine.loaded), machine.degrees_per_watt) == (60, None)
    assert "does not explain" in str(machine)


def test_a_load_measured_otherwise_than_the_column_keeps_its_meaning():
    machine = calibrate(logged([(20, 100), (120, 300), (20, 200)], instant=0), power=500)
    assert machine.degrees_per_watt == pytest.approx(25 / 500, rel=0.01)
    assert "measured otherwise" in str(machine)


def test_the_chart_shows_the_profile_and_the_power():
    machine = calibrate(logged())
    _, curve, _, power = machine.plot().data
    assert list(curve.y) == list(machine.to_frame()["profile"])
    assert max(power.y) == 180


def test_the_command_saves_a_profile_and_tries_it(tmp_path):
    saved, line = tmp_path / "machine.toml", ["calibrate", str(SAMPLE), "--json"]
    fitted = json.loads(CliRunner().invoke(app, [*line, "--save", str(saved)]).stdout)
    assert Profile.load(saved) == Profile(**fitted["profile"]) == calibrate(SAMPLE).profile
    assert fitted["profile"]["degrees_per_watt"] == pytest.approx(0.3, rel=0.01)
    assert json.loads(CliRunner().invoke(app, [*line, "--profile", str(saved)]).stdout)["holds"]
    both = CliRunner().invoke(app, [*line, "--profile", str(saved), "--save", str(saved)])
    assert "fits nothing" in str(both.exception)
