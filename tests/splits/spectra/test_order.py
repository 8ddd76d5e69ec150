import math
import pickle
import runpy
from collections import Counter
from itertools import accumulate, pairwise, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import InputError, NoSolutionError
from splits.spectra.files import read_mgf
from splits.spectra.order import sequence
from splits.spectra.spectrum import Spectrum
from tests.splits.spectra.peptides import MASS, PROTON, ROOT, SAMPLE, WATER, ideal

NOISE = np.random.default_rng(0).uniform(100, 1200, 60)


def test_noise_does_not_hide_the_order():
    ranking = sequence(ideal("SAMPHEWTK", noise=NOISE), "AEHKMPSTW")
    assert (ranking.status, ranking.sequence) == ("optimal", "SAMPHEWTK")
    assert ranking.pattern == "SAMPHEWTK"
    assert ranking.bound == ranking.scores[0] > ranking.scores[1]
    assert ranking.to_frame()["sequence"].tolist() == list(ranking.candidates)
    assert {"b2", "y7"} <= {fragment.ion for fragment in ranking.bonds[1].fragments}
    assert all(abs(f.error) <= 0.02 for bond in ranking.bonds for f in bond.fragments)


def test_the_spectrum_overrules_the_preference_for_a_tryptic_end():
    assert sequence(ideal("KRYGFMA"), "AFGKMRY").sequence == "KRYGFMA"


def test_a_bond_without_peaks_is_a_guess():
    ranking = sequence(ideal("SAMFHEWTK", holes=[4]), "AEFHKMSTW")
    assert [bond.position for bond in ranking.bonds if not bond.evidenced] == [4]
    assert ranking.pattern in ("SAM(?FH)EWTK", "SAM(?HF)EWTK")
    assert set(ranking.candidates[:2]) == {"SAMFHEWTK", "SAMHFEWTK"}


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_equal_scores_share_a_rank_and_the_probability():
    ranking = sequence(ideal("AGS", holes=[1, 2]), "AGS")
    assert "another scores the same" in ranking.reason
    assert ranking.to_frame()["rank"].tolist()[:3] == [1, 1, 3]
    assert ranking.probability <= 0.5


def test_a_bond_with_peaks_is_a_guess_if_another_order_explains_them_as_well():
    # N and GG weigh the same, so the two ends can trade them.
    ranking = sequence(ideal("NFHWGGK", holes=[5]), "FGGHKNW", top=1)
    assert ranking.bonds[2].fragments
    assert not ranking.bonds[2].evidenced


@pytest.mark.parametrize(("charge", "protons"), [(1, 1), (2, 1), (3, 2), (4, 3)])
def test_charges_one_to_four(charge, protons):
    peptide = "WYFHEMRWDFYHTEWK"
    ranking = sequence(ideal(peptide, charge=charge, protons=protons), "".join(sorted(peptide)))
    assert (ranking.sequence[2:-2], ranking.charge) == (peptide[2:-2], charge)
    assert protons == 1 or f"y8^{protons}" in [f.ion for f in ranking.bonds[7].fragments]


@pytest.mark.parametrize("tolerance", ["50ppm", "50 PPM", "0.06Da", "60 mDa", "0.5da"])
def test_peaks_count_within_the_tolerance(tolerance):
    ranking = sequence(ideal("WGYFK", scale=1 + 40e-6), "FGKWY", tolerance)
    assert ranking.sequence == "WGYFK"
    assert all(bond.fragments for bond in ranking.bonds)


@pytest.mark.parametrize("tolerance", ["30ppm", "0.002Da"])
def test_peaks_do_not_count_beyond_it(tolerance):
    with pytest.warns(UserWarning, match="whole order is a guess"):
        ranking = sequence(ideal("WGYFK", scale=1 + 40e-6), "FGKWY", tolerance)
    assert not any(bond.fragments for bond in ranking.bonds)


