"""The unit types that case files can name."""

from collections.abc import Mapping
from typing import TypeVar

from desorb.blocks.declaration import Role
from desorb.blocks.unit import Unit
from desorb.core.results.run import UnitKeys

NOTHING = "nothing"
CHOICE = "choice"
UNIT_TYPES: dict[str, type[Unit]] = {}
_Registered = TypeVar("_Registered", bound=type[Unit])


def register(unit_type: _Registered) -> _Registered:
    """Make a unit usable in case files under its `kind`."""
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


def with_role(units: Mapping[str, UnitKeys], role: Role) -> dict[str, UnitKeys]:
    """Of the units in a result."""
    return {name: unit for name, unit in units.items() if type_named(unit["type"]).role == role}


def is_network(unit: UnitKeys) -> bool:
    return type_named(unit["type"]).hosts_units


def products(units: Mapping[str, UnitKeys]) -> dict[str, UnitKeys]:
    """The units of a result that deliver one stream."""
    return {name: unit for name, unit in with_role(units, "delivery").items() if not is_network(unit)}
