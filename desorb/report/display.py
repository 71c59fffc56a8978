"""Result keys as labels, and their values in SI or US customary units."""

import math
import re
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from typing import TypeVar

from desorb.core.dimensions import ACTIVITIES, BECQUEREL, FOOT, POUND
from desorb.core.fields import Word
from desorb.core.numerals import significant
from desorb.properties.compounds import RADON

SYSTEM = Word(doc="", words=("SI", "US"))
_GALLON = 3.785411784e-3
_INCH_OF_WATER = 249.089
_HORSEPOWER = 0.7457
_PICOCURIE = dict(ACTIVITIES)["pci/l"]
_Cell = TypeVar("_Cell")
_USUAL_DENSITY = 998.2  # kg/m3 of water at 20 degC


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


# For a water of density 1; a `Display` divides by that of its own water.
_BY_VOLUME = Measure("gpm/ft²", 60 * FOOT**2 / _GALLON)
# A key's ending, a pattern its name must match, and its SI and US measures. The first match counts.
_MEASURES = (
    ("_ug_per_L_per_h", "", Measure("µg/L/h"), None),
    (
        "_ug_per_L",
        "dose|alkalinity|calcium|tds|precipitation|inorganic_carbon|free_dioxide|^iron|^manganese",
        Measure("mg/L", 1e-3),
        None,
    ),
    ("_ug_per_L", "", Measure("µg/L"), None),
    ("_mol_per_L", "", Measure("mmol/L", 1000), None),
    ("_Bq_per_L", "", Measure("Bq/L"), Measure("pCi/L", 1 / _PICOCURIE)),
    ("_Bq_per_s", "", Measure("Bq/s"), Measure("pCi/s", 1 / _PICOCURIE)),
    ("_kg_per_year", "", Measure("kg/year"), Measure("lb/year", 1 / POUND)),
    ("_ug_per_m3", "", Measure("µg/m³"), None),
    ("_kg_per_m2_per_s", "liquid", Measure("kg/m²/s"), _BY_VOLUME),
    ("_kg_per_m2_per_s", "", Measure("kg/m²/s"), Measure("lb/h/ft²", 3600 * FOOT**2 / POUND)),
    ("_m3_per_s", "air|ventilation", Measure("m³/h", 3600), Measure("cfm", 60 / FOOT**3)),
    ("_m3_per_s", "", Measure("m³/h", 3600), Measure("gpm", 60 / _GALLON)),
    ("_m3_per_d", "", Measure("L/d", 1000), Measure("gal/d", 1 / _GALLON)),
    ("_kg_per_s", "", Measure("kg/d", 86400), Measure("lb/d", 86400 / POUND)),
    ("_mg_per_s", "", Measure("kg/d", 0.0864), Measure("lb/d", 0.0864 / POUND)),
    ("_m_per_s", "water.loading", Measure("m/h", 3600), Measure("gpm/ft²", 60 * FOOT**2 / _GALLON)),
    ("_m_per_s", "", Measure("m/s"), Measure("ft/s", 1 / FOOT)),
    ("_per_s", "loss|settling", Measure("1/h", 3600), None),
    ("_per_s", "", Measure("1/s"), None),
    ("_Pa_per_m", "", Measure("Pa/m"), Measure("in H₂O/ft", FOOT / _INCH_OF_WATER)),
    ("_m2_per_m3", "", Measure("m²/m³"), Measure("ft²/ft³", FOOT)),
    ("_W_per_m3", "", Measure("W/m³"), Measure("hp/1000 ft³", FOOT**3 / _HORSEPOWER)),
    ("_kg_per_m3", "", Measure("g/m³", 1000), Measure("lb/1000 gal", 1000 * _GALLON / POUND)),
    ("_atm_m3_per_mol", "", Measure("atm m³/mol"), None),
    ("_kWh_per_year", "", Measure("kWh/year"), None),
    ("_per_ft", "", Measure("1/ft"), None),
    ("_per_cm", "", Measure("1/cm"), None),
    ("_m", "droplet", Measure("µm", 1e6), None),
    ("_m", "size|thickness", Measure("mm", 1000), Measure("in", 12 / FOOT)),
    ("_m", "", Measure("m"), Measure("ft", 1 / FOOT)),
    ("_m2", "", Measure("m²"), Measure("ft²", FOOT**-2)),
    ("_m3", "packed|bed", Measure("m³"), Measure("ft³", FOOT**-3)),
    ("_m3", "", Measure("m³"), Measure("gal", 1 / _GALLON)),
    ("_kg", "", Measure("kg"), Measure("lb", 1 / POUND)),
    ("_K", "", Measure("°C", 1, -273.15), Measure("°F", 1.8, -459.67)),
    ("_Pa", "drop|fan", Measure("Pa"), Measure("in H₂O", 1 / _INCH_OF_WATER)),
    ("_Pa", "", Measure("kPa", 1e-3), Measure("psi", 1 / 6894.757)),
    ("_W", "", Measure("kW", 1e-3), Measure("hp", 1e-3 / _HORSEPOWER)),
    ("_kW", "", Measure("kW"), Measure("hp", 1 / _HORSEPOWER)),
    ("_s", "life", Measure("d", 1 / 86400), None),
    ("_s", "", Measure("h", 1 / 3600), None),
    ("_h", "", Measure("h"), None),
    ("_deg", "", Measure("°"), None),
    ("", "^bed_density$", Measure("kg/m³"), Measure("lb/ft³", FOOT**3 / POUND)),
    (
        "",
        r"^(flooding|removal\w*|free_ammonia|safety_margin|(?!tray)\w*efficiency|fractions|speciation|chlorine_loss\w*)$",
        Measure("%", 100),
        None,
    ),
)
_WORDS = {
    "air to water": "air-to-water ratio",
    "gas to liquid": "gas-to-liquid ratio",
    "unit air to water": "unit air-to-water ratio",
    "henry": "Henry constant",
    "kla": "KLa",
    "htu": "HTU",
    "ntu": "NTU",
    "hog": "HOG",
    "nog": "NOG",
    "toc": "TOC",
    "tds": "TDS",
    "thm": "THM",
    "uv254": "UV254",
    "lraa": "running annual average",
    "oel": "operational evaluation level",
}