@pytest.mark.parametrize(
    ("composition", "shifts", "expected"),
    [
        ("MM[Oxidation]EAFK", {3: 15.9949}, "EMAM[Oxidation]FK"),
        ("MM[+15.995]EAFK", {1: 15.9949}, "EM[+15.995]AMFK"),
        ("<[Oxidation]@M>MMEAFK", {1: 15.9949, 3: 15.9949}, "EM[Oxidation]AM[Oxidation]FK"),
        ("MM[+1216.423]EAFK", {3: 1216.423}, "EMAM[+1216.423]FK"),
        ("[Acetyl]-MMEAFK", {0: 42.0106}, "[Acetyl]-EMAMFK"),
        ("MMEAFK-[Amidated]/2", {5: -0.984}, "EMAMFK-[Amidated]"),
        ("MME[Glu->pyro-Glu]AFK", {0: -WATER}, "E[Glu->pyro-Glu]MAMFK"),
    ],
)
def test_modifications_are_placed_and_keep_their_spelling(composition, shifts, expected):
    ranking = sequence(ideal("EMAMFK", shifts=shifts), composition)
    assert (ranking.sequence, ranking.warnings) == (expected, ())


def test_pyroglutamate_is_first_in_every_candidate():
    ranking = sequence(ideal("AEMK", shifts={1: -WATER}), "AE[Glu->pyro-Glu]MK")
    assert [order[0] for order in ranking.candidates] == ["E"] * 6


@pytest.mark.parametrize("ring", ["[Gln->pyro-Glu]-Q", "[-17.027]-Q", "Q[-17.0265]"])
def test_a_ring_on_the_terminus_puts_its_residue_first(ring):
    ranking = sequence(ideal("QAVQEFTK", shifts={0: -17.0265}, holes=[1]), f"{ring}AEFKQTV")
    assert ranking.sequence == f"{ring}AVQEFTK"
    assert all(order.startswith(ring) for order in (*ranking.candidates, ranking.pattern))


def electron_spectrum(peptide, series="cz"):
    *prefixes, total = accumulate(MASS[code] for code in peptide)
    c = [prefix + 17.02655 + PROTON for prefix in prefixes]
    z = [total - prefix + 1.99184 + PROTON for prefix in prefixes]
    mz = c * ("c" in series) + z * ("z" in series)
    return Spectrum(mz, [100] * len(mz), (total + WATER) / 3 + PROTON, 3)


@pytest.mark.parametrize(("tolerance", "series"), [("0.5Da", "cz"), ("0.02Da", "z")])
def test_c_and_z_ions_are_scored_on_request_and_else_warned_of(tolerance, series):
    spectrum = electron_spectrum("SAVDEKFWHR", series)
    ranking = sequence(spectrum, "ADEFHKRSVW", tolerance, fragmentation="etd")
    assert (ranking.sequence, ranking.warnings) == ("SAVDEKFWHR", ())
    assert "z ions" in [trace.name for trace in ranking.plot().data]
    with pytest.warns(UserWarning, match="fit c and z ions better|a guess"):
        mistaken = sequence(spectrum, "ADEFHKRSVW", tolerance)
    assert "fit c and z ions better" in mistaken.warnings[0]
    assert mistaken.probability == sum(bond.evidenced for bond in mistaken.bonds) == 0


def test_a_profile_is_centroided():
    sticks = ideal("SAMFHEWTK", noise=NOISE[20:30])
    mz = np.arange(50, 1200, 0.004)
    height = sum(
        h * np.exp(-(((mz - at) / 0.012) ** 2))
        for at, h in zip(sticks.mz, sticks.intensity, strict=True)
    )
    profile = Spectrum(mz[height > 0.1], height[height > 0.1], sticks.precursor_mz, 2)
    ranking = sequence(profile, "AEFHKMSTW", "0.005Da")
    assert ranking.spectrum.mz == pytest.approx(sticks.mz, abs=0.001)
    assert (ranking.sequence, "centroided" in ranking.notes[0]) == ("SAMFHEWTK", True)
    assert sequence(sticks, "AEFHKMSTW").spectrum is sticks


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_probabilities_fall_with_the_evidence():
    whole, holed, noise = (
        sequence(ideal("SAMFHEWTK", holes=holes, noise=NOISE[:20]), "AEFHKMSTW")
        for holes in ([], [4, 5], range(9))
    )
    assert whole.probability > 0.8 > holed.probability > 0.05 > noise.probability
    assert not any(bond.evidenced for bond in noise.bonds)
    assert all(bond.probability >= holed.probability for bond in holed.bonds)
    assert holed.bonds[3].probability < holed.bonds[6].probability


