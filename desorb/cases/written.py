"""Reading a case as it is written: keys go by their spelling, and nothing need be valid yet."""

from collections.abc import Mapping
from typing import Any

from desorb.blocks.registry import UNIT_TYPES
from desorb.blocks.unit import Unit
from desorb.core.errors import KeyPath, spelling
from desorb.properties.regulations import REGULATIONS


def key_in(raw: object, name: str) -> str:
    """The key of a mapping that spells a name, or else the name."""
    if not isinstance(raw, Mapping):
        return name
    return next((key for key in raw if spelling(key) == spelling(name)), name)


def entry(raw: object, name: str) -> Any:
    if not isinstance(raw, Mapping):
        return None
    return raw.get(key_in(raw, name))


def written_at(raw: Any, keys: KeyPath) -> Any:
    """What a case has at the keys of a target; None if it leaves that out."""
    for key in keys:
        if isinstance(raw, list) and isinstance(key, int):
            raw = raw[key]
        else:
            raw = entry(raw, str(key))
    return raw


def type_of(unit: object) -> str:
    """As `spelling` gives it."""
    return spelling(entry(unit, "type") or "")


def unit_type_of(unit: object) -> type[Unit] | None:
    """None for a choice, for `nothing` and for a type that is not registered."""
    written = type_of(unit)
    for kind, unit_type in UNIT_TYPES.items():
        if spelling(kind) == written:
            return unit_type
    return None


def regulations_in(units: Mapping[str, object]) -> list[str]:
    named = {spelling(entry(unit, key)) for unit in units.values() for key in ("regulation", "limits")}
    return [name for name in REGULATIONS if spelling(name) in named]
