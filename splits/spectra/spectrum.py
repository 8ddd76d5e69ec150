"""One MS/MS spectrum, validated once."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from core.errors import InputError

MAX_SPECTRA = 1_000_000
MAX_PEAKS = 1_000_000
MAX_MZ = 1_000_000
MAX_CHARGE = 99


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Spectrum:
    """Fragment peaks, centroided or as a profile, and what is known of their precursor.

    Parameters
    ----------
    mz, intensity
        The peaks, in any order. They are kept as read-only arrays, sorted by m/z.
    precursor_mz, charge
        Of the ion that was fragmented, if known.
    title
        A name for tables and charts.
    params
        Anything else, such as the keys of an MGF block. It never affects an order.

    Examples
    --------
    >>> Spectrum([175.119, 129.066], [900, 200], precursor_mz=152.09, charge=2, title="scan 7")
    <Spectrum 'scan 7': 2 peaks>
    """

    mz: NDArray[np.float64]
    intensity: NDArray[np.float64]
    precursor_mz: float | None
    charge: int | None
    title: str
    params: Mapping[str, str]

    def __init__(
        self,
        mz: ArrayLike,
        intensity: ArrayLike,
        precursor_mz: float | None = None,
        charge: int | None = None,
        title: str = "",
        params: Mapping[str, str] | None = None,
    ) -> None:
        mz, intensity = _peaks("mz", mz, MAX_MZ), _peaks("intensity", intensity, 1e300)
        if len(mz) != len(intensity):
            raise InputError(f"mz has {len(mz)} values but intensity has {len(intensity)}")
        if precursor_mz is not None and not (_is(Real, precursor_mz) and 0 < precursor_mz < MAX_MZ):
            raise InputError(f"precursor_mz: {precursor_mz!r} is not between 0 and {MAX_MZ:,}")
        if charge is not None and not (_is(Integral, charge) and 0 < abs(charge) <= MAX_CHARGE):
            raise InputError(f"charge: {charge!r} is not a whole number from 1 to {MAX_CHARGE}")
        order = np.lexsort((intensity, mz))
        mz, intensity = mz[order], intensity[order]
        mz.flags.writeable = intensity.flags.writeable = False
        vars(self).update(
            mz=mz,
            intensity=intensity,
            precursor_mz=None if precursor_mz is None else float(precursor_mz),
            charge=None if charge is None else int(charge),
            title=str(title),
            params=dict(params or {}),
        )

    def __repr__(self) -> str:
        return f"<Spectrum {self.title!r}: {len(self.mz):,} peaks>"


class Unreadable(NamedTuple):
    """A part of a file that should have been a spectrum."""

    title: str
    params: dict[str, str]
    reason: str


def _is(kind: type, value: object) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)


def _peaks(name: str, given: ArrayLike, limit: float) -> NDArray[np.float64]:
    try:
        values = np.asarray(given, np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name}: not a list of numbers ({error})") from None
    if values.ndim != 1 or len(values) > MAX_PEAKS:
        raise InputError(f"{name}: not a flat list of at most {MAX_PEAKS:,} numbers")
    if len(bad := np.flatnonzero(~((values >= 0) & (values <= limit)))):
        raise InputError(f"{name}[{bad[0]}]: {values[bad[0]]} is not between 0 and {limit:g}")
    return values
