"""A design's sizes as they are printed: those of the rounded design that the search found to pass."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, cast

from desorb.core.results.run import SHARES, AsPrinted, Designed, EquipmentRow, PrintedSize, UnitResults
from desorb.report.display import Size

# The keys of a unit that each size of its equipment may be a whole part of.
_OF_EQUIPMENT = {
    "diameter_m": ("diameter_m",),
    "volume_m3": ("volume_m3",),
    "air_flow_m3_per_s": ("air_flow_m3_per_s", "ventilation_flow_m3_per_s"),
    "flow_m3_per_s": ("recirculation_flow_m3_per_s",),
}


class PrintedSizes:
    """A size is found by its exact value, so one that is not the design's own, as at another flow, stays as it is."""

    def __init__(self, as_printed: AsPrinted | None, system: str) -> None:
        rounding = (as_printed or {}).get(system)
        self._periods = rounding["periods"] if rounding else []
        self._figures = rounding["figures"] if rounding else 3

    def _in_each_period(self, unit: str, key: str) -> Iterator[PrintedSize]:
        for units in self._periods:
            if key in units.get(unit, ()):
                yield units[unit][key]

    def _size(self, value: float, found: PrintedSize, parts: int = 1) -> Size:
        return Size(value, found["value"] / parts, found["side"], max(self._figures, found.get("figures", 0)))

    def of(self, unit: str, key: str, value: Any) -> Any:
        for found in self._in_each_period(unit, key.removeprefix("largest_")):
            if isinstance(value, float) and math.isclose(value, found["exact"], rel_tol=1e-6, abs_tol=1e-9):
                return self._size(value, found)
        return value

    def _unit(self, name: str, unit: Mapping[str, Any]) -> dict[str, Any]:
        printed = {key: self.of(name, key, value) for key, value in unit.items()}
        for key in unit.keys() & SHARES:
            printed[key] = {label: self.of(name, f"{key}.{label}", share) for label, share in unit[key].items()}
        return printed

    def _units(self, units: UnitResults) -> UnitResults:
        return cast(UnitResults, {name: self._unit(name, unit) for name, unit in units.items()})

    def _of_one(self, unit: str, key: str, value: float) -> float:
        """The size of one of several machines that share a duty."""
        for own_key in _OF_EQUIPMENT.get(key, ()):
            for found in self._in_each_period(unit, own_key):
                parts = round(found["exact"] / value) if value else 0
                if parts and math.isclose(parts * value, found["exact"], rel_tol=1e-6):
                    return self._size(value, found, parts)
        return value

    def _item(self, row: EquipmentRow) -> EquipmentRow:
        return {**row, "size": {key: self._of_one(row["unit"] or "", key, size) for key, size in row["size"].items()}}

    def in_plant(self, plant: Designed) -> Designed:
        if not self._periods:
            return plant
        printed = plant.copy()
        printed["units"] = self._units(plant["units"])
        printed["equipment"] = list(map(self._item, plant["equipment"]))
        if seasons := plant.get("seasons"):
            printed["seasons"] = seasons.copy()
            printed["seasons"]["periods"] = [
                {**each, "units": self._units(each["units"])} for each in seasons["periods"]
            ]
        return printed
