"""Reads the MS/MS spectra of an mzML file through Pyteomics, with nothing downloaded."""

import base64
import gzip
import io
import re
import zlib
from functools import cache
from types import SimpleNamespace
from typing import Any

from core.errors import InputError
from splits.spectra.spectrum import MAX_PEAKS, MAX_SPECTRA, Spectrum, Unreadable
from splits.spectra.vocabularies import shipped_with_psims


def scan_mzml(text: str, name: str) -> list[Spectrum | Unreadable]:
    """The spectra of a file's text, with each bad one standing in its place. MS1 is left out."""
    from pyteomics.auxiliary import PyteomicsError
    from pyteomics.mzml import MzML

    if "<!DOCTYPE" in text:
        raise InputError(f"{name}: mzML has no DOCTYPE, and one could pull in other files")
    # The text is already decoded, so its declared encoding no longer holds.
    content = io.BytesIO(re.sub(r"\A\s*<\?xml[^>]*\?>", "", text).encode())
    entries: list[Spectrum | Unreadable] = []
    try:
        with MzML(
            content, use_index=False, decode_binary=False, huge_tree=True, cv=_terms()
        ) as file:
            for record in file:
                if record.get("ms level", 2 if "precursorList" in record else 1) != 1:
                    entries.append(_entry(record, name))
                if len(entries) > MAX_SPECTRA:
                    raise InputError(f"it has more than {MAX_SPECTRA:,} spectra, the limit")
    except (SyntaxError, PyteomicsError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{name}: cannot be read as mzML, and may be cut short: {error}") from None
    if not entries:
        raise InputError(f"{name}: the file has no MS/MS spectra")
    return entries


def _entry(record: dict[str, Any], name: str) -> Spectrum | Unreadable:
    title = str(record.get("id", ""))
    precursor = _last(record, "precursor")
    ion = _last(precursor, "selectedIon")
    params = {
        "ACTIVATION": ", ".join(k for k, v in precursor.get("activation", {}).items() if not v)
    }
    if scan := re.search(r"\bscan=(\d+)", title):
        params["SCANS"] = scan[1]
    try:
        if (time := _last(record, "scan").get("scan start time")) is not None:
            minutes = getattr(time, "unit_info", None) == "minute"
            params["RTINSECONDS"] = f"{float(time) * (60 if minutes else 1):.10g}"
        target = precursor.get("isolationWindow", {}).get("isolation window target m/z")
        mz = float(ion.get("selected ion m/z", target) or 0)
        charge = int(ion.get("charge state") or 0)
        charge = -abs(charge) if "negative scan" in record else charge
        peaks = _array(record, "m/z array"), _array(record, "intensity array")
        return Spectrum(*peaks, mz or None, charge or None, title, params)
    except (ValueError, TypeError, zlib.error) as error:
        return Unreadable(title, params, f'{name}, spectrum "{title}": {error}')


def _last(parent: dict[str, Any], child: str) -> dict[str, Any]:
    return dict((parent.get(f"{child}List", {}).get(child) or [{}])[-1])


def _array(record: dict[str, Any], name: str) -> Any:
    if (length := int(record.get("defaultArrayLength", 0))) > MAX_PEAKS:
        raise InputError(f"it has {length:,} peaks; the limit is {MAX_PEAKS:,}")
    if packing := next((key for key in record if "Numpress" in key), None):
        raise InputError(f"{packing} is not supported; convert the file without it")
    values = []
    if (array := record.get(name)) and array.data:
        if "zlib" in (array.compression or ""):  # A few bytes could unpack to gigabytes.
            unpacked = zlib.decompressobj().decompress(base64.b64decode(array.data), 8 * length + 1)
            if len(unpacked) > 8 * length:
                raise InputError(f"its {name} has more than the {length:,} values stated")
        values = array.decode()
    if len(values) != length:
        raise InputError(f"its {name} has {len(values):,} values, not the {length:,} stated")
    return values


@cache
def _terms() -> Any:
    """The PSI-MS vocabulary, which Pyteomics would otherwise fetch."""
    from psims.controlled_vocabulary import ControlledVocabulary

    with gzip.open(shipped_with_psims("psi-ms.obo.gz")) as file:
        known = ControlledVocabulary.from_obo(file, import_resolver=lambda url: None)
    return _Lenient(known)


class _Lenient(dict[str, Any]):
    """A vocabulary in which a term newer than our copy is plain text, and not an error."""

    def __init__(self, known: Any) -> None:
        super().__init__(known.terms)

    def __missing__(self, accession: str) -> Any:
        return SimpleNamespace(name=accession, relationship=[], get=lambda *_: None)
