"""The limits of a product, as a case writes them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from desorb.blocks.levels import Levels
from desorb.core import dimensions as dim
from desorb.core.errors import CaseError, spelling
from desorb.core.fields import Field, Group, Number, Schema, Settings, read_at, require_mapping
from desorb.core.plugins import load_plugins
from desorb.core.trees import Tree
from desorb.properties.chlorination import GIARDIA
from desorb.properties.names import known_name
from desorb.properties.stream_properties import STREAM_PROPERTIES, property_named

BOUND = Number(doc="", dimension=dim.LEVEL)


@dataclass(frozen=True, kw_only=True)
class Bounds(Field):
    """`{min, max}`, or one value, which stands for the end named in `alone`."""

    dimension: dim.Dimension = dim.LEVEL
    alone: str = "max"

    @cached_property
    def number(self) -> Number:
        return Number(doc="", dimension=self.dimension)

    @cached_property
    def _ends(self) -> Group:
        return Group(doc="", fields={"min": replace(self.number, least=0), "max": self.number})

    def read(self, raw: object, plain_is_si: bool = False) -> dict[str, float | None]:
        if not isinstance(raw, Mapping):
            return {"min": None, "max": None, self.alone: self.number.read(raw, plain_is_si)}
        ends = self._ends.read(raw, plain_is_si)
        if not ends["min"] and not ends["max"]:
            raise CaseError("sets no limit. Give min, max or both.")
        if ends["max"] and (ends["min"] or 0) > ends["max"]:
            raise CaseError("min is above max. Swap them.")
        return {"min": ends["min"] or None, "max": ends["max"]}

    def written(self, raw: Any) -> Any:
        return self.number.written(raw)

    @property
    def suffix(self) -> str:
        return self.dimension.suffix

    def report(self, value: Settings) -> Tree:
        return dict(value)

    def schema(self) -> Schema:
        return {"anyOf": [self.number.schema(), self._ends.schema()]}

    def form(self) -> str:
        return f"{self.dimension.name} or `{{min, max}}`"


@dataclass(frozen=True, kw_only=True)
class IndexBounds(Bounds):
    """On a logarithm, which may be zero or negative."""

    dimension: dim.Dimension = dim.PURE

    @cached_property
    def number(self) -> Number:
        return Number(doc="", least=-14, most=14)

    def read(self, raw: object, plain_is_si: bool = False) -> dict[str, float | None]:
        ends = Group(doc="", fields=dict.fromkeys(("min", "max"), self.number))
        found = ends.read(raw if isinstance(raw, Mapping) else {"max": raw})
        given = [end for end in found.values() if end is not None]
        if not given or given[0] > given[-1]:
            raise CaseError("needs a min, a max, or a min below a max. Correct it.")
        return found


INDEX = IndexBounds(doc="", required=True)


_INDICES = {"ph": "pH"} | dict.fromkeys(
    ("calcitesaturationindex", "saturationindex", "lsi"), "calcite_saturation_index"
)


def index_name(written: object) -> str | None:
    return _INDICES.get(spelling(written))


def bounds_on(written: object) -> tuple[str, Bounds] | None:
    """The name and the form of a limit on anything but a solute."""
    if name := index_name(written):
        return name, INDEX
    if not known_name(str(written)) and not property_named(written):
        load_plugins()
    if added := property_named(written):
        alone = "min" if added.name == GIARDIA else "max"
        return added.name, Bounds(doc="", dimension=added.dimension, required=True, alone=alone)
    return None


@dataclass(frozen=True, kw_only=True)
class Limits(Levels):
    """By solute, or on an index or a stream property."""

    def read(self, raw: object, plain_is_si: bool = False) -> Settings:
        entries = require_mapping(raw, "{solute: ...}")
        others = {written: found for written in entries if (found := bounds_on(written))}
        limits = super().read({key: item for key, item in entries.items() if key not in others}, plain_is_si)
        for written, (name, form) in others.items():
            if name in limits:
                raise CaseError(f"{name} is given twice. Remove one.", (written,))
            limits[name] = read_at(written, form, entries[written], plain_is_si)
        return limits

    def written(self, raw: Any) -> Any:
        if not isinstance(raw, Mapping):
            return raw
        entries = super().written(raw)
        for key, item in raw.items():
            if found := bounds_on(key):
                entries[key] = found[1].written(item)
        return entries

    def schema(self) -> Schema:
        plain = {"type": "number"}
        index = {
            "anyOf": [
                plain,
                {"type": "object", "properties": {"min": plain, "max": plain}, "additionalProperties": False},
            ]
        }
        added = {name: Bounds(doc="", dimension=each.dimension).schema() for name, each in STREAM_PROPERTIES.items()}
        return super().schema() | {"properties": dict.fromkeys(_INDICES.values(), index) | added}
