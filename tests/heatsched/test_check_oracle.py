"""`check` against a plain replay, on random plans and on those that `schedule` makes."""

import io
import itertools
from decimal import Decimal, localcontext
from fractions import Fraction

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heatsched import Profile, check, schedule

INSTANTS = st.sampled_from([0, 0, Fraction(1, 4), Fraction(7, 10)]).map(Fraction)
HALVES = st.integers(0, 24).map(lambda n: Fraction(n, 2))
#: Far above the oracle's rounding, and far below any true difference in these small plans.
TIE = Decimal(10) ** -140


def decimal(number):
    return Decimal(number.numerator) / number.denominator


def temperatures(rows, ambient, start, time_constant, instant):
    """For each row of one machine, in 160 digits, the reading as it starts and as it ends."""
    with localcontext(prec=160):
        rate = Decimal(2).ln() if time_constant is None else 1 / decimal(time_constant)
        now, level, found = 0, decimal(start), []
        for row in rows:
            pair = []
            for until, heat in ((row["start"], ambient), (row["end"], row["heat"])):
                kept = (-rate * decimal(until - now)).exp()
                level, now = decimal(heat) + (level - decimal(heat)) * kept, until
                pair.append(level + decimal(instant) * (decimal(row["heat"]) - level))
            found.append(pair)
        return found


def breaches(rows, limit, ambient, start, time_constant, instant):
    """Every violation as (time, kind, job). Each row is a job of its own."""
    found = []
    for row in rows:
        if row["start"] < row["release"]:
            found.append((row["start"], "release", row["job"]))
        if row["deadline"] is not None and row["end"] > row["deadline"]:
            found.append((row["deadline"], "deadline", row["job"]))
        if row["end"] - row["start"] < row["duration"]:
            found.append((row["end"], "duration", row["job"]))
    for one, other in itertools.permutations(rows, 2):
        is_inside = other["start"] <= one["start"] < min(one["end"], other["end"])
        if is_inside and one["machine"] == other["machine"]:
            found.append((one["start"], "overlap", one["job"]))
    for machine in "AB":
        lane = [row for row in rows if row["machine"] == machine and row["end"] > row["start"]]
        lane.sort(key=lambda row: row["start"])
        for at, row in enumerate(lane[:-1]):
            if lane[at + 1]["start"] < row["end"]:
                lane = [*lane[:at], {**row, "end": lane[at + 1]["start"]}]
                break
        pairs = temperatures(lane, ambient, start, time_constant, instant)
        for row, (before, after) in zip(lane, pairs, strict=True):
            if after - decimal(limit) > TIE:
                ratio = (decimal(row["heat"]) - before) / decimal(row["heat"] - limit)
                wait = max(ratio, Decimal(1)).ln() * (
                    decimal(time_constant) if time_constant else 1 / Decimal(2).ln()
                )
                found.append((row["start"] + Fraction(wait), "overheating", row["job"]))
                break
    return found


@st.composite
def plans(draw):
    rows, free = [], dict.fromkeys("AB", Fraction(0))
    for job in range(draw(st.integers(0, 6))):
        machine = draw(st.sampled_from("AB"))
        gap, length = (Fraction(draw(st.sampled_from(n)), 2) for n in ([0, 2, 1, 4, -1], range(5)))
        begin = max(Fraction(0), free[machine] + gap)
        free[machine] = begin + length
        slips = st.sampled_from([0] * 8 + [-1, Fraction(1, 3)])
        rows.append(
            {
                "job": f"j{job}",
                "machine": machine,
                "start": begin,
                "end": begin + length,
                "heat": draw(st.sampled_from([0, 5, 10, 15, 20]).map(Fraction) | HALVES),
                "duration": max(0, length + draw(slips)),
                "release": max(0, begin + draw(slips)),
                "deadline": draw(st.none() | st.just(max(0, begin + length - draw(slips)))),
            }
        )
    return draw(st.permutations(rows))


@settings(max_examples=200)
@given(
    plans(),
    st.sampled_from([0, 2]).map(Fraction),
    st.sampled_from([0, 5, 10]).map(Fraction),
    st.sampled_from([None, Fraction(3, 2)]),
    INSTANTS,
    st.booleans(),
)
def test_the_first_violation_is_the_oracles(rows, ambient, start, time_constant, instant, as_file):
    headers = ["job", "machine", "start", "end", "heat", "duration", "release", "deadline"]
    frame = pd.DataFrame(rows, columns=headers)
    source = frame.to_csv(index=False).encode() if as_file else frame
    verdict = check(
        source, 10, profile=Profile(ambient, time_constant, instant=instant), start=start
    )
    expected = breaches(rows, Fraction(10), ambient, start, time_constant, instant)
    assert bool(verdict) == (not expected)
    assert verdict.makespan == max((row["end"] for row in rows), default=0)
    if expected:
        first, found = min(expected)[0], verdict.violation
        assert found.time == pytest.approx(float(first))
        assert (found.kind, found.job) in [e[1:] for e in expected if e[0] - first < 1e-9]
        assert rows[found.row - 2 * as_file]["job"] == found.job


