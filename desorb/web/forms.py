"""Forms, made from the declarations of settings and from the case as it is written."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from desorb.blocks.bounds import Bounds, Limits, bounds_on
from desorb.blocks.presence import OPTIONAL
from desorb.blocks.registry import CHOICE, NOTHING, UNIT_TYPES
from desorb.blocks.tank import Tank
from desorb.cases import linking
from desorb.cases.schema import CASE, SAMPLES
from desorb.cases.written import entry, key_in
from desorb.core.design import Design
from desorb.core.errors import KeyPath, spelling
from desorb.core.fields import Field, Flag, Group, Named, Number, Several, Text, Word
from desorb.core.trees import Written
from desorb.properties import compounds, packings
from desorb.properties.names import known_name
from desorb.report.display import Display
from desorb.units.network.settings import FIXED_RATE, TankEntry
from desorb.web.amounts import Amount, amount, in_unit

FIXED = "fixed_rate"  # what a tank's menu calls a `stripping_rate`
_FIRST_OF_A_GROUP = 4
_CASE_FIRST = ("title", "population", "minimize")
_NOT_HERE = ("format", "units", "solver", "study", "tradeoff", "fit")  # the YAML keeps them


@dataclass
class Control:
    """`kind` names a macro in the template. A group has `parts`, and under `more` those that few cases need."""

    kind: str
    path: KeyPath
    label: str
    doc: str = ""
    hint: str = ""
    value: str = ""
    mode: str = ""
    amounts: dict[str, Amount] = field(default_factory=dict)
    options: dict[str, str] = field(default_factory=dict)  # what may be picked, with its words
    picked: Sequence[str] = ()
    parts: list["Control"] = field(default_factory=list)
    more: list["Control"] = field(default_factory=list)
    is_entry: bool = False  # its name is the user's, and it can be removed

    @property
    def id(self) -> str:
        return "f" + json.dumps(self.path).encode().hex()


def _in_words(names: Iterable[str]) -> dict[str, str]:
    return {name: name.replace("_", " ") for name in names}


def _as_yaml(path: KeyPath, label: str, written: object) -> Control:
    if written is None:
        text = ""
    elif isinstance(written, str):
        text = written
    else:
        text = json.dumps(written, ensure_ascii=False)
    return Control("yaml", path, label, value=text)


def _entries(written: object) -> Written:
    return written if isinstance(written, Mapping) else {}


def _is_simple(written: object) -> bool:
    return not isinstance(written, Mapping | list)


def _is_range(written: object) -> bool:
    if not isinstance(written, Mapping):
        return False
    return all(key in ("min", "max") and _is_simple(end) for key, end in written.items())


def _is_share(setting: Field) -> bool:
    return isinstance(setting, Number) and not setting.dimension.unit and setting.most is not None and setting.most <= 1


def _design_modes(setting: Design) -> dict[str, str]:
    """The ways to give a design setting, with their words."""
    if setting.default is not None:
        modes = {"absent": "default", "free": "let desorb choose"}
    elif setting.optional:
        modes = {"absent": "not used", "free": "let desorb choose"}
    else:
        modes = {"absent": "let desorb choose"}
    return modes | {"fixed": "fixed", "range": "a range", "list": "one of a list"}


def _design_mode(written: object, modes: Mapping[str, str]) -> str:
    if written is None:
        return "absent"
    if isinstance(written, list):
        return "list"
    if not isinstance(written, Mapping):
        return "fixed"
    if written:
        return "range"
    return "free" if "free" in modes else "absent"


def _pick(path: KeyPath, name: str, setting: Flag | Word, text: str) -> Control:
    if isinstance(setting, Word):
        options = _in_words(setting.words)
    else:
        options = {"true": "yes", "false": "no"}
    picked = next((each for each in options if spelling(each) == spelling(text)), text)
    return Control("pick", path, name, value=picked, options={"": "left out", picked: picked or "left out"} | options)


def _list(path: KeyPath, name: str, setting: Several, written: object) -> Control:
    control = Control("list", path, name, picked=[])
    if isinstance(written, list):
        control.value = "; ".join(map(str, written))
    elif written is not None:
        control.value = str(written)
    if isinstance(setting.each, packings.PackingEntry):
        control.picked = list(packings.catalogue())
    return control


class Forms:
    def __init__(self, display: Display, files: Sequence[str], tanks: Sequence[str], reservoirs: Sequence[str]) -> None:
        self._display = display
        self._files = files
        self._tanks = tanks
        self._reservoirs = reservoirs

    def _amounts(self, written: Mapping[str, object], name: str, setting: Number) -> dict[str, Amount]:
        return {part: amount(each, name, setting.dimension, self._display) for part, each in written.items()}

    def _default(self, name: str, setting: Field) -> str:
        if isinstance(setting, Number) and setting.dimension.unit:
            return str(amount(setting.default, name, setting.dimension, self._display))
        if isinstance(setting.default, bool):
            return "yes" if setting.default else "no"
        return str(setting.default)

    def _hint(self, name: str, setting: Field) -> str:
        hints = []
        if setting.required and setting.doc:
            hints.append("Required.")
        if setting.default is not None:
            hints.append(f"Default: {self._default(name, setting)}.")
        if isinstance(setting, Design) and None not in setting.limits:
            unit = amount(None, name, setting.dimension, self._display).unit
            low, high = (in_unit(end or 0, unit, setting.dimension) for end in setting.limits)
            span = f"{low} to {high} {unit}".strip()
            hints.append(f"desorb chooses from {span}.")
        if _is_share(setting):
            hints.append("A share, like 0.2 or 20 %.")
        if setting.source:
            hints.append(f"Source: {setting.source}.")
        return " ".join(hints)

    def _design(self, path: KeyPath, name: str, setting: Design, written: object) -> Control:
        modes = _design_modes(setting)
        control = Control("design", path, name, options=modes, mode=_design_mode(written, modes))
        value = written if _is_simple(written) else None
        ends = _entries(written)
        control.amounts = self._amounts({"value": value, "min": ends.get("min"), "max": ends.get("max")}, name, setting)
        if isinstance(written, list):
            control.value = "; ".join(str(amount(each, name, setting.dimension, self._display)) for each in written)
        return control

    def _bounds(self, path: KeyPath, name: str, setting: Bounds, written: object) -> Control:
        ends: dict[str, object] = {"min": None, "max": None}
        if isinstance(written, Mapping):
            ends.update(written)
        else:
            ends[setting.alone] = written
        return Control("bounds", path, name, mode=setting.alone, amounts=self._amounts(ends, name, setting.number))

    def _names_for(self, setting: Named, written: Written) -> list[str]:
        solutes = [compounds.TTHM, *compounds.catalogue(), *compounds.gases(), *compounds.NON_VOLATILE]
        known = {"solute": solutes, "compound": solutes[1:], "THM": compounds.THMS, "tank": self._tanks}
        names = list(known.get(setting.by, ()))
        if isinstance(setting, Limits):
            names += ["pH", "calcite_saturation_index"]
        return [name for name in names if name not in written]

    def _named(self, path: KeyPath, name: str, setting: Named, written: Written) -> Control:
        control = Control("named", path, name, value=setting.by, picked=self._names_for(setting, written))
        for key, item in written.items():
            each = setting.each
            if isinstance(setting, Limits) and (found := bounds_on(key)):
                each = found[1]
            part = self.control((*path, key), known_name(key) or key, each, item)
            part.label = key
            part.is_entry = True
            control.parts.append(part)
        return control

    def _by_type(self, path: KeyPath, name: str, setting: Field, written: object) -> Control:
        """What has no control of its own, or is written in a form that its control cannot hold, is shown as YAML."""
        is_simple = _is_simple(written)
        is_mapping = written is None or isinstance(written, Mapping)
        is_list = is_simple or (isinstance(written, list) and all(map(_is_simple, written)))
        entries = _entries(written)
        text = "" if written is None else str(written)
        if isinstance(setting, Design) and (is_list or _is_range(written)):
            return self._design(path, name, setting, written)
        if isinstance(setting, Number) and is_simple:
            return Control("number", path, name, amounts=self._amounts({"value": written}, name, setting))
        if isinstance(setting, Bounds) and (is_simple or _is_range(written)):
            return self._bounds(path, name, setting, written)
        if isinstance(setting, Flag | Word) and is_simple:
            return _pick(path, name, setting, text)
        if isinstance(setting, Text) and is_simple:
            files = self._files if name == "file" else ()
            return Control("text", path, name, value=text, picked=files)
        if isinstance(setting, Several) and isinstance(setting.each, Text | packings.PackingEntry) and is_list:
            return _list(path, name, setting, written)
        if isinstance(setting, Group) and is_mapping:
            return self.group(path, name, setting, entries, list(setting.fields)[:_FIRST_OF_A_GROUP])
        if isinstance(setting, Named) and is_mapping:
            return self._named(path, name, setting, entries)
        if isinstance(setting, TankEntry) and not isinstance(written, list):
            return self._nested(path, name, written, [FIXED, *self._aerators(), CHOICE])
        return _as_yaml(path, name, written)

    def control(self, path: KeyPath, name: str, setting: Field, written: object) -> Control:
        control = self._by_type(path, name, setting, written)
        control.label = self._display.split(name)[0]
        control.doc = setting.doc
        control.hint = self._hint(name, setting)
        return control

    def group(self, path: KeyPath, name: str, setting: Group, written: Written, first: Sequence[str]) -> Control:
        control = Control("group", path, name)
        if written or setting.required:
            control.mode = "open"
        used = {"type", "from"}
        rerouted = {}  # the key as it is written, by the setting that takes its value
        for old, (test, new) in setting.reroute.items():
            if (item := entry(written, old)) and test(item):
                rerouted[new] = old
        for key, each in setting.fields.items():
            if key in rerouted.values():
                continue
            at = key_in(written, rerouted.get(key, key))
            part = self.control((*path, at), key, each, written.get(at))
            if key in first or each.required or at in written:
                control.parts.append(part)
            else:
                control.more.append(part)
            used.add(spelling(at))
        for key, item in written.items():
            if spelling(key) not in used:
                control.parts.append(_as_yaml((*path, key), key, item))
        return control

    @staticmethod
    def _aerators() -> list[str]:
        return [kind for kind in linking.kinds() if kind in UNIT_TYPES and issubclass(UNIT_TYPES[kind], Tank)]

    def _nested(self, path: KeyPath, label: str, written: object, kinds: Sequence[str]) -> Control:
        """A unit inside another, whose type can be changed."""
        if isinstance(written, list):
            steps = [self._nested((*path, n), f"step {n + 1}", step, kinds) for n, step in enumerate(written)]
            return Control("group", path, label, mode="open", parts=steps)
        entries = _entries(written)
        if "strippingrate" in map(spelling, entries):
            kind = FIXED
        else:
            kind = linking.kind_of(written)
        control = self.settings(path, kind, entries)
        control.kind = "nested"
        control.label = label
        control.value = kind
        control.options = _in_words([NOTHING, *kinds, kind])
        return control

    def _choice(self, path: KeyPath, written: Written) -> Control:
        key = key_in(written, "alternatives")
        listed = entry(written, "alternatives")
        is_in_a_tank = len(path) > 2
        if is_in_a_tank:
            kinds = self._aerators()
        else:
            kinds = [kind for kind, unit in UNIT_TYPES.items() if unit.role == "process" and unit.has_inlet]
        named = Control(
            "named", (*path, key), "alternatives", "Each is designed, and all are ranked.", value="alternative"
        )
        if isinstance(listed, Mapping):
            for label, each in listed.items():
                part = self._nested((*path, key, label), label, each, kinds)
                part.is_entry = True
                named.parts.append(part)
        optional = self.control((*path, key_in(written, "optional")), "optional", OPTIONAL, entry(written, "optional"))
        return Control("group", path, CHOICE, parts=[named, optional])

    def settings(self, path: KeyPath, kind: str, written: Written) -> Control:
        if kind == CHOICE:
            return self._choice(path, written)
        if kind not in UNIT_TYPES:
            schema = FIXED_RATE if kind == FIXED else Group(doc="", fields={})
            return self.group(path, kind, schema, written, ())
        unit = UNIT_TYPES[kind]
        schema = unit.schema
        if unit.role == "source":
            schema = Group(doc=schema.doc, fields={**schema.fields, "samples": SAMPLES})
        first = list(unit.first_asked)
        if not first:
            first = [key for key, each in unit.fields.items() if isinstance(each, Design) and not each.optional]
        control = self.group(path, kind, schema, written, first)
        control.doc = schema.doc
        return control

    def _link(self, units: Written, name: str, path: KeyPath, written: Written) -> Control:
        sources = linking.sources_of(written)
        path = (*path, key_in(written, "from"))
        others = linking.outlets({key: each for key, each in units.items() if key != name})
        options = {"": "nowhere yet"} | {each: each for each in (*sources, *others)}
        if len(self._reservoirs) > 1 or isinstance(entry(written, "from"), Mapping):
            fed = linking.by_source(entry(written, "from"), self._reservoirs)
            picks = [
                Control("pick", (*path, key), key, value=str(unit or ""), options=options) for key, unit in fed.items()
            ]
            return Control("group", path, "each source takes water from", mode="open", parts=picks)
        kind = "several" if linking.declared(written).joins_streams else "pick"
        first = next(iter(sources), "")
        return Control(kind, path, "takes water from", value=first, options=options, picked=sources)

    def unit(self, raw: Written, name: str) -> Control:
        units = linking.units_of(raw)
        path = (key_in(raw, "units"), name)
        written = _entries(units[name])
        kind = linking.kind_of(units[name])
        control = self.settings(path, kind, written)
        control.label = name
        control.value = kind.replace("_", " ")
        if linking.declared(units[name]).has_inlet:
            control.parts.insert(0, self._link(units, name, path, written))
        if not kind:
            control.parts.insert(0, _as_yaml((*path, "type"), "type", entry(written, "type")))
        return control

    def case(self, raw: Written) -> Control:
        shown = Group(doc="", fields={key: each for key, each in CASE.fields.items() if key not in _NOT_HERE})
        written = {key: item for key, item in raw.items() if spelling(key) not in _NOT_HERE}
        return self.group((), "The whole case", shown, written, _CASE_FIRST)
