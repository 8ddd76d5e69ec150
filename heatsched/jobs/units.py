"""The units that job tables and temperature logs may carry."""

from fractions import Fraction

from core.tables.units import Units

WATTS = Units.of(
    "mW, W, kW or MW",
    {
        "uw µw μw microwatt microwatts": Fraction(1, 10**6),
        "mW milliwatt milliwatts": Fraction(1, 1000),
        "w watt watts": 1,
        "kw kilowatt kilowatts": 1000,
        "MW megawatt megawatts": 10**6,
    },
)

JOULES = Units.of(
    "J, kJ, Wh or kWh",
    {
        "uj µj μj": Fraction(1, 10**6),
        "mJ": Fraction(1, 1000),
        "j joule joules": 1,
        "kj": 1000,
        "MJ": 10**6,
        "gj": 10**9,
        "tj": 10**12,
        "mWh": Fraction(36, 10),
        "wh": 3600,
        "kwh": 3_600_000,
        "MWh": 3_600_000_000,
    },
)

_THOUSANDTHS = "m°c mºc mc mdegc millic millicelsius millidegree millidegrees"
#: The model holds on any temperature scale, so none is converted: ``limit`` and ``ambient`` are
#: on the table's own.
DEGREES = Units(
    "°C, m°C, °F or K",
    scales=dict.fromkeys(_THOUSANDTHS.split(), Fraction(1, 1000)),
    kinds={
        spelling: scale
        for scale, spellings in {
            "°C": f"°c ºc ˚c ℃ c degc deg_c celsius degreesc degreescelsius {_THOUSANDTHS}",
            "°F": "°f ºf ˚f ℉ f degf deg_f fahrenheit degreesf degreesfahrenheit",
            "K": "k °k kelvin",
            "": "° º deg degrees",
        }.items()
        for spelling in spellings.split()
    },
)
