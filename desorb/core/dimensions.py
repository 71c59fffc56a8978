"""The kinds of quantity a setting can be, each with the unit the models work in.

That unit is SI, except for concentrations: ug/L (mg/m3) keeps them near 1 for any solver.
"""

from dataclasses import dataclass

INCH = 0.0254
FOOT = 0.3048
POUND = 0.45359237


def unit_suffix(unit: str) -> str:
    """What a result key ends in: `_m`, `_ug_per_L`, `_per_s`."""
    if not unit:
        return ""
    return f"_{unit}".replace("1/", "per_").replace("/", "_per_")


@dataclass(frozen=True, eq=False)
class Dimension:
    name: str
    unit: str
    example: str
    bare: str | None = None  # the unit that a case file means by a plain number; None asks for one
    also: tuple[tuple[str, float], ...] = ()  # customary units of another dimension, with their factor
    named: tuple[tuple[str, float], ...] = ()  # other units, in lower case, with their factor
    as_carbonate: float = 1.0  # of a concentration that is written `as CaCO3`; 0 refuses that

    @property
    def suffix(self) -> str:
        return unit_suffix(self.unit)


_WATER_DENSITY = 998.2  # kg/m3 at 20 degC, to read a loading given by volume

PURE = Dimension("plain number", "", "0.75", bare="")
ANGLE = Dimension("angle", "deg", "60 deg", bare="deg")
AREA = Dimension("area", "m2", "1.72 m2")
AIR_CONCENTRATION = Dimension("concentration in air", "ug/m3", "2 ug/m3")
CONCENTRATION = Dimension("concentration", "ug/L", "80 ug/L")
DOSE = Dimension("concentration", "ug/L", "20 mg/L", as_carbonate=0)
BECQUEREL = 1.7566e-10  # ug of radon-222, whose half-life is 3.8235 days
ACTIVITIES = (("bq/l", 1.0), ("kbq/m3", 1.0), ("bq/m3", 1e-3), ("kbq/l", 1e3), ("pci/l", 0.037), ("nci/l", 37.0))
# A solute's level. Radon's is written as an activity, and held as the mass that has it.
LEVEL = Dimension(
    "concentration", "ug/L", "80 ug/L", named=tuple((unit, BECQUEREL * each) for unit, each in ACTIVITIES)
)
# ug/L as CaCO3 in the German and French degrees, and in a grain for each US gallon.
_HARDNESS = {"°dh": 17_848.0, "dh": 17_848.0, "°dkh": 17_848.0, "dkh": 17_848.0, "°fh": 1e4, "gpg": 17_118.0}
_AS_BICARBONATE = ("mg/l as hco3", "mg/l hco3", "mg hco3/l", "mg/l as hco3-", "mg/l hco3-", "mg hco3-/l")
_CALCIUM_IN_CALCITE = 0.40043
ALKALINITY = Dimension(
    "alkalinity",
    "ug/L",
    "150 mg/L as CaCO3",
    named=(("meq/l", 50_043.5), ("mmol/l", 50_043.5), *((unit, 820.2) for unit in _AS_BICARBONATE), *_HARDNESS.items()),
)
CALCIUM = Dimension(
    "concentration",
    "ug/L",
    "60 mg/L",
    named=(
        ("meq/l", 20_039.0),
        ("mmol/l", 40_078.0),
        ("mg/l as ca", 1e3),
        ("mg ca/l", 1e3),
        *((unit, _CALCIUM_IN_CALCITE * each) for unit, each in _HARDNESS.items()),
    ),
    as_carbonate=_CALCIUM_IN_CALCITE,
)
DIFFUSIVITY = Dimension("diffusivity", "m2/s", "9e-10 m2/s")
FLOW = Dimension("flow", "m3/s", "450 m3/h")
GRADIENT = Dimension("pressure gradient", "Pa/m", "100 Pa/m")
DAILY_RATE = Dimension("rate", "1/s", "0.5 1/d")
HOURLY_RATE = Dimension("rate", "1/s", "0.38 1/h", bare="1/h")
LENGTH = Dimension("length", "m", "2.5 m")
LIQUID_LOADING = Dimension("loading", "kg/m2/s", "25 kg/m2/s", also=(("m/s", _WATER_DENSITY),))
MASS = Dimension("mass", "kg", "70 kg")
MASS_RATE = Dimension("mass flow", "kg/s", "0.5 kg/h")
MOLAR_MASS = Dimension("molar mass", "g/mol", "119.4 g/mol", bare="g/mol")
PACKING_FACTOR = Dimension("packing factor", "1/ft", "12 1/ft")
PER_CENTIMETRE = Dimension("absorbance", "1/cm", "0.05 1/cm", bare="1/cm")
POWER = Dimension("power", "W", "7.5 kW")
POWER_DENSITY = Dimension("power per volume", "W/m3", "65 W/m3")
PRESSURE = Dimension("pressure", "Pa", "1 atm")
RATE = Dimension("rate", "1/s", "0.003 1/s")
SPECIFIC_AREA = Dimension("area per volume", "m2/m3", "125 m2/m3")
SPEED = Dimension("speed", "m/s", "2 m/s")
TEMPERATURE = Dimension("temperature", "K", "20 degC")
TENSION = Dimension("surface tension", "N/m", "0.033 N/m")
TIME = Dimension("time", "s", "3.75 h")
VOLUME = Dimension("volume", "m3", "500 m3")
WALL_RATE = Dimension("speed", "m/s", "0.3 m/d")
