"""The splits page: the paper's game, a chain from its splits, and a peptide from its spectrum."""

from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.tables import cell_text
from dashboards import files
from dashboards.advice import LABELS
from dashboards.files import File
from dashboards.tasks.chains import Chains, Play, Reconstruct
from dashboards.widgets import layout, messages, results, solving, spectrum, uploads
from dashboards.widgets.state import kept, remembered, text
from splits.inputs import GAPS, JOBS, SPLITS, WEIGHTS, Argument

_UNITS_SPELLED = 200


def page() -> None:
    inputs, outputs = layout.halves("Splits")
    problems = {"Game": _game, "Chain": _chain, "Spectrum": spectrum.show}
    with inputs:
        problem = st.radio(
            "Problem",
            problems,
            horizontal=True,
            label_visibility="collapsed",
            **kept("splits.problem", "Game"),
        )
    problems[problem](inputs, outputs)


def _game(inputs: DeltaGenerator, outputs: DeltaGenerator) -> None:
    with inputs:
        st.caption("End a job at every deadline, on one of two processors, using all the jobs.")
        gaps = _table("**Gaps** between deadlines, in order", GAPS, "A column gap.")
        jobs = _table("**Jobs**", JOBS, "A column length, and perhaps count and name.")
        time_limit = solving.time_limit("game")
        task = Play(gaps, jobs, time_limit) if gaps and jobs else None
        solving.button("**Play**", "game", task)
    with outputs:
        if answer := solving.answer("game", task):
            results.heading(answer)
            if answer.table is not None:
                _lanes("game", answer.picture, answer.table)
                results.table(answer.table)


def _chain(inputs: DeltaGenerator, outputs: DeltaGenerator) -> None:
    with inputs:
        st.caption("Order a chain's units, given the weight of the lighter side at each bond.")
        weights = _table("**Units**", WEIGHTS, "A column weight, and perhaps count and name.")
        measured = _table("**Splits**", SPLITS, "A column split.")
        left, right = st.columns(2)
        with left:
            tolerance = text("Tolerance", "chain.tolerance", "0", help="The error of a split.")
        with right:
            time_limit = solving.time_limit("chain")
        field = kept("chain.partial", False, control="partial")
        partial = st.checkbox(LABELS["partial"], help="Explains as many as it can.", **field)
        task = None
        if weights and measured:
            task = Reconstruct(weights, measured, tolerance or "0", partial, time_limit)
        solving.button("**Reconstruct**", "chain", task)
    with outputs:
        if answer := solving.answer("chain", task):
            results.heading(answer)
            if answer.table is not None:
                _lanes("chain", answer.picture.found, answer.table)
                alternatives, units = st.tabs(["Chains that fit", "Units"])
                with alternatives:
                    _alternatives(answer.picture)
                with units:
                    results.table(answer.table)


def _table(label: str, argument: Argument, help: str) -> File | None:
    sample = files.sample("lengths.csv" if argument is JOBS else f"{argument.name}.csv")
    headers = [*argument.numbers, *argument.names, "count"]
    return uploads.table(label, f"splits.{argument.name}", sample, headers, help)


def _lanes(name: str, result: Any, rows: pd.DataFrame) -> None:
    """The chart of a game or a chain. That of a chain is folded in half."""
    figure = remembered(f"{name}.figure", result, result.gantt)
    results.chart(figure, f"{name}.chart")
    if len(rows) > results.MOST_BARS_WITHOUT_WINDOW:
        with messages.refusals():
            (end,) = rows["end"].tail(1).tolist()
            span = results.window(f"{name}.window", end / 2 if name == "chain" else end, len(rows))
            part = remembered(f"{name}.part", (result, span), lambda: result.gantt(*span))
            results.chart(part, f"{name}.part.chart")
    with st.container(horizontal=True):
        results.download_table(name.capitalize(), name, rows)
        results.download_chart(name, figure)


def _alternatives(chains: Chains) -> None:
    def spell(units: "pd.Series[Any]") -> str:
        more = ["..."] * (len(units) > _UNITS_SPELLED)
        return "  ".join([*map(cell_text, units.head(_UNITS_SPELLED)), *more])

    spelled = chains.alternatives.groupby("chain")["unit"].agg(spell).rename("units in order")
    results.table(spelled.reset_index())
    rest = "There are no others" if chains.complete else "There may be more"
    st.caption(f"{rest}. A chain and its mirror image count as one.")
    results.download_table("Chains that fit", "chains", chains.alternatives)


if __name__ == "__main__":
    page()
