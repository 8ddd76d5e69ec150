"""Turns what an instrument recorded into the peaks worth scoring."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from splits.spectra.masses import AMMONIA, DALTON, WATER
from splits.spectra.spectrum import Spectrum
from splits.spectra.tolerance import Tolerance

MAX_PEAKS = 300
MAX_COVER = 0.15  # the share of the m/z axis that peaks may cover, which bounds chance matches
_WIDEST_SAMPLING = 0.15  # m/z between the points of a profile; isotope peaks lie further apart


@dataclass(frozen=True, eq=False)
class Peaks:
    """Peaks by rising m/z. `index` points into the spectrum, and rank 1 is the highest."""

    index: NDArray[np.intp]
    mz: NDArray[np.float64]
    window: NDArray[np.float64]
    height: NDArray[np.float64]
    rank: NDArray[np.float64]

    def height_at(self, mz: NDArray[np.float64]) -> NDArray[np.float64]:
        """The height of the nearest peak to each m/z, or 0 if that is beyond the tolerance."""
        nearest = np.searchsorted((self.mz[1:] + self.mz[:-1]) / 2, mz)
        return np.where(abs(self.mz[nearest] - mz) <= self.window[nearest], self.height[nearest], 0)


def pick_peaks(spectrum: Spectrum, tolerance: Tolerance, precursor: float, charge: int) -> Peaks:
    """Keep the strongest peaks, without shoulders or what is left of the precursor."""
    mz, window = spectrum.mz, tolerance.at(spectrum.mz)
    usable = (spectrum.intensity > 0) & (mz > 0) & (mz < precursor * charge)
    for lost in 0, WATER, AMMONIA:
        usable &= abs(mz - precursor + lost / DALTON / charge) > window
    shoulders = np.searchsorted(mz, np.column_stack([mz - window, mz + window]))
    kept: list[int] = []
    room = MAX_COVER * precursor * charge
    for peak in np.argsort(-spectrum.intensity, kind="stable"):
        if usable[peak]:
            kept.append(peak)
            usable[slice(*shoulders[peak])] = False
            room -= 2 * window[peak]
            if len(kept) == MAX_PEAKS or room < 0:
                break
    index = np.array(sorted(kept), np.intp)
    height = spectrum.intensity[index] / spectrum.intensity[index].max(initial=0)
    falling = np.sort(-height)
    rank = (np.searchsorted(falling, -height) + 1 + np.searchsorted(falling, -height, "right")) / 2
    return Peaks(index, mz[index], window[index], np.maximum(height, 1e-6), rank)


def centroid(spectrum: Spectrum) -> Spectrum:
    """A profile-mode spectrum with each hump as one peak. Any other is returned as it is.

    A profile is known by most of its intensity lying between close and evenly spaced neighbours.

    >>> hump = Spectrum([99.98, 99.99, 100, 100.01, 100.02], [1, 6, 9, 6, 1])
    >>> centroid(hump).mz.round(3).tolist()
    [100.0]
    """
    mz, height = spectrum.mz, spectrum.intensity / (spectrum.intensity.max(initial=0) or 1)
    gap = np.diff(mz)
    wider, narrower = np.maximum(gap[1:], gap[:-1]), np.minimum(gap[1:], gap[:-1])
    even = (wider < _WIDEST_SAMPLING) & (wider < 1.5 * narrower)
    if height[1:-1][even].sum() <= height.sum() / 2:
        return spectrum
    joined = np.append(even, False) | np.append(False, even)  # by gap
    smooth = height.copy()
    smooth[1:-1][even] = ((height[:-2] + 2 * height[1:-1] + height[2:]) / 4)[even]
    valley = np.append(False, even & (smooth[1:-1] <= smooth[:-2]) & (smooth[1:-1] < smooth[2:]))
    begins = np.append(True, ~joined | valley)
    starts, hump = np.flatnonzero(begins), np.cumsum(begins) - 1
    apex = np.maximum.reduceat(height, starts)
    # The upper part of a hump places it best, since its feet overlap those of its neighbours.
    weight = np.maximum(height - apex[hump] / 4, 0)
    real = apex > 0
    centres = np.add.reduceat(weight * mz, starts)[real] / np.add.reduceat(weight, starts)[real]
    heights = np.maximum.reduceat(spectrum.intensity, starts)[real]
    return Spectrum(
        centres, heights, spectrum.precursor_mz, spectrum.charge, spectrum.title, spectrum.params
    )
