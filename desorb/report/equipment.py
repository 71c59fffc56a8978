"""What to buy, or what a rated plant has: in a table, and in the opening sentences."""

from collections.abc import Iterator, Mapping

from desorb.blocks.registry import is_network, type_named
from desorb.core.results.run import Designed, EquipmentRow, UnitKeys
from desorb.pricing.item_names import item_name
from desorb.report.display import Display, joined, shown
from desorb.report.document import Notes, Section, listing

_MACHINES = {"column_fan": "fan", "fan": "fan", "blower": "blower", "pump": "pump", "surface_aerator": "aerator"}
_WITH_EACH_COLUMN = ("shell", "internals", "packing", "column_fan", "pump", "tray_stripper")
_SIZES = {
    "diameter_m": "{} diameter",
    "height_m": "{} overall height",
    "air_flow_m3_per_s": "{} of air",
    "flow_m3_per_s": "{} of water",
    "area_m2": "{} of trays and sump",
    "pressure_Pa": "at {}",
    "head_m": "at {} of head",
}
# The keys that give a size the unit customary for its item, such as inches of water for a fan and psi for a blower.
_CUSTOMARY = {
    **{(kind, "pressure_Pa"): "fan_pressure_Pa" for kind in ("column_fan", "fan")},
    **{(kind, "volume_m3"): "bed_volume_m3" for kind in ("packing", "contactor", "ammonia_tower")},
}
_MOST_NAMED = 3


def _tank(unit: UnitKeys, display: Display) -> str:
    if "tank" in unit:
        return f"tank {unit['tank']}"
    words = "an existing tank" if unit.get("existing") else "a new tank"
    if unit.get("volume_m3"):
        words += f" of {display.text('volume_m3', unit['volume_m3'])}"
    return words


def phrase(unit: UnitKeys, display: Display) -> str | None:
    """A treatment unit in a few words; None for anything else."""
    summary = type_named(unit["type"]).summary_of(unit)
    if summary == "" or unit.get("built") is False:
        return None
    if summary is None:
        return f"a {unit['type'].replace('_', ' ')}"
    values = {key: display.text(key, value) for key, value in unit.items() if not isinstance(value, dict | list)}
    if "chemical" in unit:
        values |= {"chemical": unit["chemical"].replace("_", " ")}
    if "largest_dose_ug_per_L" in unit:
        values["dose_ug_per_L"] = f"up to {values['largest_dose_ug_per_L']}"
    count = unit.get("columns", unit.get("count", unit.get("stages")))
    plural = "" if count == 1 else "s"
    standing = "existing " if unit.get("existing") else ""
    spares = ""
    if unit.get("standby"):
        spares = f" (and {unit['standby']} spare)"
    overall = ""
    if "overall_height_m" in unit:
        overall = f" and {values['overall_height_m']} overall height,"
    values["tank"] = _tank(unit, display)
    return summary.format(**values, s=plural, standing=standing, spares=spares, overall=overall)


def _few(phrases: list[str], rest: str) -> list[str]:
    unnamed = len(phrases) - _MOST_NAMED
    if unnamed > 1:
        return [*phrases[:_MOST_NAMED], f"{unnamed} more {rest}"]
    return phrases


def _size(item: EquipmentRow, display: Display) -> str:
    """All but the power, which has a place of its own."""
    words = [
        _SIZES.get(key, "{}").format(display.text(_CUSTOMARY.get((item["kind"], key), key), size))
        for key, size in item["size"].items()
        if key not in ("power_W", "dollars")
    ]
    return ", ".join(words).replace(", at ", " at ")


def _machine(item: EquipmentRow, display: Display) -> str:
    duties = [_size(item, display)]
    if "power_W" in item["size"]:
        duties.append(display.text("power_W", item["size"]["power_W"]))
    duty = ", ".join(filter(None, duties))
    machine = f"{shown(item['count'])} {_MACHINES[item['kind']]}"
    if item["count"] == 1:
        return f"{machine} ({duty})"
    return f"{machine}s (each {duty})"


def _leave_out(names: str, leaves_out_aerators: bool) -> str:
    if names and leaves_out_aerators:
        return f"Leave out {names}, and every other aerator in the network."
    if leaves_out_aerators:
        return "Leave out every other aerator in the network."
    if names:
        return f"Leave out {names}."
    return "Every optional unit is needed."


