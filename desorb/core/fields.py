"""Declared settings. One declaration reads a value, reports it, and gives its schema and its docs."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from desorb.core.dimensions import PURE, TEMPERATURE, Dimension
from desorb.core.errors import CaseError, quoted, spelling, suggest
from desorb.core.foreign import native
from desorb.core.plugins import load_plugins
from desorb.core.quantities import number_and_unit, read_quantity
from desorb.core.trees import Tree

Schema = Tree
Settings = dict[str, Any]  # checked values, each of the type that its declaration gives
# beyond these no setting is physical, and powers of it would overflow
LARGEST = 1e15
SMALLEST = 1e-30


@dataclass(frozen=True, kw_only=True)
class Field:
    """A setting. `default` is written as in a case file; `source` says where it comes from."""

    doc: str
    default: object = None
    required: bool = False
    source: str = ""
    sizes_equipment: bool = True  # False spares a rating the work of sizing the plant again when this changes

    def read(self, raw: object, plain_is_si: bool = False) -> Any:
        """The checked value. Python callers may pass plain numbers in SI; case files may not."""
        return raw

    def written(self, raw: Any) -> Any:
        """What a Python caller passed as a case file would have it, where no number goes without its unit."""
        return raw

    @cached_property
    def absent(self) -> Any:
        """The value when the setting is left out."""
        if self.default is None:
            return None
        return self.read(self.default)

    def was_left_out(self, value: object) -> bool:
        """False for a value that the case gives, even if it equals the default."""
        return value is self.absent

    @property
    def suffix(self) -> str:
        return ""

    def report(self, value: Any) -> object:
        return value

    def schema(self) -> Schema:
        return {}

    def form(self) -> str:
        """What may be written, in a few words."""
        return "any"


@dataclass(frozen=True, kw_only=True)
class Number(Field):
    """A fixed quantity. It must be positive unless `least` says otherwise."""

    dimension: Dimension = PURE
    least: float | None = None
    most: float = LARGEST
    whole: bool = False

    def read(self, raw: object, plain_is_si: bool = False) -> Any:
        value = read_quantity(raw, self.dimension, plain_is_si)
        if self.least is None and value < SMALLEST:
            raise CaseError(f"must be above zero, not {quoted(raw)}. Give a positive {self.dimension.name}.")
        if self.least is not None and value < self.least:
            if self.least == 0:
                rule = "cannot be negative"
            else:
                rule = f"must be at least {self.shown(self.least)}"
            raise CaseError(f"{rule}, but is {quoted(raw)}. Check the number and its unit.")
        if value > self.most:
            if self.most <= 1:
                fix = "Write a fraction like 0.2, or 20 %."
            else:
                fix = "Check the number and its unit."
            raise CaseError(f"must be at most {self.shown(self.most)}, but is {quoted(raw)}. {fix}")
        if self.whole and value != round(value):
            raise CaseError(f"must be a whole number, not {quoted(raw)}. Round it.")
        return value

    def written(self, raw: Any) -> Any:
        """Also each end of a range, and each entry of a list."""
        if isinstance(raw, Mapping):
            return {key: self.written(item) for key, item in raw.items()}
        if isinstance(raw, list):
            return list(map(self.written, raw))
        if self.dimension.bare is None and is_plain_number(raw):
            return f"{raw} {self.dimension.unit}"
        return raw

    def shown(self, value: float) -> str:
        if self.dimension is TEMPERATURE:
            return f"{value - 273.15:.4g} degC"
        return f"{value:.4g} {self.dimension.unit}".strip()

    @property
    def suffix(self) -> str:
        return self.dimension.suffix

    def report(self, value: Any) -> Any:
        return round(value) if self.whole else value

    def schema(self) -> Schema:
        plain: Schema = {"type": "number"}
        if self.dimension.bare is None:
            plain = {"const": 0}  # only zero needs no unit
        return {"anyOf": [{"type": "string", "examples": [self.dimension.example]}, plain]}

    def form(self) -> str:
        return "whole number" if self.whole else self.dimension.name


@dataclass(frozen=True, kw_only=True)
class Text(Field):
    def read(self, raw: object, plain_is_si: bool = False) -> str:
        if not isinstance(raw, str | int | float):
            raise CaseError(f"expected text, not {quoted(raw)}. Put it in quotes.")
        return str(raw).strip()

    def schema(self) -> Schema:
        return {"type": ["string", "number"]}

    def form(self) -> str:
        return "text"


@dataclass(frozen=True, kw_only=True)
class Word(Field):
    """One of a few words, in any letter case."""

    words: tuple[str, ...]

    def read(self, raw: object, plain_is_si: bool = False) -> str:
        if isinstance(raw, str) and raw in self.words:
            return raw
        for word in self.words:
            if isinstance(raw, str) and spelling(word) == spelling(raw):
                return word
        raise CaseError(f"{quoted(raw)} is not an option here. {suggest(raw, self.words)}")

    def schema(self) -> Schema:
        return {"enum": list(self.words)}

    def form(self) -> str:
        return ", ".join(f"`{word}`" for word in self.words)


@dataclass(frozen=True, kw_only=True)
class Flag(Field):
    def read(self, raw: object, plain_is_si: bool = False) -> bool:
        word = str(raw).strip().casefold()
        if word not in ("true", "yes", "on", "false", "no", "off"):
            raise CaseError(f"expected true or false, not {quoted(raw)}.")
        return word in ("true", "yes", "on")

    def schema(self) -> Schema:
        return {"type": "boolean"}

    def form(self) -> str:
        return "`true` or `false`"


def is_plain_number(raw: object) -> bool:
    """As a number or as text."""
    try:
        return not number_and_unit(raw, "")[1]
    except CaseError:
        return False


def read_at(key: str | int, setting: Field, raw: object, plain_is_si: bool = False) -> Any:
    """Read a value, adding its key to the place of any error."""
    try:
        return setting.read(raw, plain_is_si)
    except CaseError as error:
        raise error.under(key) from None


def require_mapping(raw: object, example: str) -> Mapping[Any, Any]:
    if not isinstance(raw, Mapping):
        raise CaseError(f"expected `key: value` entries, not {quoted(raw)}. Write it like {example}.")
    return raw


def _defaults(fields: Mapping[str, Field]) -> Settings:
    """The values when all are left out. A required setting has None."""
    defaults: Settings = dict.fromkeys(fields)
    for key, setting in fields.items():
        if not setting.required:
            defaults[key] = setting.absent
    return defaults


def _reported(setting: Field, value: object) -> object:
    return None if value is None else setting.report(value)


@dataclass(frozen=True, kw_only=True)
class Group(Field):
    """Named settings. Unknown keys are refused, and a key with no value counts as left out."""

    fields: Mapping[str, Field]
    optional: bool = False  # left out, the group is None instead of its defaults
    # Another key takes the value when the test holds: a ratio typed with a unit of flow, say.
    reroute: Mapping[str, tuple[Callable[[object], bool], str]] = field(default_factory=dict)

    @cached_property
    def _keys(self) -> dict[str, str]:
        return {spelling(key): key for key in self.fields}

    @cached_property
    def absent(self) -> Any:
        return None if self.optional else self.read({})

    @cached_property
    def _left_out(self) -> Settings:
        return _defaults(self.fields)

    def key(self, written: object) -> str:
        """The declared key for a written one."""
        if isinstance(written, str) and written in self.fields:
            return written
        key = self._keys.get(spelling(written))
        if key is None:
            raise CaseError(f"unknown key {quoted(written)}. {suggest(written, self.fields)}", (str(written),))
        return key

    def read(self, raw: object, plain_is_si: bool = False) -> Settings:
        given: Settings = {}
        first_key = next(iter(self.fields), "key")
        for written, item in require_mapping(raw, f"{{{first_key}: ...}}").items():
            key = self.key(written)
            if key in self.reroute:
                applies, other_key = self.reroute[key]
                if applies(item):
                    key = other_key
            if key in given:
                raise CaseError(f"'{key}' is given twice. Remove one.", (written,))
            if item is not None:
                given[key] = read_at(written, self.fields[key], item, plain_is_si)
        for key, setting in self.fields.items():
            if setting.required and key not in given:
                raise CaseError(f"'{key}' is missing. Add it ({setting.form()}): {setting.doc}")
        return self._left_out | given

    def written(self, raw: Any) -> Any:
        if not isinstance(raw, Mapping):
            return raw
        entries = dict(raw)
        for key, item in raw.items():
            if declared := self._keys.get(spelling(key)):
                entries[key] = self.fields[declared].written(item)
        return entries

    def report(self, value: Settings) -> Tree:
        return {key + setting.suffix: _reported(setting, value[key]) for key, setting in self.fields.items()}

    def schema(self) -> Schema:
        def described(key: str, setting: Field) -> Schema:
            forms = [setting.schema()]
            if key in self.reroute:
                _, other_key = self.reroute[key]
                forms.append(self.fields[other_key].schema())
            if not setting.required:
                forms.append({"type": "null"})
            schema: Schema = {"description": setting.doc, "anyOf": forms}
            if setting.default is not None:
                schema["default"] = setting.default
            return schema

        return {
            "type": "object",
            "properties": {key: described(key, setting) for key, setting in self.fields.items()},
            "required": [key for key, setting in self.fields.items() if setting.required],
            "additionalProperties": False,
        }

    def form(self) -> str:
        return "group"


@dataclass(frozen=True, kw_only=True)
class OpenGroup(Group):
    """A group to whose `fields` a plug-in may add, even after a case was read. Read its values with `get`."""

    @property
    def _keys(self) -> dict[str, str]:
        return {spelling(key): key for key in self.fields}

    @property
    def _left_out(self) -> Settings:
        return _defaults(self.fields)

    def key(self, written: object) -> str:
        if written not in self.fields and spelling(written) not in self._keys:
            load_plugins()
        return super().key(written)

    def report(self, value: Settings) -> Tree:
        return super().report(self._left_out | value)


@dataclass(frozen=True, kw_only=True)
class Named(Field):
    """Entries under names of the user's choosing, such as solutes."""

    each: Field
    by: str = "name"

    @cached_property
    def absent(self) -> Settings:
        return {}

    def read(self, raw: object, plain_is_si: bool = False) -> Settings:
        entries: Settings = {}
        for written, item in require_mapping(raw, f"{{{self.by}: ...}}").items():
            name = str(written).strip()
            if name in entries:
                raise CaseError(f"'{name}' is given twice. Remove one.", (written,))
            if item is None:
                entries[name] = self.each.absent
            else:
                entries[name] = read_at(written, self.each, item, plain_is_si)
            if entries[name] is None and self.each.required:
                raise CaseError(f"has no value. Give it one ({self.each.form()}), or remove it.", (written,))
        return entries

    def written(self, raw: Any) -> Any:
        if not isinstance(raw, Mapping):
            return raw
        return {name: self.each.written(item) for name, item in raw.items()}

    @property
    def suffix(self) -> str:
        return self.each.suffix

    def report(self, value: Settings) -> Tree:
        return {name: _reported(self.each, item) for name, item in value.items()}

    def schema(self) -> Schema:
        each = self.each.schema()
        if not self.each.required:
            each = {"anyOf": [each, {"type": "null"}]}
        return {"type": "object", "additionalProperties": each}

    def form(self) -> str:
        return f"{self.each.form()} by {self.by}"


