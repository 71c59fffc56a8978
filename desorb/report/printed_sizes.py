"""A design's sizes as they are printed: those of the rounded design that the search found to pass."""

import math
from collections.abc import Mapping
from typing import Any, cast

from desorb.core.results.run import AsPrinted, Designed, EquipmentRow, PrintedSize
from desorb.report.display import Size

_SHARES = ("fractions", "removal_by_solute")  # each holds settings that the search knows by other keys
_OF_EQUIPMENT = {"diameter_m": "diameter_m", "air_flow_m3_per_s": "_m3_per_s", "flow_m3_per_s": "recirculation_flow"}


class PrintedSizes:
    def __init__(self, as_printed: AsPrinted | None, system: str) -> None:
        rounding = (as_printed or {}).get(system)
        self._units = rounding["units"] if rounding else {}
        self._figures = rounding["figures"] if rounding else 3

    def _size(self, value: Any, found: PrintedSize | None, parts: int = 1) -> Any:
        """A value that is not the design's own, as at another flow, stays as it is."""
        if (
            found
            and isinstance(value, float)
            and math.isclose(parts * value, found["exact"], rel_tol=1e-6, abs_tol=1e-9)
        ):
            return Size(value, found["value"] / parts, found["side"], self._figures)
        return value

    def of(self, unit: str, key: str, value: Any) -> Any:
        return self._size(value, self._units.get(unit, {}).get(key))

    def share(self, unit: str, value: float) -> float:
        sizes = (self._size(value, found) for found in self._units.get(unit, {}).values())
        return next((size for size in sizes if isinstance(size, Size)), value)

    def _unit(self, name: str, unit: Mapping[str, Any]) -> dict[str, Any]:
        printed = {key: self.of(name, key, value) for key, value in unit.items()}
        for key in _SHARES:
            if isinstance(unit.get(key), dict):
                printed[key] = {label: self.share(name, share) for label, share in unit[key].items()}
        return printed

    def _of_one(self, unit: str, key: str, value: float) -> float:
        """The size of one of several machines that share a duty."""
        for own_key, found in self._units.get(unit, {}).items():
            if value and key in _OF_EQUIPMENT and _OF_EQUIPMENT[key] in own_key:
                size = self._size(value, found, max(round(found["exact"] / value), 1))
                if isinstance(size, Size):
                    return size
        return value

    def _item(self, row: EquipmentRow) -> EquipmentRow:
        return {**row, "size": {key: self._of_one(row["unit"] or "", key, size) for key, size in row["size"].items()}}

    def in_plant(self, plant: Designed) -> Designed:
        if not self._units:
            return plant
        units = {name: self._unit(name, unit) for name, unit in plant["units"].items()}
        return {**plant, "units": cast(Any, units), "equipment": list(map(self._item, plant["equipment"]))}
