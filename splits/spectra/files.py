"""Reads a file of spectra, whose format is told from its content and not from its name."""

import re
import warnings

from core.errors import InputError
from core.tables import Source, read_text, source_name
from splits.spectra.mgf import scan_mgf
from splits.spectra.msp import scan_msp
from splits.spectra.mzml import scan_mzml
from splits.spectra.spectrum import Spectrum, Unreadable

_REPORTED = 20
_MZML = re.compile(r"\s*<.{0,10000}?<?(?:\w+:)?(?:indexed)?mzML[\s>]", re.DOTALL)
_FIRST_SIGN = re.compile(r"(BEGIN\s+IONS)|^[ \t]*Num ?peaks *:", re.IGNORECASE | re.MULTILINE)


def read_spectra(path: Source, *, encoding: str | None = None) -> list[Spectrum]:
    r"""Read every MS/MS spectrum of an MGF, mzML or MSP file, which may be gzipped.

    Parameters
    ----------
    path
        A path, an open file, or a file's bytes.
    encoding
        Needed only for a legacy code page that cannot be detected.

    Returns
    -------
    list of Spectrum
        In the file's order. The title is MGF's ``TITLE``, mzML's ``id`` or MSP's ``Name``. One
        without is called ``spectrum 1``, ``spectrum 2``, ... by its position.

    Raises
    ------
    InputError
        Naming the place and the fault of the first twenty bad spectra.

    Examples
    --------
    >>> read_spectra(b"Name: GK/2\nPrecursorMZ: 102.571\nNum peaks: 1\n147.113 900\n")
    [<Spectrum 'GK/2': 1 peaks>]
    """
    return _all_good(scan_spectra(path, encoding))


def read_mgf(path: Source, *, encoding: str | None = None) -> list[Spectrum]:
    r"""Like `read_spectra`, for a file that must be MGF.

    Examples
    --------
    >>> read_mgf(b"BEGIN IONS\nTITLE=007\nPEPMASS=152.09\nCHARGE=2+\n175.119 900\nEND IONS\n")
    [<Spectrum '007': 1 peaks>]
    """
    text = read_text(path, encoding, warnings.warn)
    return _all_good(scan_mgf(text, source_name(path, "MGF file")))


def scan_spectra(path: Source, encoding: str | None = None) -> list[Spectrum | Unreadable]:
    """Like `read_spectra`, but a bad spectrum stands in its place in the list."""
    text, name = read_text(path, encoding, warnings.warn), source_name(path, "spectra")
    if _MZML.match(text):
        return scan_mzml(text, name)
    if sign := _FIRST_SIGN.search(text):
        return scan_mgf(text, name) if sign[1] else scan_msp(text, name)
    raise InputError(
        f"{name}: there is no BEGIN IONS, <mzML> or Num peaks, so this is not an MGF, mzML or MSP "
        "file"
    )


def _all_good(entries: list[Spectrum | Unreadable]) -> list[Spectrum]:
    faults = [entry.reason for entry in entries if isinstance(entry, Unreadable)]
    if len(faults) > _REPORTED:
        faults[_REPORTED:] = [f"These are the first {_REPORTED} of {len(faults):,} bad spectra."]
    if faults:
        raise InputError("\n".join(faults))
    return [entry for entry in entries if isinstance(entry, Spectrum)]
