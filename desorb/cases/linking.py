"""Units added to a flowsheet and taken out of it, with the links that follow. The case need not be valid yet."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping

from desorb.blocks.registry import CHOICE, NOTHING, UNIT_TYPES, type_named
from desorb.blocks.unit import Unit
from desorb.cases.editing import REMOVED, Change, Renamed
from desorb.cases.written import entry, key_in
from desorb.core.errors import CaseError, KeyPath, spelling
from desorb.core.plugins import load_plugins
from desorb.core.trees import Tree, Written

_NAMING_PATHS = ("seasons", "study", "uncertainty", "tradeoff", "fit")


def kinds() -> list[str]:
    load_plugins()
    return [*sorted(UNIT_TYPES), CHOICE, NOTHING]


def kind_of(unit: object) -> str:
    if isinstance(unit, Mapping):
        written = entry(unit, "type")
    else:
        written = unit or NOTHING
    return next((kind for kind in kinds() if spelling(kind) == spelling(written)), "")


def units_of(raw: object) -> Tree:
    units = entry(raw, "units")
    return dict(units) if isinstance(units, Mapping) else {}


def sources_of(unit: object) -> list[str]:
    written = entry(unit, "from") or []
    if isinstance(written, Mapping):
        written = list(written.values())
    elif not isinstance(written, list):
        written = [written]
    return list(dict.fromkeys(map(str, written)))


def by_source(written: object, sources: Iterable[str]) -> Tree:
    """A network's `from`, with a unit or None for each of its sources."""
    if isinstance(written, Mapping):
        return dict.fromkeys(sources) | dict(written)
    return dict.fromkeys(sources, written)


def declared(unit: object) -> type[Unit]:
    return type_named(kind_of(unit))


def units_where(raw: Written, is_wanted: Callable[[type[Unit]], bool]) -> Iterator[tuple[tuple[str, str], Written]]:
    """Each such unit, with its place."""
    for name, unit in units_of(raw).items():
        if is_wanted(declared(unit)):
            yield (key_in(raw, "units"), name), unit


def outlets(units: Written) -> Iterator[str]:
    for name, unit in units.items():
        ways = entry(unit, "outlets")
        if declared(unit).divides_flow and isinstance(ways, Mapping):
            yield from (f"{name}.{way}" for way in ways)
        elif declared(unit).role != "delivery":
            yield name


def _with_sources(raw: Written, renamed: Callable[[object], object]) -> Iterator[Change]:
    for name, unit in units_of(raw).items():
        written = entry(unit, "from")
        if isinstance(written, Mapping):
            sources: object = {source: renamed(each) for source, each in written.items() if renamed(each)}
        elif isinstance(written, list):
            sources = list(dict.fromkeys(renamed(each) for each in written if renamed(each)))
        else:
            sources = renamed(written)
        if sources != written:
            yield (key_in(raw, "units"), name, key_in(unit, "from")), sources or REMOVED


def _relinked(raw: Written, old: str, new: str | None) -> Iterator[Change]:
    """What took water from a unit or an outlet takes it from another, or from none."""

    def moved(source: object) -> object:
        outlet = str(source).casefold()
        unit = outlet.partition(".")[0]
        if old.casefold() in (outlet, unit):
            return new
        return source

    return _with_sources(raw, moved)


def _first_settings(kind: str) -> Written:
    """What a new unit is written with. A choice starts with the usual treatment, and with none."""
    if kind != CHOICE:
        return type_named(kind).first_settings
    alternatives: Tree = {}
    for name, unit_type in UNIT_TYPES.items():
        if unit_type.first_alternative:
            alternatives.setdefault(unit_type.first_alternative, {"type": name})  # a subclass inherits the label
    return {"alternatives": alternatives | {"none": NOTHING}}


def inserted(raw: Written, name: str, unit: Written, after: str | None) -> list[Change]:
    """What took its water from `after` takes it from a new unit."""
    outlet = next(outlets({name: unit}), None)
    if not after or not outlet:
        return []
    return list(_relinked(raw, after, outlet))


def added(raw: Written, kind: str, name: str, after: str) -> tuple[str, list[Change]]:
    """A unit that treats goes into the line behind `after`."""
    taken = {each.casefold() for each in units_of(raw)}
    name = name.strip()
    if not name:
        numbered = (f"{kind}_{number}".removesuffix("_1") for number in range(1, 1000))
        name = next(each for each in numbered if each not in taken)
    if name.casefold() in taken or "." in name or kind not in kinds():
        raise CaseError("Give the new unit a type, and a name that has no dot and that no other unit has.")
    unit: Tree = {"type": kind}
    if after and type_named(kind).has_inlet:
        unit["from"] = after
    unit.update(_first_settings(kind))
    return name, [*inserted(raw, name, unit, unit.get("from")), ((key_in(raw, "units"), name), unit)]


def removed(raw: Written, name: str) -> list[Change]:
    source = next(iter(sources_of(units_of(raw).get(name))), None)
    return [*_relinked(raw, name, source), ((key_in(raw, "units"), name), REMOVED)]


def _in_paths(written: object, old: str, new: str, place: KeyPath) -> Iterator[Change]:
    """Setting paths that lead into a unit, as keys or as values. A key is renamed after what it holds."""
    start = re.compile(rf"(?i)^((?:units\.|seasons\.(?:periods\.)?[^.]+\.)?){re.escape(old)}(?=\.)")
    if isinstance(written, str) and start.match(written):
        yield place, start.sub(lambda found: found[1] + new, written)
    entries = dict(enumerate(written)) if isinstance(written, list) else written
    if isinstance(entries, Mapping):
        for key, item in entries.items():
            if spelling(key) != "file":
                yield from _in_paths(item, old, new, (*place, key))
            if start.match(str(key)):
                yield (*place, key), Renamed(start.sub(lambda found: found[1] + new, str(key)))


def renamed(raw: Written, old: str, new: str) -> list[Change]:
    """With every link and every setting path that names it."""
    taken = {each.casefold() for each in units_of(raw) if each != old}
    if not new or "." in new or new.casefold() in taken:
        raise CaseError("Give the unit a name that has no dot and that no other unit has.")

    def source(written: object) -> object:
        name, dot, way = str(written).partition(".")
        if name.casefold() == old.casefold():
            return new + dot + way
        return written

    changes = list(_with_sources(raw, source))
    for key in raw:
        if spelling(key) in _NAMING_PATHS:
            changes += _in_paths(raw[key], old, new, (key,))
    changes.append(((key_in(raw, "units"), old), Renamed(new)))
    return changes
