"""Draws a spectrum with its explained peaks, under the order that explains them."""

import re
from collections.abc import Sequence
from html import escape

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike
from plotly.subplots import make_subplots

from splits.spectra.bonds import Bond, Fragment
from splits.spectra.modifications import TAG
from splits.spectra.spectrum import Spectrum

# Told apart with any colour vision; b blue and y red is the field's habit.
_SERIES = {
    "y": ("y ions", "#d55e00"),
    "b": ("b ions", "#0072b2"),
    "z": ("z ions", "#d55e00"),
    "c": ("c ions", "#0072b2"),
    "a": ("a ions", "#009e73"),
    "internal": ("internal fragments", "#cc79a7"),
}
# Both show on white and on black. Letters take the theme's own colour.
_GREY = "#a0a0a0"
_BOND = "#808080"
_LABELLED = 40  # minor ions beyond this many labels are named on hover only


def plot_order(
    order: str, spectrum: Spectrum, bonds: Sequence[Bond], captions: Sequence[str]
) -> go.Figure:
    figure = make_subplots(rows=2, cols=1, row_heights=[0.2, 0.8], vertical_spacing=0.03)
    percent = 100 / (spectrum.intensity.max(initial=0) or 1)
    fragments = [fragment for bond in bonds for fragment in bond.fragments]

    rest = ~np.isin(spectrum.mz, [fragment.mz for fragment in fragments])
    sticks = _sticks(spectrum.mz[rest], percent * spectrum.intensity[rest], "unexplained", _GREY)
    figure.add_trace(sticks.update(hovertemplate="m/z %{x:.4f}<extra></extra>"), row=2, col=1)
    labelled = _labelled(fragments, float(np.ptp(spectrum.mz)) if fragments else 0, percent)
    for series, (name, colour) in _SERIES.items():
        if own := [fragment for fragment in fragments if fragment.series == series]:
            mz, height = [f.mz for f in own], [percent * f.intensity for f in own]
            tips = go.Scatter(
                x=mz,
                y=height,
                mode="markers+text",
                marker={"color": colour, "size": 4},
                text=[_label(f) if f in labelled else "" for f in own],
                textposition="top center",
                textfont={"color": colour, "size": 12},
                hovertext=[f"{_label(f)}<br>m/z {f.mz:.4f}<br>error {f.error:+.4f}" for f in own],
                hoverinfo="text",
                cliponaxis=False,
                legendgroup=name,
                showlegend=False,
            )
            sticks = _sticks(mz, height, name, colour).update(hoverinfo="skip")
            figure.add_traces([sticks, tips], rows=2, cols=1)
    _draw_chain(figure, bonds)

    figure.update_layout(
        template="simple_white",
        title={
            "text": escape(spectrum.title or order, quote=False),
            "subtitle": {"text": "<br>".join(escape(text, quote=False) for text in captions)},
        },
        legend={"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"},
        height=560,
        margin={"t": 85 + 15 * len(captions)},
    )
    figure.update_xaxes(title="m/z", row=2)
    figure.update_yaxes(title="intensity (% of the highest peak)", range=[0, 108], row=2)
    return figure


def _sticks(mz: ArrayLike, height: ArrayLike, name: str, colour: str) -> go.Scatter:
    """All the peaks of one colour as one broken line, which draws far faster than bars."""
    x, y = np.repeat(np.asarray(mz, float), 3), np.repeat(np.asarray(height, float), 3)
    y[::3], y[2::3] = 0, np.nan
    line = {"color": colour, "width": 1.5}
    return go.Scatter(x=x, y=y, mode="lines", line=line, name=name, legendgroup=name)


def _labelled(fragments: Sequence[Fragment], span: float, percent: float) -> set[Fragment]:
    """Those whose labels fit without overlapping, plain b and y ions first."""
    shown: list[Fragment] = []
    for new in sorted(fragments, key=lambda f: (not _main(f), -f.intensity)):
        crowded = any(
            abs(new.mz - old.mz) < 0.004 * span * (len(new.ion) + len(old.ion))
            and percent * abs(new.intensity - old.intensity) < 4.5
            for old in shown
        )
        if not crowded and (_main(new) or len(shown) < _LABELLED):
            shown.append(new)
    return set(shown)


def _main(fragment: Fragment) -> bool:
    return fragment.series in ("b", "y", "c", "z") and not {"-", "+"} & {*fragment.ion}


def _label(fragment: Fragment) -> str:
    name, _, charge = fragment.ion.partition("^")
    return f"{name}<sup>{charge}+</sup>" if charge else name


def _letter(spelling: str) -> str:
    """A residue in short: its letter or its own name, with a star if it is modified."""
    if named := re.search(r"X\[([A-Za-z][^\]]*)\]", spelling):
        short, rest = f"<sub>{escape(named[1][:6])}</sub>", spelling.replace(named[0], "")
        return f"X{short}{'*' * bool(rest)}"
    return re.sub(rf"{TAG}|[^A-Z]", "", spelling) + "*" * (len(spelling) > 1)


def _draw_chain(figure: go.Figure, bonds: Sequence[Bond]) -> None:
    """The residues in a row, with each bond solid or dotted and its b and y ions beside it."""
    residues = [bond.left for bond in bonds] + [bond.right for bond in bonds[-1:]]
    letters = go.Scatter(
        x=np.arange(len(residues)) + 0.5,
        y=[0] * len(residues),
        mode="text",
        text=[_letter(residue) for residue in residues],
        textfont={"size": 20 if len(residues) <= 35 else 11},
        hovertext=[escape(residue, quote=False) for residue in residues],
        hoverinfo="text",
        showlegend=False,
    )
    figure.add_trace(letters, row=1, col=1)
    for evidenced, name, line in (
        (True, "bond with evidence", {"color": _BOND, "width": 3}),
        (False, "guessed bond", {"color": _BOND, "width": 1.5, "dash": "dot"}),
    ):
        if own := [bond for bond in bonds if bond.evidenced == evidenced]:
            marks = go.Scatter(
                x=np.repeat([bond.position for bond in own], 3),
                y=[-0.6, 0.6, None] * len(own),
                mode="lines",
                line=line,
                name=name,
                hovertext=np.repeat([f"probability {bond.probability:.2f}" for bond in own], 3),
                hoverinfo="text",
            )
            figure.add_trace(marks, row=1, col=1)
    for series, height in ("y", 0.95), ("b", -0.95), ("z", 0.95), ("c", -0.95):
        seen = [
            b.position for b in bonds if any(f.series == series and _main(f) for f in b.fragments)
        ]
        names = go.Scatter(
            x=seen,
            y=[height] * len(seen),
            mode="text",
            text=[f"{series}{at if height < 0 else len(residues) - at}" for at in seen],
            textfont={"color": _SERIES[series][1], "size": 12},
            hoverinfo="skip",
            showlegend=False,
        )
        figure.add_trace(names, row=1, col=1)
    spare = max(0, (20 - len(residues)) / 2)
    figure.update_xaxes(
        visible=False, fixedrange=True, range=[-spare, len(residues) + spare], row=1
    )
    figure.update_yaxes(visible=False, fixedrange=True, range=[-1.3, 1.3], row=1)
