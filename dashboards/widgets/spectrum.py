"""The part of the splits page that orders a peptide's residues by its spectrum."""

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import splits
from dashboards import files
from dashboards.advice import LABELS
from dashboards.files import File
from dashboards.tasks.chains import Library, Order
from dashboards.widgets import messages, results, solving, uploads
from dashboards.widgets.state import kept, remembered, text


def show(inputs: DeltaGenerator, outputs: DeltaGenerator) -> None:
    with inputs:
        st.caption("Order a peptide's residues by its MS/MS spectrum.")
        label = "**Spectra** (MGF, mzML or MSP)"
        uploaded = uploads.upload(label, "mgf", files.sample("spectra.mgf"))
        file, task = uploads.with_encoding("mgf", uploaded), None
        with messages.refusals():
            task = _task(file) if file else None
        solving.button("**Order the residues**", "mgf", task)
    with outputs:
        if answer := solving.answer("mgf", task):
            results.heading(answer)
            if answer.table is not None:
                _ranking(answer.picture, answer.table)


def _task(file: File) -> Order:
    key, encoding = f"mgf.{uploads.version('mgf')}", file.reading.encoding
    spectra = remembered(
        "mgf.all", file, lambda: splits.read_spectra(file.open(), encoding=encoding)
    )
    at = st.selectbox(
        "Spectrum",
        range(len(spectra)),
        format_func=lambda at: f"{at + 1}: {spectra[at].title}",
        **kept(f"{key}.spectrum", 0),
    )
    choices, params = ("Composition", "Library design"), spectra[at].params
    known: str | Library
    if (
        st.radio("What is known", choices, horizontal=True, **kept("mgf.known", choices[0]))
        == choices[0]
    ):
        known = text(
            "Composition",
            f"{key}.{at}.composition",
            params.get("COMPOSITION") or params.get("SEQ", ""),
            placeholder="AKC[Carbamidomethyl]G",
            help="The residues in ProForma, in any order. Filled in if the spectrum names them.",
        )
    else:
        known = _library()
    left, right = st.columns(2)
    with left:
        tolerance = text("Tolerance", "mgf.tolerance", "0.02Da", help="Such as 0.02Da or 20ppm.")
        time_limit = solving.time_limit("mgf")
    kind = right.selectbox("Fragmentation", ("CID", "ETD"), **kept("mgf.fragmentation", "CID"))
    return Order(spectra[at], known, tolerance, kind, time_limit)


def _library() -> Library:
    design = text(
        LABELS["design"],
        "mgf.typed",
        placeholder="AG/F,Y,Nle/K",
        help="The residues that each position may hold, with a slash between positions.",
        disabled=uploads.is_own("mgf.design"),
    )
    help = "Columns position and residue, and mass for residues of your own."
    table = uploads.upload("Or a design as a table", "mgf.design", File("", b""), help)
    own = text(LABELS["residues"], "mgf.residues", placeholder="Nle=113.08406; Aib=85.05276")
    return Library(
        table if uploads.is_own("mgf.design") else design, uploads.pairs("residues", own)
    )


def _ranking(ranking: splits.Ranking, candidates: pd.DataFrame) -> None:
    shown = sum(bond.evidenced for bond in ranking.bonds)
    chance = "The estimated chance that the first order is right, if the peptide is as you said."
    results.figures(
        [
            ("Probability", f"{ranking.probability:.0%}", chance),
            ("Bonds shown", f"{shown} of {len(ranking.bonds)}", "The others are guesses."),
        ]
    )
    figure = remembered("mgf.figure", ranking, ranking.plot)
    results.chart(figure, "mgf.chart")
    with st.container(horizontal=True):
        results.download_table("Candidates", "candidates", candidates)
        results.download_chart("spectrum", figure)
    orders, bonds = st.tabs(["Candidates", "Bonds"])
    with orders:
        results.table(candidates)
    with bonds:
        names = ["position", "left", "right", "probability", "evidenced"]
        rows = [[getattr(bond, name) for name in names] for bond in ranking.bonds]
        results.table(pd.DataFrame(rows, columns=names))
