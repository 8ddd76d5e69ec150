"""Orders a chain from the weights of its splits: the paper's game, chains, and real peptides."""

import sys
from typing import TYPE_CHECKING

try:
    from core.lazy import exports
except ImportError as error:
    if getattr(sys.modules.get("core"), "__file__", None) is None:
        raise
    raise ImportError(
        f"{sys.modules['core'].__file__} shadows the package core, which {__name__} needs. "
        "Rename it, or move it into a package of your own."
    ) from error

__all__ = [
    "Game",
    "Ranking",
    "Rankings",
    "Reconstruction",
    "Spectrum",
    "chains",
    "decode",
    "decode_all",
    "play",
    "read_mgf",
    "read_spectra",
    "reconstruct",
    "sequence",
    "sequence_all",
    "splits_of",
    "to_mealy",
]

if TYPE_CHECKING:
    from splits.chain import chains, reconstruct, splits_of
    from splits.game import Game, play, to_mealy
    from splits.reconstruction import Reconstruction
    from splits.spectra.decoding import decode
    from splits.spectra.files import read_mgf, read_spectra
    from splits.spectra.many import Rankings, decode_all, sequence_all
    from splits.spectra.order import sequence
    from splits.spectra.ranking import Ranking
    from splits.spectra.spectrum import Spectrum
else:
    __getattr__, __dir__ = exports(__name__)
