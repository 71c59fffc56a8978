"""The inputs of a scenario, which the user wrote in any unit. Only metric ones change, and only under US units."""

import re
from contextlib import suppress

from desorb.core import dimensions as dim
from desorb.core.errors import CaseError
from desorb.core.measures import Measure
from desorb.core.quantities import conversion, number_and_unit
from desorb.report.display import Display, shown

_HEADER = re.compile(r"(?P<path>.*?)\s*[\[(](?P<unit>[^\[\]]+)[\])]")
_CUSTOMARY = re.compile(r"(?i)gp[md]|mgd|gal|cf[ms]|ft|feet|lb|psi|\b(?:MG|in|inwc|hp)\b|F$")
_CONVERTED = (
    dim.FLOW, dim.LENGTH, dim.TEMPERATURE, dim.VOLUME, dim.AREA, dim.PRESSURE, dim.GRADIENT, dim.POWER,
    dim.POWER_DENSITY, dim.MASS, dim.MASS_RATE, dim.SPEED, dim.SPECIFIC_AREA, dim.LIQUID_LOADING,
)  # fmt: skip


def _converted(path: str, unit: str, display: Display) -> Measure | None:
    if display.system == "SI" or not unit or _CUSTOMARY.search(unit):
        return None
    setting = path.rpartition(".")[2]
    dimensions = (dim.LIQUID_LOADING,) if "loading" in setting else _CONVERTED
    for dimension in dimensions:
        with suppress(CaseError):
            scale, offset = conversion(unit, dimension)
            wanted = display.measure(setting + dimension.suffix)
            return Measure(wanted.unit, scale * wanted.scale, wanted.of(offset))
    return None


def input_measure(header: str, display: Display) -> tuple[str, Measure]:
    """A column's header and conversion."""
    found = _HEADER.fullmatch(header)
    if found and (measure := _converted(found["path"], found["unit"], display)):
        return f"{found['path']} [{measure.unit}]", measure
    return header, Measure()


def input_cell(path: str, cell: object, display: Display) -> object:
    if display.system == "US" and isinstance(cell, str):
        with suppress(CaseError):  # text that is no quantity stays as it is
            number, unit = number_and_unit(cell, "")
            if measure := _converted(path, unit, display):
                return f"{shown(measure.of(number))} {measure.unit}"
    return cell
