"""Units, as they are written in headers and cells."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

#: What becomes of a degree sign that passes through the wrong encoding, or a keyboard without one.
_GARBLED_DEGREE = re.compile(r"(?:Ã\u201aÂ°|Â°|ï¿½|\ufffd{1,2}|[?ø¡░'*])(?=[CF]\b)")


@dataclass(frozen=True)
class Units:
    """The units of one quantity.

    Attributes
    ----------
    examples
        The main ones, for messages.
    scales
        For each spelling, how many of the base unit it is. A spelling in lower case stands for
        any case, so ``mW`` and ``MW`` can differ while ``kw`` covers ``kW`` and ``KW``.
    kinds
        Spellings that are not converted into each other, each with the name of its kind.
        A column may use one
        kind only; an empty name goes with any.
    """

    examples: str
    scales: Mapping[str, Fraction]
    kinds: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, examples: str, scales: Mapping[str, Fraction | int]) -> "Units":
        """Build from keys that each list spellings, apart by spaces."""
        spelled = {name: Fraction(by) for names, by in scales.items() for name in names.split()}
        return cls(examples, spelled)

    def scale(self, unit: str) -> Fraction | None:
        unit = _tidy(unit)
        listed = self.scales.get(unit) or self.scales.get(unit.lower())
        return listed or (Fraction(1) if unit.lower() in self.kinds else None)

    def kind(self, unit: str) -> str:
        return self.kinds.get(_tidy(unit).lower(), "")


def with_degree_sign(text: str) -> str:
    """Mend a garbled one.

    >>> with_degree_sign("CPU [Â°C]"), with_degree_sign("40.0'C")
    ('CPU [°C]', '40.0°C')
    """
    return _GARBLED_DEGREE.sub("°", text)


def _tidy(unit: str) -> str:
    return "".join(with_degree_sign(unit).split()).removesuffix(".")


#: What may stand for a unit of time, to say what ``01:30`` means.
CLOCK_LAYOUTS = ("hh:mm", "h:mm", "mm:ss", "m:ss")
SECONDS = Units.of(
    "ms, s, min, h or d",
    {
        "ns": Fraction(1, 10**9),
        "us µs μs": Fraction(1, 10**6),
        "ms msec millisecond milliseconds": Fraction(1, 1000),
        "s sec secs second seconds": 1,
        "m min mins minute minutes": 60,
        "h hr hrs hour hours": 3600,
        "d day days": 86_400,
        "wk week weeks": 604_800,
    },
)
