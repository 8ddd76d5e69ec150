import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import InputError
from heatsched import Profile

STORED = Path(__file__).with_name("profile_version_1.toml")
BOARD = Profile(38, 50, 4.8, idle_power=5.7, instant=0.28, margin=2, room=24, max_power=8.1)


def test_a_stored_profile_opens_whole():
    assert Profile.load(STORED) == BOARD


positive = st.floats(1e-30, 1e30) | st.fractions(Fraction(1, 99), 99) | st.integers(1, 10**30)


@given(st.floats(-300, 300), st.none() | positive, positive, st.floats(0, 1, exclude_max=True))
def test_what_is_saved_is_loaded_exactly(ambient, time_constant, margin, instant):
    profile = Profile(ambient, time_constant, margin=margin, instant=instant)
    assert Profile.load(profile.to_toml().encode()).exact == profile.exact


def test_a_person_may_leave_keys_out_and_write_units(tmp_path):
    path = tmp_path / "edited.toml"
    path.write_text('version = 1\r\ntime_constant = "2min"  # guessed\r\n', encoding="utf-16")
    assert Profile.load(path) == Profile(time_constant=120)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ambient = 30", 'needs the line "version = 1"'),
        ("version = 2", "version 2 is not known"),
        ("version = true", "version True is not known"),
        ("version = 1\nambient 30", "not valid TOML.*line 2"),
        ("version = 1\nidle_pwr = 3", '"idle_pwr" is not known. Did you mean idle_power'),
        ("version = 1\n[fan]", '"fan" is not known. The keys are ambient'),
        ('version = 1\nambient = "warm"', 'ambient: "warm" is not a number'),
        ("version = 1\nambient = nan", "ambient: NaN is not a number"),
        ("version = 1\nambient = 1e200", "past the limit"),
        ("version = 1\nmargin = [1]", r"margin: \[1\] is not a number"),
        ('version = 1\nunit = "m°C"', 'unit: "m°C" is not °C, °F or K'),
        ("version = 1\nmargin = -1", "margin: -1 is negative"),
        ("version = 1\ninstant = 1", "instant: 1 is not under 1"),
        ("version = 1\ndegrees_per_watt = 0", "is not positive"),
        ("version = 1\ntime_constant = 2026-03-14", "is a timestamp"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_key_and_value(tmp_path, text, message):
    path = tmp_path / "board.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=f"board.toml.*{message}"):
        Profile.load(path)


def test_a_room_shifts_ambient_only_if_the_old_one_is_known():
    assert (BOARD.in_room(30).ambient, BOARD.in_room(30).room) == (44, 30)
    with pytest.raises(InputError, match="how warm the room was"):
        Profile().in_room(30)


def test_a_profile_loads_no_fitting_code():
    program = "import sys, heatsched.profile; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