@dataclass(frozen=True, kw_only=True)
class Several(Field):
    """A list; one entry may stand alone."""

    each: Field

    def read(self, raw: object, plain_is_si: bool = False) -> Any:
        raw = native(raw)
        if not isinstance(raw, list | tuple):
            return (self.each.read(raw, plain_is_si),)
        if not raw:
            raise CaseError("the list is empty. Give at least one entry, or leave the key out.")
        return tuple(read_at(index, self.each, item, plain_is_si) for index, item in enumerate(raw))

    def written(self, raw: Any) -> Any:
        if isinstance(raw, list):
            return list(map(self.each.written, raw))
        return self.each.written(raw)

    @property
    def suffix(self) -> str:
        return self.each.suffix

    def report(self, value: Iterable[object]) -> list[object]:
        return [self.each.report(item) for item in value]

    def schema(self) -> Schema:
        return {"anyOf": [self.each.schema(), {"type": "array", "items": self.each.schema(), "minItems": 1}]}

    def form(self) -> str:
        return f"{self.each.form()}, or a list of them"


def has_unit(raw: object) -> bool:
    """Whether a value, a range or a list is written with a unit."""
    if isinstance(raw, Mapping):
        return any(map(has_unit, raw.values()))
    if isinstance(raw, list | tuple):
        return any(map(has_unit, raw))
    try:
        return any(letter.isalpha() for letter in number_and_unit(raw, "")[1])
    except CaseError:
        return False
