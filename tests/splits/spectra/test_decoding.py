import io
import json
import runpy
from itertools import product

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import InputError
from core.cli import console
from splits import Spectrum, decode, decode_all, read_spectra
from splits.command import app
from tests.splits.spectra.peptides import MASS, ROOT, ideal

BEADS, DESIGN = ROOT / "data" / "beads.mgf", ROOT / "data" / "design.csv"


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=25)
@given(
    st.lists(
        st.lists(st.sampled_from("GASVNQKDEW"), min_size=1, max_size=3), min_size=1, max_size=5
    )
)
def test_the_candidates_are_the_peptides_of_the_precursors_mass(design):
    truth = "".join(choices[0] for choices in design)
    fitting = {
        "".join(peptide)
        for peptide in product(*design)
        if abs(sum(map(MASS.get, peptide)) - sum(map(MASS.get, truth))) <= 0.02
    }
    ranking = decode(ideal(truth), design, "0.01Da", top=300)
    assert sorted(ranking.candidates) == sorted(fitting)


def test_named_residues_and_modified_ends():
    spectrum = ideal("AGFMK", shifts={0: 42.0106, 1: 28.0313, 3: 15.9949, 4: -0.984})
    design = ["[Acetyl]-AG", ["Aib", "S"], "F Y", ["M", "M(ox)"], "KR-[Amidated]"]
    ranking = decode(spectrum, design, residues={"Aib": 85.05276})
    assert ranking.sequence == "[Acetyl]-AX[Aib]FM(ox)K-[Amidated]"
    assert all(abs(f.error) < 0.001 for bond in ranking.bonds for f in bond.fragments)
    assert "Aib" in str(ranking.plot().data)


def test_no_end_is_preferred_and_lookalikes_are_named():
    with pytest.warns(UserWarning, match="a guess"):
        ranking = decode(ideal("LAK", holes=[1, 2]), "K,L,Nle/A/KL", residues={"Nle": 113.08406})
    assert ranking.scores[0] == pytest.approx(ranking.scores[1], abs=1)
    assert "L and X[Nle]" in decode(ideal("LK"), "L,Nle/K", residues={"Nle": 113.08406}).notes[0]


def test_a_precursor_that_is_off_or_has_no_charge_still_decodes():
    true = ideal("SAGWHEK", charge=3)
    off = Spectrum(true.mz, true.intensity, true.precursor_mz + 0.015)
    with pytest.warns(UserWarning, match=r"3\+ fits best"):
        ranking = decode(off, ["SAGWHK", "AY", "GF", "WP", "HT", "ED", "KR"])
    assert ranking.sequence == "SAGWHEK"
    assert "y3" in [fragment.ion for fragment in ranking.bonds[3].fragments]


def test_a_mass_that_the_design_lacks_is_infeasible():
    ranking = decode(ideal("WWK"), ["AG", "AG", "K"])
    assert (ranking.status, ranking.probability) == ("infeasible", 0)
    assert "No peptide of the design weighs" in ranking.reason


@pytest.mark.parametrize(
    ("design", "residues", "message"),
    [
        ([], None, "0 positions"),
        ({"A", "G"}, None, "not a list of positions"),
        (["A", []], None, "position 2: it has 0"),
        (["A", ["Nle"]], None, 'position 2: "Nle" is neither'),
        (["A", [5]], None, "position 2: 5 is not"),
        (["A", "[Acetyl]-K"], None, "only be at the first"),
        (["A-[Amidated]", "K"], None, "only be at the last"),
        (["A"], {"Nle": -3}, "Nle.*-3 is not from"),
        (["A"], {"A": 100}, "A is an amino acid"),
        (["A"], {"<b>": 100}, "not a name"),
        (b"position,residue\n1,A\n3,K\n", None, "no row has position 2"),
        ("missing.csv", None, "no such file"),
    ],
)
def test_a_bad_design_is_named(design, residues, message):
    with pytest.raises(InputError, match=message):
        decode(ideal("AK"), design, residues=residues)


def test_a_spectrum_without_a_precursor_costs_only_its_row():
    frame = decode_all([Spectrum([100], [1]), ideal("AK")], "AG/K").to_frame()
    assert frame["status"].tolist() == ["error", "optimal"]
    assert "no precursor" in frame["reason"][0]


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as ended:
        console.run(app, ["decode", *map(str, arguments)])
    return ended.value.code, capsys.readouterr().out


def test_the_command_decodes_a_file_or_one_spectrum(capsys, tmp_path):
    truths = [spectrum.params["SEQ"] for spectrum in read_spectra(BEADS)]
    code, out = run(capsys, BEADS, DESIGN)
    assert (code, pd.read_csv(io.StringIO(out))["sequence"].tolist()) == (0, truths)
    plot = tmp_path / "plot.html"
    code, out = run(capsys, BEADS, DESIGN, "--title", "bead 2", "--plot", plot, "--json")
    assert (code, json.loads(out)["sequence"], plot.exists()) == (0, truths[1], True)
    assert run(capsys, BEADS, "A/Nle", "--residue", "Nle=113.08406")[0] == 1
    assert run(capsys, BEADS, "A/Nle", "--residue", "Nle")[0] == 2


def test_the_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples" / "decode_a_library.py"), run_name="__main__")
    assert "X[Cha]" in capsys.readouterr().out
    assert (tmp_path / "bead.html").stat().st_size
