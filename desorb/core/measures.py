"""The kinds of quantity that a result holds, and the units that people read each in."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

from desorb.core.dimensions import ACTIVITIES, FOOT, POUND, unit_suffix
from desorb.core.fields import Word

SYSTEM = Word(doc="", words=("SI", "US"))
USUAL_DENSITY = 998.2  # kg/m3 of water at 20 degC
_GALLON = 3.785411784e-3  # m3
_INCH_OF_WATER = 249.089  # Pa
_HORSEPOWER = 0.7457  # kW
_PICOCURIE = dict(ACTIVITIES)["pci/l"]  # Bq
_Cell = TypeVar("_Cell")


@dataclass(frozen=True)
class Measure:
    """A unit on display: the result's number times `scale`, plus `offset`."""

    unit: str = ""
    scale: float = 1.0
    offset: float = 0.0

    def of(self, value: _Cell) -> _Cell | float:
        """A number converted; anything else as it is."""
        if isinstance(value, bool) or not isinstance(value, int | float) or (self.scale, self.offset) == (1, 0):
            return value
        return value * self.scale + self.offset


@dataclass(frozen=True)
class QuantityKind:
    """A dimension, told apart as far as its customary units differ: air flows in cfm, and water in gpm."""

    name: str
    unit: str  # in a result
    metric: Measure
    customary: Measure | None = None
    keys: str = ""  # a pattern that picks its result keys out of those in the same unit

    @property
    def ending(self) -> str:
        return unit_suffix(self.unit).replace(" ", "_")


