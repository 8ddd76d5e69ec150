import base64
import gzip
import socket
import zlib

import numpy as np
import pytest

from core import InputError
from splits import read_spectra, sequence_all

MGF = "BEGIN IONS\nTITLE=GK/2\nPEPMASS=102.571 9 2+\n1/K0=0.81\n147.113 900\n58.029 7\nEND IONS\n"
MSP = 'Name: GK/2\nComment: Parent=102.571 Mods=0\nNum peaks: 2\n147.113\t900\t"y1;?"\n58.029 7\n\n'


def term(accession, name, value=""):
    return f'<cvParam cvRef="MS" accession="MS:{accession}" name="{name}" value="{value}"/>'


def array(accession, name, values):
    packed = base64.b64encode(zlib.compress(np.array(values, "<f8").tobytes())).decode()
    terms = (
        term(1000523, "64-bit float") + term(1000574, "zlib compression") + term(accession, name)
    )
    return f"<binaryDataArray>{terms}<binary>{packed}</binary></binaryDataArray>"


def scan(title, level):
    ion = term(1000744, "selected ion m/z", 102.571) + term(1000041, "charge state", 2)
    return (
        f'<spectrum id="{title}" defaultArrayLength="2">{term(1000511, "ms level", level)}'
        f"{term(9999999, 'a term from the future', 1)}<precursorList><precursor><selectedIonList>"
        f"<selectedIon>{ion}</selectedIon></selectedIonList></precursor></precursorList>"
        f"<binaryDataArrayList>{array(1000514, 'm/z array', [58.029, 147.113])}"
        f"{array(1000515, 'intensity array', [7, 900])}</binaryDataArrayList></spectrum>"
    )


MZML = (
    '<?xml version="1.0" encoding="utf-8"?>\n<mzML xmlns="http://psi.hupo.org/ms/mzml" '
    f'version="1.1.0"><run><spectrumList>{scan("survey", 1)}{scan("GK/2", 2)}</spectrumList></run>'
    "</mzML>"
)


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: pytest.fail("the network was used"))


@pytest.mark.parametrize("text", [MGF, MSP, MZML], ids=["MGF", "MSP", "mzML"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda b: b.decode().encode("utf-16")])
def test_every_format_gives_the_same_spectrum(text, pack):
    (spectrum,) = read_spectra(pack(text.encode()))
    assert (spectrum.title, spectrum.precursor_mz, spectrum.charge) == ("GK/2", 102.571, 2)
    assert (spectrum.mz.tolist(), spectrum.intensity.tolist()) == ([58.029, 147.113], [7, 900])


def test_keys_are_kept():
    assert read_spectra(MGF.encode())[0].params["1/K0"] == "0.81"
    assert read_spectra(MSP.encode())[0].params["MODS"] == "0"


def test_msp_peaks_may_share_a_line():
    (spectrum,) = read_spectra(b"NAME: x\nCharge: 1-\nNum Peaks: 3\n1 2; 3 4;\n5 6;")
    assert (spectrum.mz.tolist(), spectrum.charge) == ([1, 3, 5], -1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MSP + MSP[:-10], "from line 7: Num peaks is .2., but 1 follow"),
        (MSP + "Name: cut", "no line Num peaks"),
        (MSP.replace("58.029", "58,029"), "on line 5 is not an m/z"),
        (MSP.replace("=102.571", "=102,571"), "precursor"),
        (MZML[:-200], "cut short"),
        (MZML.replace('Length="2"', 'Length="3"'), 'spectrum "GK/2": its m/z array has 2 values'),
        (MZML.replace('Length="2"', 'Length="1"'), "more than the 1 values"),
        (MZML.replace(scan("GK/2", 2), ""), "no MS/MS spectra"),
        (MZML.replace("\n", "<!DOCTYPE mzML>"), "DOCTYPE"),
        (MZML.replace("zlib compression", "MS-Numpress linear prediction compression"), "Numpress"),
        ("title,composition\n", "not an MGF, mzML or MSP file"),
    ],
    ids=lambda value: value[-20:],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read_spectra(text.encode())


def test_a_bad_record_costs_only_its_row():
    text = MSP.replace("GK/2", "bad").replace("peaks: 2", "peaks: 9") + MSP
    frame = sequence_all(text.encode(), {"bad": "GK", "GK/2": "KG"}).to_frame()
    assert frame["status"].tolist() == ["error", "optimal"]
