"""Made-up logs in the shapes that real tools write.

In each, the machine idles at 30 °C and 50 W, and settles at 80 °C under 250 W with a time constant
of 25 s.
"""

import json
import math
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from core import InputError, ReadOptions
from heatsched import calibrate
from heatsched.calibration.reader import read_logs
from heatsched.cli.main import app


class Row(NamedTuple):
    at: datetime
    s: int
    t: float
    w: int


def rows(start=datetime(2026, 4, 3, 23, 58)):
    degrees = 30
    for second in range(0, 320, 4):
        watts = 250 if 40 <= second < 200 else 50
        yield Row(start + timedelta(seconds=second), second, degrees, watts)
        heat = 30 + (watts - 50) / 4
        degrees = heat + (degrees - heat) * math.exp(-4 / 25)


def log(header, line, **options):
    lines = [line.format(**row._asdict(), milli=round(row.t * 1000)) for row in rows(**options)]
    return "\n".join([header, *lines, ""]).lstrip("\n")


def read(content, columns=None, **options):
    content = content.encode() if isinstance(content, str) else content
    return calibrate(content, columns=columns, reading=ReadOptions(**options))


SMI_HEADER = "timestamp, index, temperature.gpu, power.draw [W]"
SMI_LINE = "{at:%Y/%m/%d %H:%M:%S}.000, 0, {t:.1f}, {w}.00 W"
SMI = log(SMI_HEADER, SMI_LINE)
TWO_GPUS = log(SMI_HEADER, SMI_LINE + "\n{at:%Y/%m/%d %H:%M:%S}.002, 1, 33.0, 50.00 W")
HW_HEADER = 'Date,Time,"Fan [RPM]","CPU Package [°C]","CPU Package Power [W]","GPU Power [W]",'
HW_LINE = "{at.day}.{at.month}.{at.year},{at.hour}:{at.minute}:{at.second}.5,800,{t:.1f},{w},9,"
HWINFO = log(HW_HEADER, HW_LINE)
GPU_Z_HEADER = "   Date   , GPU Temperature [°C] , Fan [%] ,"
GPU_Z_LINE = "{at:%Y-%m-%d %H:%M:%S} ,  {t:.1f}  ,  30  ,"
GPU_Z = log(GPU_Z_HEADER, GPU_Z_LINE)
NEXT_DAY = log(GPU_Z_HEADER, GPU_Z_LINE, start=datetime(2026, 4, 5))
DMON_HEADER = "# gpu   pwr gtemp mtemp\n# Idx     W     C     C"
DMON = log(DMON_HEADER, "    0 {w:5} {t:5.1f}     -").splitlines(keepends=True)

