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
    written = key if key in entries else next((each for each in entries if spelling(each) == key), key)
    return entries.pop(written, None)


def _kind(written: object, entries: Written) -> str:
    if written not in (*UNIT_TYPES, CHOICE, NOTHING):
        load_plugins()
    kinds = [*UNIT_TYPES, CHOICE, NOTHING]
    if written is None:
        for key in entries:
            if suggest(key, ["type"]).startswith("Did"):
                raise CaseError(f"unknown key {quoted(key)}. Did you mean 'type'?", (key,))
        raise CaseError(f"'type' is missing. Add one of: {', '.join(kinds)}.")
    kind = (
        str(written)
        if written in kinds
        else next((each for each in kinds if spelling(each) == spelling(written)), None)
    )
    if kind is None:
        raise CaseError(f"unknown unit type {quoted(written)}. {suggest(written, kinds)}", ("type",))
    return kind


def _train(raw: object, path: KeyPath, plain_is_si: bool) -> tuple[Node, ...]:
    if raw is None or raw == [] or (isinstance(raw, str) and spelling(raw) == NOTHING):
        return (Node(NOTHING, path=path),)
    steps = enumerate(raw) if isinstance(raw, list) else [(None, raw)]
    train = tuple(
        read_node(step, path if index is None else (*path, index), plain_is_si, True) for index, step in steps
    )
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
            for key in entries:
                if spelling(key) in ("form", "fom", "frm", "source"):
                    raise CaseError(f"unknown key {quoted(key)}. Did you mean 'from'?", (key,))
        if kind in UNIT_TYPES:
            return Node(kind, sources, UNIT_TYPES[kind].schema.read(entries, plain_is_si), path=path)
        listed = take(entries, "alternatives") if kind == CHOICE else None
        may_be_empty = kind == CHOICE and read_at("optional", OPTIONAL, take(entries, "optional") or False)
        for key in entries:
            raise CaseError(
                f"unknown key {quoted(key)}. {suggest(key, ['from', 'alternatives'][: 1 + (kind == CHOICE)])}", (key,)
            )
        if kind == NOTHING:
            return Node(kind, sources, path=path)
        if nested or not isinstance(listed, Mapping) or not listed:
            problem = "a choice cannot hold another." if nested else "a choice needs `alternatives`."
            raise CaseError(f"{problem} List them like {{tower: {{type: packed_column}}, none: nothing}}.")
    except CaseError as error:
        raise error.under(*path) from None
    if may_be_empty:
        listed = {NOTHING: None, **listed}
    trains = {str(name): _train(each, (*path, "alternatives", name), plain_is_si) for name, each in listed.items()}
    return Node(kind, sources, alternatives=trains, path=path)


def train_names(name: str, count: int) -> list[str]:
    """The last unit of a train takes the choice's name, and those before it are numbered."""
    return [f"{name}_{step}" for step in range(1, count)] + [name]