@settings(max_examples=150)
@given(
    st.lists(st.tuples(HALVES, st.integers(1, 6), st.integers(10, 20)), min_size=1, max_size=6),
    st.sampled_from([None, Fraction(7, 3), Fraction(500)]),
    st.sampled_from([10, 40, 100]),
    INSTANTS,
)
def test_a_limit_next_to_the_peak_is_on_the_right_side(steps, time_constant, digits, instant):
    rows, now = [], Fraction(0)
    for gap, length, heat in steps:
        begin, now = now + gap, now + gap + Fraction(length, 3)
        rows.append({"start": begin, "end": now, "heat": Fraction(heat)})
    zero = Fraction(0)
    peak = Fraction(
        max(after for _, after in temperatures(rows, zero, zero, time_constant, instant))
    )
    frame, margin = pd.DataFrame(rows), Fraction(1, 10**digits)
    profile = Profile(time_constant=time_constant, instant=instant)
    near = round(peak, digits + 2)
    above = check(frame, near + margin, profile=profile)
    assert above
    assert above.peak == pytest.approx(float(peak), rel=1e-14)
    assert check(frame, near - margin, profile=profile).violation.kind == "overheating"


@st.composite
def problems(draw):
    """A job table and the arguments of `schedule`, in each form that they may take."""
    size = draw(st.integers(1, 4))

    def column(values):
        return draw(st.lists(st.sampled_from(values), min_size=size, max_size=size))

    slot = draw(st.sampled_from([1, 0.1, Fraction(1, 3), 30, 0.1 + 0.2]))
    ambient = draw(st.sampled_from([0, 21.7]))
    arguments = {
        "limit": Fraction(str(ambient)) + 10,
        "slot": slot,
        "ambient": ambient,
        "profile": draw(st.sampled_from([None, Profile(idle_power=12, instant=0.3, margin=0.5)])),
        "start": draw(st.sampled_from([None, ambient + 5, ambient - 3])),
        "time_constant": draw(st.sampled_from([None, slot * 2.5])),
        "machines": draw(st.integers(1, 3)),
        "preemptive": draw(st.booleans()),
        "deadline": draw(st.sampled_from([None, slot * 30, slot * 5])),
    }
    table = {"count": column([1, 1, 2, 3])}
    if draw(st.booleans()):
        table["job"] = column(["a", "a", "b", "=c"])
    if draw(st.booleans()):
        table["heat"] = [round(ambient + heat, 1) for heat in column([2, 10, 12.5, 15, 20])]
    else:
        table["watts"] = column([10, 30, 45, 60, 40.1])
        arguments |= {"degrees_per_watt": Fraction(1, 3), "columns": {"power": "watts"}}
        if draw(st.booleans()):
            table["power"] = table.pop("watts")
            del arguments["columns"]
    form = draw(st.sampled_from(["number", "text", "timestamp"]))

    def written(slots, is_moment):
        if slots is None:
            return None
        seconds = round(float(slots * slot), 3)
        if form == "number":
            return seconds
        if form == "text":
            return f"{seconds}s"
        length = pd.Timedelta(milliseconds=round(seconds * 1000))
        return pd.Timestamp("2026-03-29 01:59", tz="Europe/Oslo") + length if is_moment else length

    if draw(st.booleans()):
        table["duration"] = [written(n, False) for n in column([1, 2, 3, 0, 1.5])]
    if draw(st.booleans()):
        table["release"] = [written(n, True) for n in [1, *column([None, 1, 2.5, 6])[1:]]]
        table["deadline"] = [written(n, True) for n in column([None, 40, 9.5, 1])]
    objective = draw(st.sampled_from(["makespan", "throughput", "peak"]))
    if objective == "peak":
        arguments["deadline"] = slot * 20
    search = {"objective": objective, "levels": draw(st.sampled_from([None, None, 8]))}
    return pd.DataFrame(table), arguments, search


@settings(max_examples=120)
@given(problems(), st.booleans())
def test_every_scheduled_plan_passes(problem, from_file):
    jobs, arguments, search = problem
    source = jobs.to_csv(index=False).encode() if from_file else jobs
    plan = schedule(source, **arguments, **search, time_limit=0.3)
    if not plan.status.solved:
        return
    if "release" in jobs and isinstance(jobs.release[0], pd.Timestamp):
        assert check(plan, **arguments)
        arguments = {**arguments, "origin": jobs.release[0]}
    text = io.StringIO()
    plan.to_csv(text)
    for table in (plan, plan.to_frame().iloc[::-1], text.getvalue().encode()):
        verdict = check(table, **arguments)
        assert verdict, verdict.reason
        assert verdict.makespan == pytest.approx(plan.makespan)
        assert verdict.peak == pytest.approx(plan.peak)