#: The content, and what a note must say.
LOGS = {
    "nvidia-smi": (SMI, "power.draw"),
    "no readings": (SMI.replace("250.00 W", "[N/A]").replace("50.00 W", "[N/A]"), "no reading"),
    "one missing": (SMI.replace(" 30.0,", " [N/A],", 1), "missing in 1 of 80"),
    "cut off": (log("time,temp", "{s},{t:.1f}") + "320,3", "line 82: the last line looks cut"),
    "cut timestamp": (SMI + "2026/04/0", "cut off"),
    "epoch ms": (log("timestamp,temp", "1775260{s:03}000,{t:.1f}"), "milliseconds since 1970"),
    "epoch ns": (log("time,temp", "1775260{s:03}000000001,{t:.1f}"), "nanoseconds since 1970"),
    "hwinfo": (HWINFO.encode("cp1252"), "CPU Package Power"),
    "footer": (f"{HWINFO}{HW_HEADER}\n,,Board,CPU: A,CPU: A,GPU: B,\n", "2 rows of headings"),
    "mixed encodings": (b"\xef\xbb\xbf" + HWINFO.encode("cp1252"), ""),
    "twice encoded": (HWINFO.replace("°", "Â°"), ""),
    "lost degree": (GPU_Z.replace("°", "\ufffd"), ""),
    "zero bytes": (GPU_Z.replace("\n", "\0\0\0\r\n", 1).encode("cp1252"), "3 zero bytes"),
    "sessions": (f"{GPU_Z}\n{NEXT_DAY}", "a gap of"),
    "s-tui": (
        log('Time,"Temp:Core0,0",Power:package-0,Throttle', "{at:%Y-%m-%d_%H:%M:%S},{t:.1f},{w},"),
        "Power:package-0",
    ),
    "thermobench": (
        log("# Started, by: a tool\ntime/ms,soc_temp/m°C,done", "{s}000,{milli},\n{s}500,,7"),
        "missing in 80 of 160",
    ),
    "dmon with times": (
        log(
            "#Date     Time     gpu pwr gtemp mtemp\n#YYYYMMDD HH:MM:SS Idx   W     C     C",
            " {at:%Y%m%d  %H:%M:%S}   0 {w:3} {t:5.1f}     -",
        ),
        "the columns' units",
    ),
    "vcgencmd": (log("time,temp", "{at:%H:%M:%S},temp={t:.1f}'C"), "passes midnight"),
    "twelve hours": (log("time,temp", "{at:%I:%M:%S %p},{t:.1f}"), "passes midnight"),
    "date": (log("", "{at:%a %b %d %H:%M:%S} CEST 2026 temp={t:.1f}'C"), ""),
    "date and a number": (log("", "{at:%a %b %d %H:%M:%S} UTC 2026 {t:.1f}"), ""),
    "epoch and a number": (log("", "1775260{s:03} {t:.1f}"), ""),
    "date and clock": (log("date,clock,temp", "{at:%m/%d/%y},{at:%H:%M:%S},{t:.1f}"), ""),
    "close sessions": (GPU_Z + log("", GPU_Z_LINE, start=datetime(2026, 4, 4, 0, 8)), "a gap of"),
    "date in a table": (log("time,temp", "{at:%a %d %b %Y %I:%M:%S %p} UTC,{t:.1f}"), ""),
    "json lines": (log("", '{{"time": {s}, "gpu": {{"temp": {t:.1f}}}}}') + '{"ti', "cut off"),
    "only the room": (log("time,room temp", "{s},{t:.1f}"), ""),
    "blank power": (log("time,temperature,power", "{s}.000,{t:.2f},"), "no reading"),
}


def is_right(machine):
    found = machine.ambient, machine.loaded, machine.time_constant
    return found == pytest.approx((30, 80, 25), rel=0.01)


@pytest.mark.parametrize(("content", "note"), LOGS.values(), ids=LOGS)
def test_a_tools_log_needs_no_option(content, note):
    machine = read(content)
    assert is_right(machine)
    assert note in str(machine)


@pytest.mark.parametrize(
    ("content", "columns", "options"),
    [
        (TWO_GPUS, None, {"where": {"index": 0}}),
        (HWINFO.replace("Fan [RPM]", "CPU Package [°C]"), {"temperature": "#4"}, {}),
        ("".join([*DMON[:40], *DMON[:2], *DMON[40:]]), None, {"interval": "4s"}),
        (log("", "temp={t:.1f}'C"), None, {"interval": 4}),
        (log("", SMI_LINE), {"temperature": "#3"}, {}),
        (log("time,temp", "{s}000,{milli}"), None, {"units": {"time": "ms", "temperature": "mC"}}),
    ],
    ids=["where", "twins", "dmon", "bare vcgencmd", "no header", "units"],
)
def test_an_option_settles_what_a_log_leaves_open(content, columns, options):
    assert is_right(read(content, columns, **options))


def test_microwatts_are_converted():
    machine = read(log("time,temp,power [µW]", "{s},{t:.2f},{w}000000"))
    assert (machine.profile.idle_power, round(machine.degrees_per_watt, 3)) == (50, 0.25)


