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
    if name in ("chlorine", "chloramine", "TOC"):
        return "mg/L"
    return shown


def _offered_units(name: str, dimension: Dimension) -> list[str]:
    units = [each for each in _OFFERED.get(dimension.unit, "").split(", ") if each and _takes(dimension, each)]
    if name == RADON:
        return [each for each in units if each in _ACTIVITIES]
    return [each for each in units if each not in _ACTIVITIES]


def _is_in_system(unit: str, display: Display) -> bool:
    return bool(_CUSTOMARY.search(unit)) == (display.system == "US")


def in_unit(value: float, unit: str, dimension: Dimension) -> str:
    if unit:
        scale, offset = conversion(unit, dimension)
        value = (value - offset) / scale
    return f"{round(value, 12):.5g}"


def amount(written: object, name: str, dimension: Dimension, display: Display) -> Amount:
    """Text that is no quantity is shown whole, for the user to mend."""
    usual = _usual_unit(name, dimension, display)
    units = _offered_units(name, dimension)
    text = "" if written is None else str(written)
    number = text
    unit = usual
    try:
        value = read_quantity(written, dimension)
        typed_number, typed_unit = number_and_unit(written, "")
    except CaseError:
        typed_unit = ""
    if typed_unit and dimension.unit:
        if _is_in_system(usual, display) and not _is_in_system(typed_unit, display):
            number = in_unit(value, usual, dimension)
        else:
            number = f"{typed_number:.12g}"
            unit = typed_unit
    if not unit:
        return Amount(number, unit, [], text)
    if unit not in units and _takes(dimension, unit):  # the menu's spelling of the same unit
        unit = next((each for each in units if conversion(each, dimension) == conversion(unit, dimension)), unit)
    return Amount(number, unit, list(dict.fromkeys([unit, *units])), text)
