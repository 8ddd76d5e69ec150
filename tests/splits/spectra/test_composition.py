from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import InputError
from splits.spectra.composition import read_composition
from tests.splits.spectra.peptides import MASS, WATER


def daltons(text):
    return read_composition(text).mass / 1e9 - WATER


def test_residues_have_their_published_masses():
    assert {code: daltons(code) for code in MASS} == pytest.approx(MASS, abs=1e-5)


@pytest.mark.parametrize(
    ("tag", "shift"),
    [
        ("Carbamidomethyl", 57.021464),
        ("oxidation", 15.994915),
        ("U:Phospho", 79.966331),
        ("UNIMOD:7", 0.984016),
        ("Deamidation", 0.984016),
        ("TMT6plex", 229.162932),
        ("Label:13C(6)15N(2)", 8.014199),
        ("-17.0265", -17.0265),
        ("Obs:+80", 80),
        ("Formula:[13C2]H-2 O", 39.985974),
        ("Homemade|+12.5|INFO:ours", 12.5),
        ("Xlink:DSS[156]", 156.078644),
        ("UNIMOD:1301", 128.094963),
        ("Methyl][Acetyl", 56.026215),
    ],
)
def test_modifications_by_name_number_mass_or_formula(tag, shift):
    assert daltons(f"K[{tag}]") - MASS["K"] == pytest.approx(shift, abs=1e-5)


@pytest.mark.parametrize(
    ("text", "proforma"),
    [
        ("AM+15.995K", "AM[+15.995]K"),
        ("+43.006-17.027AK", "[+43.006][-17.027]-AK"),
        ("[Acetyl]AK", "[Acetyl]-AK"),
        ("C(+57.02)N(+.98)K", "C[+57.02]N[+0.98]K"),
        ("AM(UniMod:35)K", "AM[Oxidation]K"),
        ("AM[15.9949]K", "AM[+15.9949]K"),
        ("n[43]AM[147]C[160.0307]Kc[16]", "[Acetyl]-AM[Oxidation]C[Carbamidomethyl]K-[Amidated]"),
        ("_(ac)AM(ox)K_", "[Acetyl]-AM[Oxidation]K"),
        ("_(Acetyl (Protein N-term))AM(Oxidation (M))K_", "[Acetyl]-AM[Oxidation]K"),
        ("_AS[Phospho (STY)]K_", "AS[Phospho]K"),
        ("n[-17.0265]AKc[-0.984]", "[-17.0265]-AK-[-0.984]"),
        ("n[+0.984]akc[+57.02]", "N[+0.984]AKC[+57.02]"),
        ("(?[Acetyl]-SA)(?MK-[Amidated])", "[Acetyl]-SAMK-[Amidated]"),
        ("K.SAMK.-", "SAMK"),
        ("(?SA)M(?M(ox)K)", "SAMM[Oxidation]K"),
        ("AX[+113.084]K", "AG[+56.06253628]K"),
    ],
)
def test_the_spellings_of_spectral_libraries_are_understood(text, proforma):
    found, expected = read_composition(text), read_composition(proforma)
    assert found.n_terminus.mass == expected.n_terminus.mass
    assert found.mass == pytest.approx(expected.mass, abs=1000)
    assert len(found.kinds) == len(expected.kinds)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("[UNIMOD:28]-AQE", ["Q"]),
        ("[-17.027]-AQEQC", ["Q"]),
        ("-17.027AQ[Deamidated]Q", ["Q"]),
        ("[Ammonia-loss]-AQ", ["Q"]),
        ("[Formula:H-2O-1]-AQE", ["E"]),
        ("[-17.027]-AC[+57.021]", ["C[+57.021]"]),
        ("AQ[-17]", ["Q[-17]"]),
        ("AC[+57.021][-17.027]", ["C[+57.021][-17.027]"]),
        ("[-17.027]-QE[Glu->pyro-Glu]", ["E[Glu->pyro-Glu]"]),
        ("[-17.027]-AQC[+57.021]", []),
        ("[-17.027]-AK", []),
        ("+43.006-17.027AQ", []),
        ("AE[-18.011]", []),
    ],
)
def test_a_residue_is_first_if_only_it_can_have_closed_the_ring(text, first):
    kinds = read_composition(text).kinds
    assert [r.spelling for kind in kinds for r in kind if r.first_only] == first


def test_case_and_outer_spaces_do_not_matter():
    assert read_composition(" am[Oxidation]k\n") == read_composition("KM[Oxidation]A")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "0 residues"),
        ("A" * 201, "201 residues"),
        ("A" * 30_000, "the limit"),
        ("".join(f"A[+{n}]" for n in range(51)), "51 different"),
        ("AXK", '"X" is not an amino acid'),
        ("AmK", '"m" is lower case'),
        ("AM[Oxidaton]", 'did you mean "Oxidation"'),
        ("AM[16]", "signed mass"),
        ("AM[Oxidation", "character 3"),
        ("AMK+2", r'cannot read "\+2"'),
        ("AM(zz)K", "not a known modification"),
        ("[Gln->pyro-Glu]-AK", "there is no Q"),
        ("G[-60]", "would weigh"),
        ("G[+99999]", "10,000 Da"),
        ("G[Formula:Xx2]", "not a formula"),
        ("Q[Gln->pyro-Glu]E[Glu->pyro-Glu]", "cannot both be the first"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read_composition(text)


PIECES = [*"AKmXnc_()?[]<>@-+/|.,0 9²٣İ", "Oxidation", "Formula:", "[13C2]", "UNIMOD:", "info:"]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=2), max_size=10).map("".join))
def test_any_text_is_read_or_refused(text):
    with suppress(InputError):
        assert read_composition(text).kinds
