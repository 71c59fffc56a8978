"""A design held as it was built, so that scenarios change the water and not the equipment."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace

from desorb.assessment.cost import WHOLE_PLANT
from desorb.blocks.as_built import AsBuiltSetting
from desorb.blocks.registry import UNIT_TYPES
from desorb.cases import paths
from desorb.cases.case import Changes, LoadedCase
from desorb.cases.written import entry, key_in
from desorb.core.dimensions import unit_suffix
from desorb.core.errors import KeyPath, spelling
from desorb.core.results.run import Designed, RunResult, UnitKeys, designed, units_by_period
from desorb.core.trees import Tree, Written
from desorb.flowsheet.nodes import Node
from desorb.optimization.canosa_marti import roles
from desorb.optimization.codes import AIR_MUST_BE_TURNED_DOWN
from desorb.pricing.equipment import SIZE_UNITS

_SIZE_NAMES = {name + unit_suffix(unit): name for name, unit in SIZE_UNITS.items()}


def _sizes(result: RunResult) -> Tree:
    plant = designed(result)
    if plant is None:
        return {}
    periods = units_by_period(plant)
    flow = max(sum(unit["outlet"]["flow_m3_per_s"] for unit in units.values() if not unit["from"]) for units in periods)
    items = {
        row["item"]: {_SIZE_NAMES.get(key, key): size + 0.0 for key, size in row.get("priced_for", row["size"]).items()}
        for row in plant["equipment"]
    }
    return items | {WHOLE_PLANT: {"flow": flow}}


def _with_unit(case: LoadedCase, name: str, dropped: Iterable[str], added: Written) -> LoadedCase:
    keys = (key_in(case.raw, "units"), name)
    gone = set(map(spelling, (*dropped, *added)))
    kept = {key: value for key, value in entry(case.raw, "units")[name].items() if spelling(key) not in gone}
    return case.changed([(keys, kept | dict(added))])


def _setting_at(keys: KeyPath) -> tuple[str, str] | None:
    """The unit and the spelling of its setting, if the keys lead into one."""
    if spelling(keys[0]) == "units" and len(keys) > 2:
        return str(keys[1]), spelling(keys[2])
    return None


@dataclass(frozen=True)
class BuiltCase(LoadedCase):
    swapped: dict[str, tuple[AsBuiltSetting, ...]] = field(default_factory=dict)  # by unit
    sizing: frozenset[tuple[str, str]] = frozenset()  # the settings that make other equipment of it
    free_outlets: dict[str, list[str]] = field(default_factory=dict)  # by splitter, the largest fraction first

    def in_scenario(self, changes: Changes) -> LoadedCase:
        """A scenario may still change the equipment. That is then sized for the case's own water."""
        case: LoadedCase = self
        touched = {_setting_at(keys) for keys, _ in changes}
        for name, swaps in self.swapped.items():
            if displaced := [swap.new for swap in swaps if (name, spelling(swap.old)) in touched]:
                case = _with_unit(case, name, displaced, {})
        if rebuilt := [(keys, value) for keys, value in changes if _setting_at(keys) in self.sizing]:
            nominal = replace(case, held_sizes={}).changed(rebuilt).solve(details=False)
            case = replace(case, held_sizes=_sizes(nominal))
        return case.changed([*self._taking_the_rest(changes), *changes])

    def _taking_the_rest(self, changes: Changes) -> Changes:
        """Where a scenario sets a splitter's fraction, an outlet that the case left free makes up the whole."""
        freed = {}
        for keys, _ in changes:
            if (place := _setting_at(keys)) and place[0] in self.free_outlets:
                given = [other[3] for other, _ in changes if other[:3] == keys[:3]]
                freed[keys[:3]] = [way for way in self.free_outlets[place[0]] if way not in given][:1]
        return [((*keys, way), None) for keys, ways in freed.items() for way in ways]