def _treatment(plant: Designed, display: Display) -> str:
    units: Mapping[str, UnitKeys] = plant["units"]
    phrases = {name: words for name, unit in units.items() if (words := phrase(unit, display))}
    if plant["status"] == "solved":
        tanks = (each for unit in units.values() if is_network(unit) for each in unit["tanks"].items())
        fixed = [
            f"aeration at a given rate in tank {name}"
            for name, tank in tanks
            if tank["built"] and "aerator" not in tank
        ]
        return f"The plant has {'; '.join(_few([*phrases.values(), *fixed], 'units')) or 'no treatment'}."
    standing = [name for name in phrases if "standby" in units[name] and units[name].get("existing")]
    if "left_out" in plant:
        for name in phrases:
            if "tank" not in units[name]:
                phrases[name] += f" ('{name}')"
    by_verb = {
        "Use": [phrases[name] for name in standing],
        "Build": [phrases[name] for name in phrases if name not in standing],
    }
    sentences = [f"{verb} {'; '.join(_few(each, 'units'))}." for verb, each in by_verb.items() if each]
    left_out = joined(_few([f"'{name}'" for name in plant.get("left_out", ()) if "tank" not in units[name]], "units"))
    if "left_out" in plant and phrases:
        leaves_out_aerators = any("tank" in units[name] for name in plant["left_out"])
        sentences.append(_leave_out(left_out, leaves_out_aerators))
    return " ".join(sentences) or "Build no treatment."


def opening(plant: Designed, display: Display) -> str:
    """The vessels, then the machines."""
    machines = [_machine(item, display) for item in plant.get("equipment", []) if item["kind"] in _MACHINES]
    words = _treatment(plant, display)
    if machines:
        words += f" It takes {joined(_few(machines, 'machines'))}."
    return words


def _entry(item: EquipmentRow, plant: Designed, display: Display) -> dict[str, object]:
    unit: UnitKeys = plant["units"][item["unit"]] if item["unit"] else {}
    size = _size(item, display)
    described = {
        "packing": f"{size} of {unit.get('packing')}",
        "site": f"clearwell, pipes, building, wiring, engineering and contingency for {size}",
        "controls": "panel, power feed and telemetry",
        "allowances": "wiring, engineering and contingency",
        "baffle": f"in a tank of {size}",
        "drive": "variable speed",
    }
    if item["kind"] == "tray_stripper":
        described["tray_stripper"] = f"{unit['trays']} trays of {display.text('tray_area_m2', unit['tray_area_m2'])}"
    entry: dict[str, object] = {
        "item": item_name(item["item"]),
        "count": item["count"],
        "size": described.get(item["kind"], size),
    }
    if item["existing"]:
        entry["item"] = f"{entry['item']} (existing)"
    else:
        entry["capital"] = item["capital"]
    if item["kind"] in _WITH_EACH_COLUMN and unit.get("standby"):
        trains = unit.get("columns", unit.get("count")) + unit["standby"]  # each may take several machines
        entry["spares"] = round(item["count"] * unit["standby"] / trains)
    if item["kind"] != "drive":
        entry["power_W"] = item["size"].get("power_W")
    return entry


def _notes(plant: Designed, items: list[EquipmentRow]) -> Iterator[str]:
    if any(item["kind"] in _MACHINES for item in items):
        if plant["cost"].get("has_nameplate_motors"):
            yield "Each new motor is the next nameplate above the power that it draws."
        else:
            yield "Motor power is what each machine draws, or that of the smallest sold. It is no nameplate rating."
        if "seasons" in plant:
            yield "Each machine is the largest that any period needs."
    if any(item["existing"] for item in items):
        yield "For an existing machine this is the duty that it must meet; check it against the nameplate."


def section(plant: Designed, display: Display) -> Section:
    items = plant.get("equipment", [])
    is_to_buy = plant["status"] == "optimal" and not all(item["existing"] for item in items)
    title = "What to buy" if is_to_buy else "What the plant has"
    keys = {
        "item": "",
        "count": "",
        "spares": "of which spare",
        "size": "size of each",
        "power_W": "motor power of each",
        "capital": f"all, installed [{plant['cost']['currency']}]",
    }
    table = listing(title, [_entry(item, plant, display) for item in items], keys, display, brief=True)
    table.asides_on_phone = ["size of each"]
    return Section(title, [table, Notes("", list(_notes(plant, items)), brief=True)])