def test_summer_time_makes_no_gap():
    lines = log(
        "time,temp", "{at:%a %b %d %H:%M:%S} CET 2026,{t:.1f}", start=datetime(2026, 3, 29, 1, 58)
    )
    changed = [
        line.replace(" 02:", " 03:").replace("CET", "CEST") if " 02:" in line else line
        for line in lines.splitlines()
    ]
    assert read("\n".join(changed)).to_frame()["time"].max() == 316


WIDE = ",".join(f"Core {core} Clock [MHz]" for core in range(50))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (TWO_GPUS, {}, 'column "index".*2 devices.*--where index=0'),
        (TWO_GPUS.replace("index", "slot"), {}, "--where slot=0"),
        (TWO_GPUS.replace(" index,", "").replace(" 0,", "").replace(" 1,", ""), {}, "take turns"),
        (SMI + SMI.replace(", 0,", ", 1,"), {}, "--where index=0"),
        (log(DMON_HEADER, "0 {w} {t:.1f} -\n1 {w} {t:.1f} -"), {"interval": 4}, "--where gpu=0"),
        (log("time,a,temp", "{s},0,{t:.1f}\n{s},1,{t:.1f}"), {}, "--where a=0"),
        ("".join(DMON), {}, "holds the time.*--interval"),
        (log("", "{t:.0f}, {w}"), {}, "not the time"),
        (SMI, {"interval": "-1s"}, "not a positive length"),
        (SMI, {"units": {"power": "kW"}}, "the header says W"),
        (SMI, {"units": {"power": "hp"}}, "no unit of power"),
        (SMI, {"units": {"duration": "s"}}, "not one of time"),
        (log(f"Time,{WIDE},A [°C],B [°C]", "{s}" + ",1" * 52), {}, r'are "A \[°C\]", "B \[°C\]"'),
        (HWINFO.replace("Fan [RPM]", "CPU Package [°C]"), {}, "temperature=#3"),
        (SMI.replace("30.0", "hot", 1), {}, 'line 2, column "temperature.gpu": "hot"'),
        (SMI.replace("23:58:04", "25:58:04"), {}, 'line 3.*"2026/04/03 25:58:04.000"'),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "",
)
def test_an_unclear_log_is_refused_with_the_remedy(content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_an_energy_counter_is_not_taken_for_power():
    with pytest.raises(InputError, match="energy, not power"):
        read(log("time,temp,energy_uj", "{s},{t:.1f},{s}"), {"power": "energy_uj"})


def test_the_options_are_flags(tmp_path):
    path = tmp_path / "dmon.log"
    path.write_text(log("gpu temp", "0 {milli}\n1 33000"))
    flags = ["--where", "gpu=0", "--units", "temperature=mC", "--interval", "4s", "--json"]
    found = json.loads(CliRunner().invoke(app, ["calibrate", str(path), *flags]).stdout)
    assert (found["loaded"], found["time_constant"]) == pytest.approx((80, 25), rel=0.01)


def test_a_parquet_log_may_have_its_times_as_the_index(tmp_path):
    frame = pd.DataFrame(rows()).set_index("at").rename_axis(None)
    frame[["t", "w"]].set_axis(["temperature", "power"], axis=1).to_parquet(tmp_path / "log")
    assert is_right(calibrate(tmp_path / "log"))


PATCHES = [b"", b"\n", b",", b" ", b"\0", b":", b"-", b"9", b"e9", b'"', b"#", b"\xb0", b"N/A"]


@given(
    st.sampled_from(list(LOGS)),
    st.lists(
        st.tuples(st.integers(0, 400), st.integers(0, 9), st.sampled_from(PATCHES)), max_size=3
    ),
    st.integers(0, 3000),
)
def test_any_damaged_log_is_read_or_refused(name, edits, length):
    content = LOGS[name][0]
    content = content.encode() if isinstance(content, str) else content
    for at, cut, patch in edits:
        content = content[:at] + patch + content[at + cut :]
    with suppress(InputError):
        found = read_logs(content[: length or None], None, None)
        assert (found.steps >= 0).all()
        assert found.read[found.starts].all()