class Display:
    def __init__(self, system: str = "SI", water_density: float = _USUAL_DENSITY) -> None:
        self.system = SYSTEM.read(system)
        self.water_density = water_density
        self._is_of_radon = False

    def of_solute(self, solute: object) -> "Display":
        """For levels that are all of one solute. Results hold radon's mass, and people know only its activity."""
        other = copy(self)
        other._is_of_radon = solute == RADON
        return other

    def split(self, key: str) -> tuple[str, Measure]:
        """A key's label and its measure."""
        name = key
        measure = Measure()
        for ending, pattern, metric, customary in _MEASURES:
            if key.endswith(ending) and re.search(pattern, key):
                name = key.removesuffix(ending)
                measure = customary if customary and self.system == "US" else metric
                break
        if self._is_of_radon and key.endswith("_ug_per_L") and measure.scale == 1:
            activity = self.measure("_Bq_per_L")
            measure = Measure(activity.unit, activity.scale / BECQUEREL)
        if measure is _BY_VOLUME:
            measure = Measure(measure.unit, measure.scale / self.water_density)
        words = name.replace("_", " ")
        return _WORDS.get(words) or " ".join(
            _WORDS.get(word, word).removesuffix(" constant") for word in words.split()
        ), measure

    def measure(self, key: str) -> Measure:
        return self.split(key)[1]

    def header(self, key: str, label: str = "") -> str:
        own, measure = self.split(key)
        return f"{label or own} [{measure.unit}]" if measure.unit else label or own

    def text(self, key: str, value: object) -> str:
        measure = self.measure(key)
        return f"{shown(measure.of(value))} {measure.unit}".strip()


def shown(value: object) -> str:
    """A cell for reading: three significant figures."""
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return significant(value) if math.isfinite(value) else "–"
    return f"{value:,}" if isinstance(value, int) and abs(value) > 9999 else printable(str(value))


def printable(text: str) -> str:
    """Users' text without the control characters that terminals obey and XML forbids."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]", " ", text)


def joined(words: Iterable[str], last: str = "and") -> str:
    """`a, b and c`"""
    listed = list(words)
    return f"{', '.join(listed[:-1])} {last} {listed[-1]}" if listed[1:] else "".join(listed)


def money(amount: float, currency: str) -> str:
    return f"{currency} {significant(amount / 1e6)} million" if amount >= 1e6 else f"{currency} {significant(amount)}"
