"""The census page: five problems on multisets, and runs of a Mealy machine."""

from contextlib import suppress
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core import InputError
from dashboards import files
from dashboards.files import File
from dashboards.tasks.census import Diagrams, FindRun, Multisets, is_dot, open_census
from dashboards.widgets import layout, results, solving, uploads
from dashboards.widgets.state import kept, remembered, text


class _Problem(NamedTuple):
    title: str
    question: str
    #: The label and the sample of each multiset.
    multisets: dict[str, str]
    target: str | None = None
    may_come_close: bool = False


_PROBLEMS = {
    "subset_sum": _Problem(
        "Subset sum",
        "Find items that add up to a target.",
        {"Numbers": "numbers"},
        target="1000000007",
        may_come_close=True,
    ),
    "partition": _Problem(
        "Partition",
        "Split the items into two parts of equal sum.",
        {"Numbers": "numbers"},
        may_come_close=True,
    ),
    "three_partition": _Problem(
        "3-partition", "Split the items into triples of equal sum.", {"Numbers": "triples"}
    ),
    "numerical_3dm": _Problem(
        "Numerical 3D matching",
        "Form triples of one item each from A, B and C that all add up to a target.",
        {"A": "a", "B": "b", "C": "c"},
        target="30",
    ),
    "target_sums": _Problem(
        "Target sums",
        "Pair the items of A with those of B so that the pairs add up to the given sums.",
        {"A": "a", "B": "b", "Sums": "sums"},
    ),
}
_TITLES = {name: problem.title for name, problem in _PROBLEMS.items()} | {
    "machine": "Mealy machine"
}
_MOST_LEGIBLE = 20
#: Laying out more transitions would freeze the browser.
_MOST_DRAWN = 300


def page() -> None:
    inputs, outputs = layout.halves("Census")
    with inputs:
        name = st.selectbox(
            "Problem",
            _TITLES,
            format_func=_TITLES.__getitem__,
            label_visibility="collapsed",
            **kept("census.problem", "subset_sum"),
        )
    if name in _PROBLEMS:
        _multisets(name, inputs, outputs)
    else:
        _machine(inputs, outputs)


def _multisets(name: str, inputs: DeltaGenerator, outputs: DeltaGenerator) -> None:
    problem, tables = _PROBLEMS[name], list[File | None]()
    with inputs:
        st.caption(problem.question)
        halves = st.columns(2 if problem.target else 1)
        with halves[0]:
            target = problem.target and text("Target", f"{name}.target", problem.target)
        with halves[-1]:
            time_limit = solving.time_limit(name)
        closest = problem.may_come_close and st.checkbox(
            "If it cannot be exact, come closest", **kept(f"{name}.closest", False)
        )
        places = st.tabs([*problem.multisets]) if len(problem.multisets) > 1 else [st.container()]
        for place, (label, sample) in zip(places, problem.multisets.items(), strict=True):
            with place:
                key, help = f"{name}.{label}", "A column value, and perhaps count."
                file = uploads.upload(f"**{label}**", key, files.sample(f"{sample}.csv"), help)
                tables.append(uploads.cells(key, file, ("value", "count"), expanded=True))
        readable = tuple(filter(None, tables))
        task = Multisets(name, readable, target, closest, time_limit) if all(tables) else None
        solving.button("**Solve**", name, task)
    with outputs:
        if answer := solving.answer(name, task):
            results.heading(answer)
            if answer.table is not None:
                results.table(answer.table)
                results.download_table("Solution", name, answer.table)


def _machine(inputs: DeltaGenerator, outputs: DeltaGenerator) -> None:
    with inputs:
        st.caption("Find a run that writes each letter as often as the census says.")
        task = _run_task()
        solving.button("**Find a run**", "machine", task)
    with outputs:
        if answer := solving.answer("machine", task):
            results.heading(answer)
            diagrams: Diagrams = answer.picture
            _drawing(diagrams)
            with st.container(horizontal=True):
                if answer.table is not None:
                    results.download_table("Run", "run", answer.table)
                results.download("Drawing (DOT)", "machine.dot", lambda: diagrams.whole.dot)
                results.download_table("Census template", "census", diagrams.letters)
            if answer.table is not None:
                results.table(answer.table)
            with st.expander("The letters that this machine writes"):
                results.table(diagrams.letters[["letter"]])


def _drawing(diagrams: Diagrams) -> None:
    drawing = diagrams.whole
    with st.container(horizontal=True):
        is_crowded = drawing.transitions > _MOST_LEGIBLE
        if diagrams.taken and st.toggle("Only the transitions taken", is_crowded):
            drawing = diagrams.taken
        is_full_size = st.toggle("Full size")
    if drawing.transitions > _MOST_DRAWN:
        st.info(f"{drawing.transitions:,} transitions are too many to draw. Download the DOT file.")
    else:
        with st.container(key="full-size" if is_full_size else "fitted"):
            st.graphviz_chart(drawing.dot)


def _run_task() -> FindRun | None:
    machine = _machine_file()
    census = uploads.table(
        "**Census**",
        "machine.census",
        _first_census(machine),
        ("letter", "count", "low", "high"),
        "Columns letter and count, or letter, low and high. A blank high is no upper end.",
    )
    if uploads.is_own("machine") and not uploads.is_touched("machine.census"):
        st.caption("Until you give a census, it allows every letter and asks for a distant one.")
    word = text(
        "Input word",
        "machine.word",
        placeholder="Any",
        help="Letters parted by commas or spaces. Left blank, the run may read anything.",
    )
    with st.expander("Options", icon=":material/tune:"):
        key = f"machine.{uploads.version('machine')}"
        start = text("Start state", f"{key}.start", placeholder="As the file says")
        final = st.multiselect(
            "Final states",
            [],
            accept_new_options=True,
            placeholder="As the file says",
            **kept(f"{key}.final", []),
        )
        others = st.checkbox("Allow letters outside the census", **kept("machine.others", False))
        shortest = st.checkbox(
            "Take the fewest steps", disabled=bool(word), **kept("machine.shortest", True)
        )
        time_limit = solving.time_limit("machine")
    if machine is None or census is None:
        return None
    return FindRun(
        machine, census, word or None, start or None, tuple(final), others, shortest, time_limit
    )


def _first_census(machine: File | None) -> File:
    """The sample's census suits only the sample. Another machine starts with one of its own."""
    if machine is not None and uploads.is_own("machine"):
        with suppress(InputError):  # The solve will say what is wrong.
            return remembered("machine.letters", machine, lambda: open_census(machine))
    return files.sample("census.csv")


def _machine_file() -> File | None:
    headers = ("source", "reads", "writes", "target")
    help = 'Columns source, reads, writes and target, or edges labelled "input / output".'
    sample = files.sample("machine.csv")
    file = uploads.upload("**Machine** (table or DOT)", "machine", sample, help)
    if not is_dot(file):
        return uploads.cells("machine", file, headers)
    return uploads.with_encoding("machine", file)


if __name__ == "__main__":
    page()