_BULK = "dose|most_TOC|alkalinity|calcium|tds|precipitation|inorganic_carbon|free_dioxide|^iron|^manganese"
_SHARES = (
    r"^(flooding|removal\w*|free_ammonia|safety_margin|(?!tray)\w*efficiency|fractions|speciation|chlor\w+_loss\w*)$"
)
_GPM_PER_SQUARE_FOOT = Measure("gpm/ft²", 60 * FOOT**2 / _GALLON)
_LOADING_BY_MASS = Measure("kg/m²/s")
# The first that fits a key counts.
_KINDS = (
    QuantityKind("rate of reaction", "ug/L/h", Measure("µg/L/h")),
    QuantityKind("bulk concentration", "ug/L", Measure("mg/L", 1e-3), keys=_BULK),
    QuantityKind("concentration", "ug/L", Measure("µg/L")),
    QuantityKind("molarity", "mol/L", Measure("mmol/L", 1000)),
    QuantityKind("activity", "Bq/L", Measure("Bq/L"), Measure("pCi/L", 1 / _PICOCURIE)),
    QuantityKind("activity flow", "Bq/s", Measure("Bq/s"), Measure("pCi/s", 1 / _PICOCURIE)),
    QuantityKind("yearly mass", "kg/year", Measure("kg/year"), Measure("lb/year", 1 / POUND)),
    QuantityKind("concentration in air", "ug/m3", Measure("µg/m³")),
    QuantityKind("liquid loading", "kg/m2/s", _LOADING_BY_MASS, _GPM_PER_SQUARE_FOOT, "liquid"),
    QuantityKind("gas loading", "kg/m2/s", _LOADING_BY_MASS, Measure("lb/h/ft²", 3600 * FOOT**2 / POUND)),
    QuantityKind("daily volume", "m3/s", Measure("L/d", 86_400_000), Measure("gal/d", 86_400 / _GALLON), "intake"),
    QuantityKind(
        "air flow", "m3/s", Measure("m³/h", 3600), Measure("cfm", 60 / FOOT**3), "air|ventilation|breathing|fan"
    ),
    QuantityKind("water flow", "m3/s", Measure("m³/h", 3600), Measure("gpm", 60 / _GALLON)),
    QuantityKind("mass flow", "kg/s", Measure("kg/d", 86400), Measure("lb/d", 86400 / POUND)),
    QuantityKind("solute flow", "mg/s", Measure("kg/d", 0.0864), Measure("lb/d", 0.0864 / POUND)),
    QuantityKind("hydraulic loading", "m/s", Measure("m/h", 3600), _GPM_PER_SQUARE_FOOT, "water.loading"),
    QuantityKind("wall rate", "m/s", Measure("m/d", 86400), Measure("ft/d", 86400 / FOOT), "wall"),
    QuantityKind("speed", "m/s", Measure("m/s"), Measure("ft/s", 1 / FOOT)),
    QuantityKind("hourly rate", "1/s", Measure("1/h", 3600), keys="loss|settling"),
    QuantityKind("daily rate", "1/s", Measure("1/d", 86400), keys="decay"),
    QuantityKind("rate", "1/s", Measure("1/s")),
    QuantityKind("pressure gradient", "Pa/m", Measure("Pa/m"), Measure("in H₂O/ft", FOOT / _INCH_OF_WATER)),
    QuantityKind("area per volume", "m2/m3", Measure("m²/m³"), Measure("ft²/ft³", FOOT)),
    QuantityKind("power per volume", "W/m3", Measure("W/m³"), Measure("hp/1000 ft³", FOOT**3 / _HORSEPOWER)),
    QuantityKind("usage rate", "kg/m3", Measure("g/m³", 1000), Measure("lb/1000 gal", 1000 * _GALLON / POUND)),
    QuantityKind("Henry constant", "atm m3/mol", Measure("atm m³/mol")),
    QuantityKind("yearly energy", "kWh/year", Measure("kWh/year")),
    QuantityKind("packing factor", "1/ft", Measure("1/ft")),
    QuantityKind("absorbance", "1/cm", Measure("1/cm")),
    QuantityKind("droplet size", "m", Measure("µm", 1e6), keys="droplet"),
    QuantityKind("small length", "m", Measure("mm", 1000), Measure("in", 12 / FOOT), "size|thickness"),
    QuantityKind("length", "m", Measure("m"), Measure("ft", 1 / FOOT)),
    QuantityKind("area", "m2", Measure("m²"), Measure("ft²", FOOT**-2)),
    QuantityKind("bed volume", "m3", Measure("m³"), Measure("ft³", FOOT**-3), "packed|bed"),
    QuantityKind("volume", "m3", Measure("m³"), Measure("gal", 1 / _GALLON)),
    QuantityKind("mass", "kg", Measure("kg"), Measure("lb", 1 / POUND)),
    QuantityKind("temperature", "K", Measure("°C", 1, -273.15), Measure("°F", 1.8, -459.67)),
    QuantityKind("draught", "Pa", Measure("Pa"), Measure("in H₂O", 1 / _INCH_OF_WATER), "drop|fan"),
    QuantityKind("pressure", "Pa", Measure("kPa", 1e-3), Measure("psi", 1 / 6894.757)),
    QuantityKind("machine power", "W", Measure("kW", 1e-3), Measure("hp", 1e-3 / _HORSEPOWER)),
    QuantityKind("power", "kW", Measure("kW"), Measure("hp", 1 / _HORSEPOWER)),
    QuantityKind("long time", "s", Measure("d", 1 / 86400), keys="life|^age"),
    QuantityKind("short time", "s", Measure("min", 1 / 60), keys="^least_residence|^quality_step|^shower"),
    QuantityKind("time", "s", Measure("h", 1 / 3600)),
    QuantityKind("hours", "h", Measure("h")),
    QuantityKind("angle", "deg", Measure("°")),
    QuantityKind("bed density", "", Measure("kg/m³"), Measure("lb/ft³", FOOT**3 / POUND), "^bed_density$"),
    QuantityKind("share", "", Measure("%", 100), keys=_SHARES),
)
PLAIN = QuantityKind("number", "", Measure())
KIND_NAMED = {kind.name: kind for kind in (*_KINDS, PLAIN)}


@lru_cache(maxsize=4096)
def kind_of_key(key: str) -> QuantityKind:
    """
    >>> kind_of_key("air_flow_m3_per_s").name, kind_of_key("flow_m3_per_s").name, kind_of_key("columns").name
    ('air flow', 'water flow', 'number')
    """
    return next((kind for kind in _KINDS if key.endswith(kind.ending) and re.search(kind.keys, key)), PLAIN)


class Measures:
    """SI or US customary units. A loading by volume needs the density of the water."""

    def __init__(self, system: str = "SI", water_density: float = USUAL_DENSITY) -> None:
        self.system = SYSTEM.read(system)
        self.water_density = water_density

    def for_kind(self, kind: QuantityKind) -> Measure:
        if self.system == "SI" or kind.customary is None:
            return kind.metric
        if kind.name == "liquid loading":
            return Measure(kind.customary.unit, kind.customary.scale / self.water_density)
        return kind.customary
