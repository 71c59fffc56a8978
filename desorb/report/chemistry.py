"""The pH, the scale and the radon along a plant."""

from collections.abc import Iterator, Mapping

from desorb.core.results.run import Designed, UnitKeys
from desorb.properties.compounds import CO2
from desorb.report.display import Display
from desorb.report.document import Block, Notes, listing

_KEYS = {
    "after": "",
    "pH": "",
    "alkalinity_ug_per_L": "alkalinity as CaCO₃",
    "free_dioxide_ug_per_L": "free CO₂",
    "calcite_saturation_index": "saturation index",
    "calcite_precipitation_potential_ug_per_L": "can precipitate",
    "scale_kg_per_year": "scale, at most",
}
_OVER_THE_YEAR = "The water is that of {}. Any scale is added up over all periods."
_ASSUMED = "The pH is assumed not to change in an aerator. Give the feed's `alkalinity` to have it computed."


def _entry(name: str, unit: UnitKeys) -> dict[str, object]:
    outlet = unit["outlet"]
    indices = {key: round(outlet[key], 2) + 0.0 for key in ("pH", "calcite_saturation_index") if key in outlet}
    dioxide = {"free_dioxide_ug_per_L": outlet["solutes_ug_per_L"].get(CO2)}
    return {"after": name, **outlet, **indices, **dioxide, "scale_kg_per_year": unit.get("scale_kg_per_year")}


def blocks(plant: Designed, display: Display) -> Iterator[Block]:
    units: Mapping[str, UnitKeys] = {name: unit for name, unit in plant["units"].items() if "tank" not in unit}
    entries = [_entry(name, unit) for name, unit in units.items() if "outlet" in unit and unit.get("built", True)]
    if "alkalinity_ug_per_L" in entries[0]:
        yield listing("pH and scale", entries, _KEYS, display, brief=True)
        if "seasons" in plant:
            yield Notes("", [_OVER_THE_YEAR.format(plant["seasons"]["governing"])], brief=True)
    elif plant.get("pH_assumed") and any("off_gas" in unit for unit in units.values()):
        yield Notes("", [_ASSUMED], brief=True)
    if "radon_Bq_per_L" in entries[0]:
        limits = {
            row["unit"]: row["limit"] for row in plant["limits"] if row["measure"] == "Bq/L" and row["sense"] == "max"
        }
        entries = [entry | {"limit_Bq_per_L": limits.get(str(entry["after"]))} for entry in entries]
        yield listing("Radon", entries, dict.fromkeys(("after", "radon_Bq_per_L", "limit_Bq_per_L"), ""), display, True)
