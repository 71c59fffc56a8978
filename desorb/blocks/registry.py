"""The unit types that case files can name."""

from collections.abc import Mapping
from typing import Any, TypeVar

from desorb.blocks.declaration import Role
from desorb.blocks.unit import Unit
from desorb.core.errors import spelling
from desorb.core.plugins import load_plugins
from desorb.core.results.run import UnitKeys

NOTHING = "nothing"
CHOICE = "choice"
UNIT_TYPES: dict[str, type[Unit]] = {}
_Registered = TypeVar("_Registered", bound=type[Unit])


def register(unit_type: _Registered) -> _Registered:
    """Make a unit usable in case files under its `kind`.

    Args:
        unit_type: The class. This serves as its decorator.
    """
    taken = UNIT_TYPES.get(unit_type.kind, unit_type)
    if taken.__qualname__ != unit_type.__qualname__ or unit_type.kind in (NOTHING, CHOICE):
        raise ValueError(f"the unit type '{unit_type.kind}' is taken; give {unit_type.__name__} another kind")
    UNIT_TYPES[unit_type.kind] = unit_type
    return unit_type


class _Pipe(Unit):
    role = "pipework"
    summary = ""


def type_named(kind: str) -> type[Unit]:
    """What a type declares. A saved result may name a plug-in that is not installed, which then declares nothing."""
    if kind in (NOTHING, CHOICE):
        return _Pipe
    return UNIT_TYPES.get(kind, Unit)


def written_unit(raw: Any) -> Any:
    """A unit, a train or a choice from a Python caller, with a unit of measure on each number."""
    if isinstance(raw, list):
        return list(map(written_unit, raw))
    if not isinstance(raw, Mapping):
        return raw
    load_plugins()
    entries = dict(raw)
    for key, item in raw.items():
        if spelling(key) == "alternatives" and isinstance(item, Mapping):
            entries[key] = {label: written_unit(each) for label, each in item.items()}
    kind = next((spelling(item) for key, item in raw.items() if spelling(key) == "type"), "")
    declared = next((each for name, each in UNIT_TYPES.items() if spelling(name) == kind), None)
    return declared.schema.written(entries) if declared else entries


def with_role(units: Mapping[str, UnitKeys], role: Role) -> dict[str, UnitKeys]:
    """Of the units in a result."""
    return {name: unit for name, unit in units.items() if type_named(unit["type"]).role == role}


def is_network(unit: UnitKeys) -> bool:
    return type_named(unit["type"]).hosts_units


def products(units: Mapping[str, UnitKeys]) -> dict[str, UnitKeys]:
    """The units of a result that deliver one stream."""
    return {name: unit for name, unit in with_role(units, "delivery").items() if not is_network(unit)}
