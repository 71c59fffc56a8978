"""A quantity as a form shows it: a number, and a unit in the reader's system with others to choose from."""

import re
from dataclasses import dataclass

from desorb.core.dimensions import Dimension
from desorb.core.errors import CaseError
from desorb.core.quantities import conversion, number_and_unit, read_quantity
from desorb.properties.compounds import RADON
from desorb.report.display import Display

# By the unit that the models work in. Each is offered only where the setting takes it.
_OFFERED = {
    "m3/s": "m³/h, L/s, L/min, m³/d, ML/d, m³/s, gpm, MGD, cfm",
    "m": "m, mm, µm, ft, in",
    "m2": "m², ft²",
    "m3": "m³, gal, MG, ft³",
    "K": "°C, °F",
    "Pa": "kPa, Pa, atm, psi, in H₂O",
    "Pa/m": "Pa/m, in H₂O/ft",
    "kg/m2/s": "kg/m²/s, gpm/ft²",
    "m/s": "m/h, m/min, m/s, gpm/ft², ft/s",
    "W": "kW, hp",
    "kg": "kg, lb",
    "kg/s": "kg/h, kg/d, lb/d",
    "ug/L": "µg/L, mg/L, meq/L, pCi/L, Bq/L",
    "s": "min, h, d",
    "1/s": "1/s, 1/h, 1/d",
}
_ACTIVITIES = ("pCi/L", "Bq/L")
_CUSTOMARY = re.compile(r"(?i:gpm|mgd|cfm|ft|feet|gal|psi|\bin\b|inch|hp|lb|pci|(deg|°|^) ?F$)|^MG$")


@dataclass(frozen=True)
class Amount:
    number: str
    unit: str
    units: list[str]
    written: str = ""  # as the case has it

    def __str__(self) -> str:
        return f"{self.number} {self.unit}".strip()


def _takes(dimension: Dimension, unit: str) -> bool:
    try:
        conversion(unit, dimension)
    except CaseError:
        return False
    return True


def _usual_unit(name: str, dimension: Dimension, display: Display) -> str:
    shown = display.of_solute(name).measure(name + dimension.suffix).unit
    own = number_and_unit(dimension.example, "")[1]
    if dimension.unit in ("1/s", "s") or not dimension.unit or not _takes(dimension, shown):
        return own
    return "mg/L" if name in ("chlorine", "TOC") else shown


def in_unit(value: float, unit: str, dimension: Dimension) -> str:
    scale, offset = conversion(unit, dimension) if unit else (1, 0)
    return f"{round((value - offset) / scale, 12):.5g}"


def amount(written: object, name: str, dimension: Dimension, display: Display) -> Amount:
    """Text that is no quantity is shown whole, for the user to mend."""
    usual = _usual_unit(name, dimension, display)
    units = [each for each in _OFFERED.get(dimension.unit, "").split(", ") if each and _takes(dimension, each)]
    units = [each for each in units if (each in _ACTIVITIES) == (name == RADON)]
    number = "" if written is None else str(written)
    unit = usual
    try:
        value = read_quantity(written, dimension)
        typed = number_and_unit(written, "")
    except CaseError:
        typed = 0, ""
    if typed[1] and dimension.unit:
        is_foreign = bool(_CUSTOMARY.search(typed[1])) != (display.system == "US") == bool(_CUSTOMARY.search(usual))
        number, unit = (in_unit(value, usual, dimension), usual) if is_foreign else (f"{typed[0]:.12g}", typed[1])
    if unit and unit not in units and _takes(dimension, unit):  # the menu's spelling of the same unit
        unit = next((each for each in units if conversion(each, dimension) == conversion(unit, dimension)), unit)
    return Amount(
        number, unit, list(dict.fromkeys([unit, *units])) if unit else [], "" if written is None else str(written)
    )
