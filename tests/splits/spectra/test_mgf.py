import io
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import InputError
from splits.spectra import mgf
from splits.spectra.files import read_mgf, scan_spectra

CLEAN = """BEGIN IONS
TITLE=Müller 007; scan=3 #1
PEPMASS=451.25
CHARGE=2+
175.119 900
129.1 20.5
END IONS
"""
READ = ("Müller 007; scan=3 #1", 451.25, 2, [129.1, 175.119], [20.5, 900])


def read(text):
    return [
        (each.title, each.precursor_mz, each.charge, list(each.mz), list(each.intensity))
        for each in read_mgf(text if isinstance(text, bytes) else text.encode())
    ]


@pytest.mark.filterwarnings("ignore:input is not UTF-8")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, ending):
    assert read(CLEAN.replace("\n", ending).encode(encoding)) == [READ]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("BEGIN IONS", "# one\n; two\n! three\n/ four\nCOM=run 5\n\nbegin  ions"),
        ("END IONS\n", "End Ions # done"),
        ("TITLE=", "title = "),
        ("PEPMASS=451.25", "PepMass=451.25\t1.2e5"),
        ("PEPMASS=451.25\nCHARGE=2+", "PEPMASS=451.25 100 2+"),
        ("PEPMASS=451.25", "PEPMASS=451.25 None"),
        ("PEPMASS=451.25", "PEPMASS=451.25 -1\nCollision energy (eV)=30"),
        ("CHARGE=2+", "charge=+2 # stated"),
        ("CHARGE=2+", "CHARGE=2\nCHARGE=2"),
        ("175.119 900", "  1.75119E+2\t9e2\t1+ \n\n# weak:"),
        ("175.119 900", '175.119\xa0900 "y1/0.001" # x=1'),
    ],
)
def test_other_spellings_read_the_same(old, new):
    assert read(CLEAN.replace(old, new)) == [READ]


def test_files_joined_with_their_marks():
    assert read(CLEAN.encode("utf-8-sig") * 2) == [READ, READ]
    assert read(CLEAN.strip() * 2) == [READ, READ]


def test_paths_and_open_files(tmp_path):
    (path := tmp_path / "a.mgf").write_text(CLEAN, "utf-8")
    for source in path, str(path), io.StringIO(CLEAN):
        assert read_mgf(source)[0].params["PEPMASS"] == "451.25"


def test_a_global_charge_is_only_a_default():
    text = "CHARGE=3+\n" + CLEAN + CLEAN.replace("CHARGE=2+\n", "")
    assert [spectrum[2] for spectrum in read(text)] == [2, 3]


@pytest.mark.parametrize(("text", "charge"), [("2+ and 3+", None), ("0", None), ("2-", -2)])
def test_other_charges(text, charge):
    assert read(CLEAN.replace("2+", text))[0][2] == charge


def test_only_the_markers_are_required():
    assert read("BEGIN IONS\nEND IONS\nBEGIN IONS\n100\n90\nEND IONS") == [
        ("spectrum 1", None, None, [], []),
        ("spectrum 2", None, None, [90, 100], [1, 1]),
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("129.1 20.5", "129,1 20,5", 'line 6: "129,1 20,5".*point for decimals'),
        ("129.1 20.5", "129.1 1,234", "line 6"),
        ("129.1 20.5", "129.1 nan", "line 6"),
        ("129.1 20.5", "129.1 -3", "line 6"),
        ("129.1 20.5", "129.1 1e999", "line 6.*limits"),
        ("129.1 20.5", "1e999999999 1", "line 6"),
        ("129.1 20.5", "129.1 20.5 130.1 7", "line 6"),
        ("129.1 20.5", "129.1", "line 6.*all peaks have an intensity"),
        ("451.25", "heavy", 'line 3: "PEPMASS=heavy"'),
        ("2+", "two", 'line 4: "CHARGE=two"'),
        ("2+", "2+\nCHARGE=3+", "line 5.*contradicts line 4"),
        ("END IONS", "", "line 1.*no END IONS"),
        ("BEGIN IONS", "", "line 5.*no BEGIN IONS"),
    ],
)
def test_a_fault_names_its_line_and_spares_other_spectra(old, new, message):
    content = (CLEAN.replace(old, new) + CLEAN).encode()
    with pytest.raises(InputError, match=message):
        read_mgf(content)
    bad, good = scan_spectra(content)
    assert (type(bad).__name__, bad.title, list(good.mz)) == ("Unreadable", READ[0], READ[3])


def test_twenty_faults_are_reported_together():
    with pytest.raises(InputError, match=r"(?s)line 3:.*line 136:.*first 20 of 25"):
        read(CLEAN.replace("451.25", "x") * 25)


@pytest.mark.parametrize("content", [b"", b"mz,intensity\n1,2\n"])
def test_other_files_are_refused(content):
    with pytest.raises(InputError, match="not an MGF file"):
        read_mgf(content)


@pytest.mark.parametrize("limit", ["MAX_SPECTRA", "MAX_PEAKS"])
def test_limits(limit, monkeypatch):
    monkeypatch.setattr(mgf, limit, 2)
    with pytest.raises(InputError, match="the limit"):
        read(CLEAN * 3)


PIECES = [*CLEAN.splitlines(keepends=True), *"\n=-+.e 0٣²\x1c", "9" * 50, "1e308", "and"]
EDITS = st.tuples(
    st.integers(0, len(CLEAN)),
    st.integers(0, 12),
    st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=4),
)


@pytest.mark.filterwarnings("ignore:input is not UTF-8")
@settings(max_examples=300)
@given(st.lists(EDITS, min_size=1, max_size=4))
def test_a_damaged_file_is_read_or_refused(edits):
    content = CLEAN.encode()
    for at, cut, insert in edits:
        content = content[:at] + insert + content[at + cut :]
    with suppress(InputError):
        assert all(len(each.mz) == len(each.intensity) for each in read_mgf(content))