def test_a_bond_keeps_its_five_fields_and_travels_with_its_probability():
    bond = sequence(ideal("SAMK"), "AKMS").bonds[1]
    assert len(bond) == 5
    assert pickle.loads(pickle.dumps(bond)).probability == bond.probability


def test_residues_of_one_mass_are_one_candidate_and_are_named():
    ranking = sequence(ideal("LADIFDK"), "ADN[Deamidated]FIKL")
    assert ranking.sequence == "IADLFN[Deamidated]K"
    assert "LADIFN[Deamidated]K" not in ranking.candidates
    assert "Isoleucine and leucine" in str(ranking)
    assert "D and N[Deamidated] have the same mass" in str(ranking)


@settings(max_examples=10)
@given(st.permutations("LISAMFHK"))
def test_neither_the_order_given_nor_seq_matters(shuffled):
    bare = ideal("SLAMFIHK", holes=[1, 3, 4])
    told = Spectrum(
        bare.mz, bare.intensity, bare.precursor_mz, 2, "".join(shuffled), {"SEQ": "".join(shuffled)}
    )
    assert sequence(told, "".join(shuffled)).candidates == sequence(bare, "AFHIKLMS").candidates


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=25)
@given(st.text("GANDEQKP", min_size=2, max_size=9), st.sampled_from(["0.02Da", "1Da"]))
def test_no_peak_is_credited_twice(peptide, tolerance):
    ranking = sequence(ideal(peptide, noise=NOISE), peptide, tolerance)
    credited = [fragment.mz for bond in ranking.bonds for fragment in bond.fragments]
    assert len(credited) == len(set(credited)) > 0
    assert all(Counter(order) == Counter(peptide) for order in ranking.candidates)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_one_peak_that_fits_two_bonds_scores_once():
    # In AF...FA the peak is b2, y2 less water, and two internal fragments.
    lone = Spectrum([MASS["A"] + MASS["F"] + PROTON], [1])
    ranking = sequence(lone, "AAFFM", top=100)
    scores = dict(zip(ranking.candidates, ranking.scores, strict=True))
    assert scores["AFMFA"] == pytest.approx(scores["AFAFM"], rel=0.1)
    assert scores["AFMFA"] > scores["AMFFA"]


def test_every_order_is_listed_once_by_falling_score():
    ranking = sequence(ideal("SAMAK", noise=NOISE), "AAKMS", top=1000)
    assert sorted(ranking.candidates) == sorted(set(map("".join, permutations("AAKMS"))))
    assert all(first >= second for first, second in pairwise(ranking.scores))


def test_thirty_residues():
    peptide = "ACDEFGHLMNPQSTVWYAGLSVTEDFYHMK"
    ranking = sequence(ideal(peptide, charge=3, noise=NOISE), "".join(sorted(peptide)))
    assert ranking.sequence == peptide
    assert (ranking.status == "optimal") == (ranking.bound == ranking.scores[0])


def test_one_residue():
    ranking = sequence(ideal("K"), "K")
    assert (ranking.candidates, ranking.bonds) == (("K",), ())
    assert "K" in ranking.plot().layout.title.text