def _as_designed(case: LoadedCase, plant: Designed) -> LoadedCase:
    if "procedure" not in plant:
        return case.as_built(plant.get("design", {}), plant.get("chosen", {}), plant.get("left_out"))
    _, name, _ = roles(case.flowsheet())
    column: UnitKeys = plant["units"][name]
    sizes = {key: column[key] for key in ("packing", "columns", "air_to_water", "kla_factor")}
    sizes |= {key: f"{column[f'{key}_m']!r} m" for key in ("diameter", "height")}
    model = [((key_in(case.raw, "cost"), "model"), plant["cost"]["model"])]
    return case.as_built({name: sizes}, {}).changed(model).without("procedure")


def _at_full_air(case: LoadedCase, swapped: Mapping[str, Sequence[AsBuiltSetting]]) -> LoadedCase:
    """The seasons without their own air and recirculation, since the largest machine is the one built."""
    swapped_keys = {
        (name, spelling(key)) for name, swaps in swapped.items() for swap in swaps for key in (swap.old, swap.new)
    }

    def unless_swapped(path: str) -> str | None:
        if _setting_at(paths.resolve(case.raw, path).keys) in swapped_keys:
            return None
        return path

    return case.with_period_paths(unless_swapped)


def _with_doses(case: LoadedCase, plant: Designed) -> LoadedCase:
    """Each period keeps the dose that was chosen for it, since more of a chemical is not always safer."""
    periods: Sequence[UnitKeys] = plant["seasons"]["periods"] if case.settings["seasons"] else ()
    dosing = [name for name, settings in plant.get("design", {}).items() if "dose" in settings]
    seasons = key_in(case.raw, "seasons")
    changes = []
    for period in periods:
        for name in dosing:
            target = paths.varied(case.raw, f"{seasons}.{period['name']}.{name}.dose")
            dose = period["units"][name]["dose_ug_per_L"]
            changes.append((target.keys, f"{dose!r} ug/L"))
    return case.changed(changes)


def _with_own_air(case: LoadedCase, plant: Designed, nodes: Mapping[str, Node]) -> LoadedCase:
    """Each period keeps the air that it was given, where full air would break a limit."""
    if not case.settings["seasons"] or not AIR_MUST_BE_TURNED_DOWN.among(plant["diagnostics"]):
        return case
    seasons = key_in(case.raw, "seasons")
    changes = []
    for period in plant["seasons"]["periods"]:
        for name, node in nodes.items():
            for swap in node.unit_type.as_built_settings(node.settings, [period["units"][name]]):
                if getattr(node.unit_type.fields[swap.old], "operating", False):
                    target = paths.varied(case.raw, f"{seasons}.{period['name']}.{name}.{swap.new}")
                    changes.append((target.keys, swap.value))
    return case.changed(changes)


def _free_outlets(case: LoadedCase, plant: Designed) -> dict[str, list[str]]:
    by_splitter = {}
    for name, node in case.without("seasons").flowsheet().nodes.items():
        if node.unit_type.divides_flow:
            free = [way for way, freedom in node.settings["outlets"].items() if freedom.is_open]
            by_splitter[name] = sorted(free, key=plant["units"][name]["fractions"].__getitem__, reverse=True)
    return by_splitter


def held(case: LoadedCase, plant: Designed) -> BuiltCase:
    """The case with this design held."""
    free_outlets = _free_outlets(case, plant)
    case = _as_designed(case, plant)
    periods = units_by_period(plant)
    nodes = {
        name: node
        for name, node in case.without("seasons").flowsheet().nodes.items()
        if node.kind in UNIT_TYPES and node.tank is None and plant["units"][name].get("built", True)
    }
    swapped = {
        name: tuple(UNIT_TYPES[node.kind].as_built_settings(node.settings, [units[name] for units in periods]))
        for name, node in nodes.items()
    }
    case = _with_doses(_at_full_air(case, swapped), plant)
    for name, swaps in swapped.items():
        case = _with_unit(case, name, [swap.old for swap in swaps], {swap.new: swap.value for swap in swaps})
    case = _with_own_air(case, plant, nodes)
    sizing = frozenset(
        (name, spelling(key)) for name, node in nodes.items() for key in node.unit_type.sizing_settings()
    )
    as_written = {each.name: getattr(case, each.name) for each in fields(LoadedCase) if each.name != "held_sizes"}
    return BuiltCase(**as_written, held_sizes=_sizes(plant), swapped=swapped, sizing=sizing, free_outlets=free_outlets)
