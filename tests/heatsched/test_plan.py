"""What a plan shows: its rows, whole and by window, its summary, and what it left out."""

import io
import itertools
import pickle
from collections import Counter
from contextlib import contextmanager
from fractions import Fraction

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import heatsched
from core import InputError, NoSolutionError, ReadOptions
from core.result import Status
from heatsched.model.solution import Solution
from heatsched.model.timetable import IDLE, Block, Timetable
from heatsched.scheduling import prepare

NOON = pd.Timestamp("2026-03-04 12:00", tz="Europe/Berlin")


def table(**columns):
    return pd.DataFrame(columns)


@contextmanager
def batches_of(size):
    """Puts the seams between batches where small plans meet them."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("replay._FIRST_BATCH", "replay.BATCH", "rows.BATCH", "stretches.BATCH"):
            patch.setattr(f"heatsched.views.{name}", size)
        yield


def assert_window_is_the_filtered_whole(plan, whole, start, end):
    is_instant = whole["start"] == whole["end"]
    reaches = (whole["end"] > start) | (is_instant & (whole["start"] == start))
    expected = whole[reaches & (whole["start"] < end)].reset_index(drop=True)
    found = plan.to_frame(start, end)
    pd.testing.assert_frame_equal(found, expected, check_dtype=len(expected) > 0, atol=1e-9)


@st.composite
def looped_plans(draw):
    """A plan of arbitrary loops, with its rows as a walk through every slot finds them."""
    preemptive = draw(st.booleans())
    heats, durations = [2, 5, 9], draw(st.lists(st.integers(1, 4), min_size=3, max_size=3))
    pieces = [(kind, 1 if preemptive else slots) for kind, slots in enumerate(durations)]
    steps = st.lists(st.sampled_from([*pieces, (IDLE, 1), (IDLE, 3)]), min_size=1, max_size=4)
    lane = st.lists(st.builds(Block, steps, st.integers(1, 9)), max_size=5)
    lanes = draw(st.lists(lane, min_size=1, max_size=1 if preemptive else 3))
    rows, done = [], Counter()

    def walk(machine, blocks):
        now, temperature = 0, 0
        for kind, slots in (step for steps, laps in blocks for step in steps * laps):
            for _ in range(slots):
                now, temperature = now + 1, (temperature + (kind != IDLE) * heats[kind]) / 2
                if kind != IDLE:
                    job, start = f"{kind}.{done[kind] // durations[kind]}", now - 1
                    if rows and rows[-1][:2] == (job, machine) and rows[-1][3] == start:
                        start = rows.pop()[2]
                    rows.append((job, machine, start, now, heats[kind], temperature))
                    done[kind] += 1

    for machine, blocks in enumerate(lanes, 1):
        for kind, slots in pieces:  # Finish the last job of each kind, or add one.
            taken = sum(n * laps for steps, laps in blocks for k, n in steps if k == kind)
            blocks.append(
                Block([(kind, slots)], (-taken % durations[kind] or durations[kind]) // slots)
            )
        walk(machine, blocks)
    jobs = pd.DataFrame(
        [
            (f"{kind}.{copy}", heats[kind], slots)
            for kind, slots in enumerate(durations)
            for copy in range(done[kind] // slots)
        ],
        columns=["job", "heat", "duration"],
    )
    instance = prepare(jobs, 10, machines=len(lanes), preemptive=preemptive)
    solution = Solution(instance, instance.problem(Fraction(10))[0], Timetable(lanes))
    expected = pd.DataFrame(rows, columns=["job", "machine", "start", "end", "heat", "temperature"])
    plan = heatsched.Plan(Status.FEASIBLE, "", None, None, instance, solution)
    return plan, expected.sort_values(["start", "machine"], ignore_index=True)


@given(looped_plans(), st.sampled_from([3, 20, 1000]), st.data())
def test_loops_are_listed_as_a_walk_through_every_slot_finds_them(looped, batch, data):
    plan, expected = looped
    with batches_of(batch):
        whole = plan.to_frame()
        pd.testing.assert_frame_equal(whole[list(expected)], expected)
        start = data.draw(st.integers(0, plan.makespan))
        assert_window_is_the_filtered_whole(
            plan, whole, start, start + data.draw(st.integers(1, 9))
        )


@settings(max_examples=40)
@given(
    rows=st.lists(
        st.tuples(*map(st.sampled_from, ([3, 8, 11], [0, 1, 3], [1, 1, 70], [0, 0, 4]))),
        min_size=1,
        max_size=3,
    ),
    machines=st.integers(1, 3),
    preemptive=st.booleans(),
    slot=st.sampled_from([1, 0.25, 0.1, 60]),
    dated=st.booleans(),
    batch=st.sampled_from([7, 1000]),
    share=st.floats(0, 1),
    width=st.integers(1, 12),
)
def test_a_window_is_the_filtered_whole(
    rows, machines, preemptive, slot, dated, batch, share, width
):
    def moment(slots):
        time = round(slots * slot, 6)
        return NOON + pd.Timedelta(milliseconds=round(time * 1000)) if dated else time

    heats, slots, counts, releases = zip(*rows, strict=True)
    jobs = table(
        heat=heats,
        duration=[round(n * slot, 6) for n in slots],
        count=counts,
        release=[moment(n - min(releases)) for n in releases],
    )
    options = {"machines": machines, "preemptive": preemptive, "slot": slot}
    plan = heatsched.schedule(jobs, 10, **options)
    whole, first = plan.to_frame(), round(share * plan.makespan / slot)
    assert whole["start"].is_monotonic_increasing
    assert preemptive or len(whole) == plan.row_count() == sum(counts)
    with batches_of(batch):
        assert_window_is_the_filtered_whole(plan, whole, moment(first), moment(first + width))


def test_a_window_inside_a_slot_holds_the_job_that_runs_there():
    plan = heatsched.schedule(table(heat=[1], count=[5]), 10, slot=10)
    assert plan.to_frame(12, 13)["start"].tolist() == [10]
    assert plan.to_frame(end=11)["start"].tolist() == [0, 10]
    assert list(plan.to_frame(start=99)) == list(plan.to_frame())
    with pytest.raises(InputError, match="end: 3 is before start, 12"):
        plan.to_frame(12, 3)


def test_a_window_may_open_before_the_first_release():
    plan = heatsched.schedule(table(heat=[1], count=[3], release=[NOON]), 10, slot="1h")
    morning = NOON - pd.Timedelta("5h")
    assert plan.to_frame(morning, NOON + pd.Timedelta("1h"))["start"].tolist() == [NOON]
    assert plan.to_frame(morning, NOON - pd.Timedelta("1h")).empty


@pytest.fixture(scope="module")
def billion():
    return heatsched.schedule(table(job=["hot"], heat=[15], count=[10**9]), 10)


def test_a_billion_jobs_are_read_by_window(billion):
    assert (billion.makespan, billion.row_count()) == (2 * 10**9 - 1, 10**9)
    last = billion.to_frame(start=billion.makespan - 4)
    assert last["start"].tolist() == [2 * 10**9 - 4, 2 * 10**9 - 2]
    assert last["temperature"].tolist() == pytest.approx([10, 10])


def test_a_billion_rows_at_once_are_refused(billion):
    with pytest.raises(InputError, match=r"1,000,000,000 rows are too many.*to_frame\(start, end"):
        billion.to_frame()


def test_a_billion_rows_are_streamed(billion):
    top = pd.concat(itertools.islice(billion.frames(), 7))
    assert top.index.tolist() == list(range(len(top)))
    assert top["start"].tolist() == list(range(0, 2 * len(top), 2))
    text = io.StringIO()
    billion.to_csv(text, 10**9, 10**9 + 2)
    assert text.getvalue().splitlines()[1:] == ["hot,1,1000000000,1000000001,15,10"]


@pytest.mark.parametrize("machines", [1, 3])
@pytest.mark.parametrize("preemptive", [False, True])
def test_times_past_64_bits_stay_exact(machines, preemptive):
    jobs = table(heat=[5], count=[3 * 10**24], duration=[2])
    plan = heatsched.schedule(jobs, 10, machines=machines, preemptive=preemptive)
    rows = plan.to_frame(10**24 + 1, 10**24 + 3)
    assert rows["start"].tolist() == [10**24] * machines + [10**24 + 2] * machines


def test_a_long_job_is_one_row_however_late_the_window():
    plan = heatsched.schedule(table(heat=[5], duration=[10**12]), 10, preemptive=True)
    assert plan.to_frame(10**11, 10**11 + 1)[["start", "end"]].values.tolist() == [[0, 10**12]]


def test_a_billion_jobs_of_no_time_are_streamed_beside_others():
    jobs = table(job=["mark", "work"], heat=1, duration=[0, 1], count=[10**9, 5])
    plan = heatsched.schedule(jobs, 10, machines=2)
    assert set(next(plan.frames())["job"]) == {"mark"}
    assert plan.to_frame(start=1)["job"].tolist() == ["work"] * 3


def in_file_order(rows, limit, machines, preemptive):
    """Slot by slot, in fractions. Of machines that are free together, the coolest goes first."""
    states = [(0, Fraction(0))] * machines
    for heat, duration, count, release in rows:
        for _ in range(count):
            now, temperature = states.pop(states.index(min(states)))
            while now < release:
                now, temperature = now + 1, temperature / 2
            for slots in [1] * duration if preemptive else [duration]:
                while heat + (temperature - heat) / 2**slots > limit:
                    now, temperature = now + 1, temperature / 2
                now, temperature = now + slots, heat + (temperature - heat) / 2**slots
            states.append((now, temperature))
    return max(states)[0]


@given(
    st.lists(
        st.tuples(*map(st.sampled_from, ([0, 4, 9, 11, 13], [1, 2], [0, 1, 1, 20], [0, 0, 9]))),
        min_size=1,
        max_size=4,
    ),
    st.integers(1, 2),
    st.booleans(),
)
def test_time_saved_is_against_running_the_file_in_order(rows, machines, preemptive):
    jobs = pd.DataFrame(rows, columns=["heat", "duration", "count", "release"])
    plan = heatsched.schedule(jobs, 10, machines=machines, preemptive=preemptive)
    assert plan.file_order_makespan == in_file_order(rows, 10, machines, preemptive)
    assert plan.makespan <= plan.file_order_makespan


def test_file_order_may_never_end():
    plan = heatsched.schedule(table(heat=[1, 20]), 10)
    assert (plan.makespan, plan.file_order_makespan) == (2, None)
    assert "did not come to an end" in str(plan)


def test_the_summary_is_the_same_in_a_terminal_and_a_notebook():
    plan = heatsched.schedule(table(heat=[16, 4], count=[3, 2]), 10, slot=5)
    assert repr(plan).splitlines() == [
        "optimal: No safe plan is shorter than 35.",
        "  Jobs        5",
        "  Makespan    35",
        f"  Peak        {plan.peak:.6g} (limit 10)",
        "  Time saved  5 (12.5%) against 40 in file order",
    ]
    for line in str(plan).splitlines()[1:]:
        assert f">{line[14:]}</td>" in plan._repr_html_()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "shorter than 830 s (13 min 50 s)."),
        ({"deadline": 700}, "by 700 s (11 min 40 s). The earliest deadline that works is 830 s ("),
    ],
)
def test_a_unit_in_the_table_reaches_every_sentence(options, words):
    jobs, heard = table(heat=[8, 5], duration=["630s", "200s"]), []
    assert words in heatsched.schedule(jobs, 10, progress=heard.append, **options).reason
    assert heard[-1] == "Best makespan so far 830 s (13 min 50 s), bound 830 s (13 min 50 s)"


def test_without_a_schedule_the_reason_stands_in_for_everything():
    plan = heatsched.schedule(table(job=["<b>oven</b>"], heat=[50]), 10)
    assert (plan.makespan, plan.peak, plan.gap, plan.dropped) == (None, None, None, [])
    assert str(plan) == f"infeasible: {plan.reason}"
    assert "&lt;b&gt;oven" in plan._repr_html_()
    for show in (plan.to_frame, plan.frames, plan.gantt, plan.dropped_frame, plan.row_count):
        with pytest.raises(NoSolutionError, match="oven"):
            show()


def test_dropped_jobs_are_named_and_counted():
    jobs = table(job=["a", "b", "oven"], heat=[1, 1, 50], count=[3, 2, 1], weight=[1, 5, 9])
    plan = heatsched.schedule(jobs, 10, objective="throughput", deadline=3)
    assert plan.dropped == ["a", "a", "oven"]
    assert plan.dropped_frame().values.tolist() == [["a", 2, 1, 1], ["oven", 1, 50, 9]]
    assert sorted(plan.to_frame()["job"]) == ["a", "b", "b"]
    assert "3, 3 dropped" in str(plan)
    assert plan.file_order_makespan == 3


def test_too_many_dropped_jobs_are_counted_but_not_listed():
    jobs = table(heat=[1], count=[10**9])
    plan = heatsched.schedule(jobs, 10, objective="throughput", deadline=4)
    assert plan.dropped_frame()["count"].tolist() == [10**9 - 4]
    with pytest.raises(InputError, match="dropped_frame"):
        _ = plan.dropped


def test_text_stays_text_in_a_written_plan(tmp_path):
    names = ["=1+1", "@SUM(A1)", " -x", "-x", "a-b", 'a,"b"', "007", "NA", "Müller", "two\nlines"]
    for name in names:
        path = tmp_path / "plan.csv"
        heatsched.schedule(table(job=["plain", name], heat=1), 10).to_csv(path)
        written = pd.read_csv(path, dtype=str, keep_default_na=False)["job"][1]
        assert written == ("'" + name if name.strip()[0] in "=@-" else name)
        assert heatsched.schedule(path, 10).to_frame()["job"][1] == name


@pytest.mark.parametrize(
    "heat", ["1.5e-05", "2e-19", "0.000000001", "9.99999999999999", "9.0000000000000000001"]
)
def test_a_heat_keeps_every_digit(heat):
    text = io.StringIO()
    heatsched.schedule(f"job,heat\na,{heat}\nb,0.5\n".encode(), 10).to_csv(text)
    written = pd.read_csv(io.StringIO(text.getvalue()), dtype=str, index_col="job")
    assert Fraction(written["heat"]["a"]) == Fraction(heat)


def test_text_with_half_a_character_is_refused_by_line():
    with pytest.raises(InputError, match=r"line 2: '\\udcfc' is not a character"):
        heatsched.schedule(io.StringIO("job,heat\nM\udcfcller,1\n"), 10)


def test_a_plan_never_overwrites_its_jobs(tmp_path):
    path = tmp_path / "jobs.csv"
    path.write_text("heat\n1\n")
    with pytest.raises(InputError, match="input file"):
        heatsched.schedule(path, 10).to_csv(path)
    assert path.read_text() == "heat\n1\n"


@pytest.mark.parametrize("used", [False, True])
def test_a_plan_pickles(used):
    file = b"job,heat,count,owner\na,15,1000000000,x\nb,hot,1,y\n"
    plan = heatsched.schedule(file, 10, machines=2, reading=ReadOptions(skip_bad_rows=True))
    if used:
        str(plan), plan.to_frame(0, 9), plan.gantt()
    pickled = pickle.dumps(plan)
    copy = pickle.loads(pickled)
    assert len(pickled) < 20_000
    assert (str(copy), copy.skipped) == (str(plan), plan.skipped)
    pd.testing.assert_frame_equal(copy.to_frame(50, 60), plan.to_frame(50, 60))
