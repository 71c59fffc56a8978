"""One entry of a flowsheet's `units`, as read and before it is linked."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import desorb.units  # noqa: F401  (registers the built-in types)
from desorb.blocks.presence import OPTIONAL, Relaxation
from desorb.blocks.registry import CHOICE, NOTHING, UNIT_TYPES, type_named
from desorb.blocks.unit import Unit
from desorb.core.errors import CaseError, KeyPath, quoted, spelling, suggest
from desorb.core.fields import Named, Settings, Several, Text, read_at, require_mapping
from desorb.core.plugins import load_plugins
from desorb.core.trees import Tree, Written

_NAMES = Several(doc="", each=Text(doc=""))
_BY_SOURCE = Named(doc="", each=Text(doc="", required=True), by="source")


@dataclass(frozen=True)
class Node:
    kind: str
    sources: tuple[str, ...] = ()
    settings: Settings = field(default_factory=dict)
    alternatives: dict[str, tuple["Node", ...]] = field(default_factory=dict)  # each a train in series
    path: KeyPath = ()  # where it stands in the case
    closed: bool = False  # it is not built: no water reaches it, or it is left out
    relaxed: Relaxation | None = None  # the search decides how much of it is there
    tank: str | None = None  # of the network in `sources`, if it is an aerator there

    @property
    def unit_type(self) -> type[Unit]:
        return type_named(self.kind)

    @property
    def is_optional(self) -> bool:
        return not self.closed and self.unit_type.is_optional(self.settings)


def take(entries: Tree, key: str) -> object:
    """Remove and return the entry of a key, whatever its letter case."""
    if key in entries:
        return entries.pop(key)
    for written in entries:
        if spelling(written) == key:
            return entries.pop(written)
    return None


def _kind(written: object, entries: Written) -> str:
    if written not in (*UNIT_TYPES, CHOICE, NOTHING):
        load_plugins()
    kinds = [*UNIT_TYPES, CHOICE, NOTHING]
    if written is None:
        for key in entries:
            if suggest(key, ["type"]).startswith("Did"):
                raise CaseError(f"unknown key {quoted(key)}. Did you mean 'type'?", (key,))
        raise CaseError(f"'type' is missing. Add one of: {', '.join(kinds)}.")
    if written in kinds:
        return str(written)
    for kind in kinds:
        if spelling(kind) == spelling(written):
            return kind
    raise CaseError(f"unknown unit type {quoted(written)}. {suggest(written, kinds)}", ("type",))


def _train(raw: object, path: KeyPath, plain_is_si: bool) -> tuple[Node, ...]:
    if raw is None or raw == [] or (isinstance(raw, str) and spelling(raw) == NOTHING):
        return (Node(NOTHING, path=path),)
    if isinstance(raw, list):
        train = tuple(read_node(step, (*path, index), plain_is_si, nested=True) for index, step in enumerate(raw))
    else:
        train = (read_node(raw, path, plain_is_si, nested=True),)
    for node in train:
        unit = node.unit_type
        is_in_line = unit.has_inlet and not unit.joins_streams and unit.outlet_names(node.settings) == ("outlet",)
        if node.sources or not is_in_line:
            raise CaseError("an alternative is a unit with one inlet and one outlet, and takes no `from`.", node.path)
    return train


def _fed_by_source(kind: str, entries: Written, units: Mapping[str, str], path: KeyPath, plain_is_si: bool) -> Node:
    sources = tuple(dict.fromkeys(units.values()))
    fed = {source: sources.index(unit) for source, unit in units.items()}
    return Node(kind, sources, UNIT_TYPES[kind].schema.read(entries, plain_is_si) | {"fed": fed}, path=path)


def _refuse_misspelt_from(entries: Written) -> None:
    for key in entries:
        if spelling(key) in ("form", "fom", "frm", "source"):
            raise CaseError(f"unknown key {quoted(key)}. Did you mean 'from'?", (key,))


def _refuse_other_keys(entries: Written, known: list[str]) -> None:
    if entries:
        key = next(iter(entries))
        raise CaseError(f"unknown key {quoted(key)}. {suggest(key, known)}", (key,))


def _written_alternatives(entries: Tree, nested: bool) -> Mapping[str, object]:
    """Those of a choice. An optional one also has `nothing`."""
    listed = take(entries, "alternatives")
    may_be_empty = read_at("optional", OPTIONAL, take(entries, "optional") or False)
    _refuse_other_keys(entries, ["from", "alternatives"])
    fix = "List them like {tower: {type: packed_column}, none: nothing}."
    if nested:
        raise CaseError(f"a choice cannot hold another. {fix}")
    if not isinstance(listed, Mapping) or not listed:
        raise CaseError(f"a choice needs `alternatives`. {fix}")
    if may_be_empty:
        return {NOTHING: None, **listed}
    return listed


def read_node(raw: object, path: KeyPath, plain_is_si: bool, nested: bool = False) -> Node:
    """A unit's entry. Errors carry their whole path."""
    try:
        entries = dict(require_mapping(raw, "{type: packed_column, from: plant}"))
        kind = _kind(take(entries, "type"), entries)
        written_sources = take(entries, "from")
        if type_named(kind).hosts_units and isinstance(written_sources, Mapping):
            return _fed_by_source(kind, entries, read_at("from", _BY_SOURCE, written_sources), path, plain_is_si)
        sources = () if written_sources is None else read_at("from", _NAMES, written_sources)
        if not sources:
            _refuse_misspelt_from(entries)
        if kind in UNIT_TYPES:
            return Node(kind, sources, UNIT_TYPES[kind].schema.read(entries, plain_is_si), path=path)
        if kind == NOTHING:
            _refuse_other_keys(entries, ["from"])
            return Node(kind, sources, path=path)
        listed = _written_alternatives(entries, nested)
    except CaseError as error:
        raise error.under(*path) from None
    trains = {str(name): _train(each, (*path, "alternatives", name), plain_is_si) for name, each in listed.items()}
    return Node(kind, sources, alternatives=trains, path=path)


def unit_entry(kind: object, source: object, settings: Mapping[str, object]) -> Tree:
    """What a Python caller passes for a unit, as an entry of `units`."""
    if isinstance(kind, Unit):
        if kind.has_own_compounds:
            raise CaseError("a unit's own compounds do not come with it. Give them to the case as `compounds`.")
        replaced = set(map(spelling, settings))
        kept = {key: value for key, value in kind.as_keywords().items() if spelling(key) not in replaced}
        settings = kept | dict(settings)
    elif not isinstance(kind, str) and not (isinstance(kind, type) and issubclass(kind, Unit)):
        raise CaseError(f"{quoted(kind)} is no unit type. Give a name like 'packed_column', a class or a unit.")
    entry: Tree = {"type": kind if isinstance(kind, str) else kind.kind}
    if source is not None:
        entry["from"] = source
    return entry | dict(settings)


def train_names(name: str, count: int) -> list[str]:
    """The last unit of a train takes the choice's name, and those before it are numbered."""
    return [f"{name}_{step}" for step in range(1, count)] + [name]
