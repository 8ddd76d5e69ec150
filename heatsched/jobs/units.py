"""The units that job tables and temperature logs may carry."""

from fractions import Fraction

from core.tables.units import Units

WATTS = Units.of(
    "mW, W, kW or MW",
    {
        "mW milliwatt milliwatts": Fraction(1, 1000),
        "w watt watts": 1,
        "kw kilowatt kilowatts": 1000,
        "MW megawatt megawatts": 10**6,
    },
)

#: The model holds on any temperature scale, so none is converted: ``limit`` and ``ambient`` are
#: on the table's own.
DEGREES = Units(
    "°C, °F or K",
    scales={},
    kinds={
        spelling: scale
        for scale, spellings in {
            "°C": "°c ºc ˚c ℃ c degc deg_c celsius degreesc degreescelsius",
            "°F": "°f ºf ˚f ℉ f degf deg_f fahrenheit degreesf degreesfahrenheit",
            "K": "k °k kelvin",
            "": "° º deg degrees",
        }.items()
        for spelling in spellings.split()
    },
)