@pytest.mark.parametrize(
    ("shifts", "message"),
    [
        ({1: 57.0215}, r"57.02\d+ Da heavier. Each C may be C\[Carbamidomethyl\]"),
        ({0: 1.0034}, "isotope peak"),
        ({0: -30}, r"30.00\d+ Da lighter\.$"),
    ],
)
def test_a_composition_that_misses_the_precursor_is_warned_of(shifts, message):
    with pytest.warns(UserWarning, match=message):
        ranking = sequence(ideal("ACMFK", shifts=shifts), "ACFKM")
    assert "does not match the precursor" in ranking.warnings[0]


def test_a_missing_or_wrong_charge_is_worked_out():
    true = ideal("SAMFHEK", charge=3)
    assert sequence(Spectrum(true.mz, true.intensity, true.precursor_mz), "AEFHKMS").charge == 3
    with pytest.warns(UserWarning, match=r"does at 3\+"):
        sequence(Spectrum(true.mz, true.intensity, true.precursor_mz, 2), "AEFHKMS")
    with pytest.warns(UserWarning, match="no precursor"):
        assert sequence(Spectrum(true.mz, true.intensity), "AEFHKMS").sequence == "SAMFHEK"


def test_a_spectrum_without_peaks_is_all_guess():
    with pytest.warns(UserWarning, match="whole order is a guess"):
        ranking = sequence(ideal("SAMK", holes=[1, 2, 3]), "AKMS")
    assert ranking.pattern.startswith("(?")
    assert ranking.plot().data


def test_no_time_gives_no_order():
    ranking = sequence(ideal("SAMK"), "AKMS", time_limit=0)
    assert (ranking.status, ranking.candidates) == ("unknown", ())
    for ask in lambda: ranking.sequence, ranking.to_frame, ranking.plot:
        with pytest.raises(NoSolutionError, match="Time ran out"):
            ask()


@pytest.mark.parametrize(
    "options",
    [
        *({"tolerance": bad} for bad in (0.02, "0.02", "0Da", "-1ppm", "20Da", "nanDa", None)),
        *({"top": bad} for bad in (0, 1.5, True, 10**6)),
        {"time_limit": -1},
        {"solver": 7},
        {"fragmentation": "UVPD"},
        {"composition": None},
        {"spectrum": "file.mgf"},
        {"spectrum": Spectrum([100], [1], 200, -2)},
    ],
)
def test_bad_arguments_are_named(options):
    with pytest.raises(InputError, match=f"^{next(iter(options))}"):
        sequence(**{"spectrum": ideal("SAMK"), "composition": "AKMS"} | options)


@pytest.mark.parametrize(
    "arguments",
    [
        ([1, 2], [1]),
        ([math.nan], [1]),
        ([1], [-1]),
        (["x"], [1]),
        ([1], [1], 0),
        ([1], [1], 9, 1.5),
    ],
)
def test_bad_peaks_are_refused(arguments):
    with pytest.raises(InputError):
        Spectrum(*arguments)


def test_the_plot_shows_every_peak_once_and_keeps_a_title_as_text():
    bare = ideal("SAMFHEK", holes=[3], noise=[333.3])
    spectrum = Spectrum(bare.mz, bare.intensity, bare.precursor_mz, 2, "<b>x</b> & y")
    figure = sequence(spectrum, "AEFHKMS").plot()
    drawn = {trace.name: list(trace.x[::3]) for trace in figure.data if trace.name}
    assert drawn["guessed bond"] == [3]
    assert 333.3 in drawn["unexplained"]
    assert sorted(drawn["unexplained"] + drawn["y ions"] + drawn["b ions"]) == list(spectrum.mz)
    assert figure.layout.title.text == "&lt;b&gt;x&lt;/b&gt; &amp; y"


def test_the_true_order_of_each_sample_is_listed():
    for spectrum in read_mgf(SAMPLE):
        truth = spectrum.params["SEQ"]
        listed = [order.replace("I", "L") for order in sequence(spectrum, truth).candidates]
        assert truth.replace("I", "L") in listed


def test_the_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples" / "order_a_peptide.py"), run_name="__main__")
    assert "HEYR" in capsys.readouterr().out
    assert (tmp_path / "spectrum.html").stat().st_size
