"""Forms, made from the declarations of settings and from the case as it is written."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from desorb.blocks.bounds import INDEX, Bounds, Limits, index_name
from desorb.blocks.presence import OPTIONAL
from desorb.blocks.registry import CHOICE, NOTHING, UNIT_TYPES
from desorb.blocks.tank import Tank
from desorb.cases.schema import CASE, SAMPLES
from desorb.cases.written import entry, key_in
from desorb.core.design import Design
from desorb.core.errors import KeyPath, spelling
from desorb.core.fields import Field, Flag, Group, Named, Number, Several, Text, Word
from desorb.core.trees import Written
from desorb.properties import compounds, packings
from desorb.report.display import Display
from desorb.units.network.settings import FIXED_RATE, TankEntry
from desorb.web import linking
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
    text = written if isinstance(written, str) else json.dumps(written, ensure_ascii=False)
    return Control("yaml", path, label, value="" if written is None else text)


def _is_simple(written: object) -> bool:
    return not isinstance(written, Mapping | list)


def _is_range(written: object) -> bool:
    return isinstance(written, Mapping) and all(
        key in ("min", "max") and _is_simple(end) for key, end in written.items()
    )


class Forms:
    def __init__(self, display: Display, files: Sequence[str], tanks: Sequence[str], reservoirs: Sequence[str]) -> None:
        self._display = display
        self._files = files
        self._tanks = tanks
        self._reservoirs = reservoirs

    def _amounts(self, written: Mapping[str, object], name: str, setting: Number) -> dict[str, Amount]:
        return {part: amount(each, name, setting.dimension, self._display) for part, each in written.items()}

    def _hint(self, name: str, setting: Field) -> str:
        hints = ["Required."] if setting.required and setting.doc else []
        if setting.default is not None:
            is_measured = isinstance(setting, Number) and setting.dimension.unit
            shown = (
                self._amounts({"": setting.default}, name, setting)[""]
                if isinstance(setting, Number) and is_measured
                else setting.default
            )
            hints.append(f"Default: { ({True: 'yes', False: 'no'}[shown] if isinstance(shown, bool) else shown) }.")
        if isinstance(setting, Design) and None not in setting.limits:
            unit = self._amounts({"": None}, name, setting)[""].unit
            low, high = (in_unit(end or 0, unit, setting.dimension) for end in setting.limits)
            hints.append(f"desorb chooses from {low} to {f'{high} {unit}'.strip()}.")
        if (
            isinstance(setting, Number)
            and not setting.dimension.unit
            and setting.most is not None
            and setting.most <= 1
        ):
            hints.append("A share, like 0.2 or 20 %.")
        return " ".join([*hints, *([f"Source: {setting.source}."] if setting.source else [])])

    def _design(self, path: KeyPath, name: str, setting: Design, written: object) -> Control:
        ends = written if isinstance(written, Mapping) else {}
        given = {"value": written if _is_simple(written) else None, "min": ends.get("min"), "max": ends.get("max")}
        left_out = "default" if setting.default is not None else "not used" if setting.optional else ""
        modes = {"absent": left_out, "free": "let desorb choose"} if left_out else {"absent": "let desorb choose"}
        mode = (
            "range"
            if ends
            else "list"
            if isinstance(written, list)
            else "absent"
            if given["value"] is None
            else "fixed"
        )
        control = Control(
            "design", path, name, options=modes | {"fixed": "fixed", "range": "a range", "list": "one of a list"}
        )
        control.mode = "free" if written == {} and left_out else mode
        control.amounts = self._amounts(given, name, setting)
        listed = (
            (amount(each, name, setting.dimension, self._display) for each in written)
            if isinstance(written, list)
            else ()
        )
        control.value = "; ".join(map(str, listed))
        return control

    def _names_for(self, setting: Named, written: Written) -> list[str]:
        solutes = [compounds.TTHM, *compounds.catalogue(), *compounds.gases(), *compounds.NON_VOLATILE]
        known = {"solute": solutes, "compound": solutes[1:], "THM": compounds.THMS, "tank": self._tanks}
        indices = ("pH", "calcite_saturation_index") if isinstance(setting, Limits) else ()
        return [name for name in (*known.get(setting.by, ()), *indices) if name not in written]

    def _named(self, path: KeyPath, name: str, setting: Named, written: Written) -> Control:
        control = Control("named", path, name, value=setting.by, picked=self._names_for(setting, written))
        for key, item in written.items():
            each = INDEX if isinstance(setting, Limits) and index_name(key) else setting.each
            control.parts.append(self.control((*path, key), compounds.known_name(key) or key, each, item))
            control.parts[-1].label = key
            control.parts[-1].is_entry = True
        return control

    def _by_type(self, path: KeyPath, name: str, setting: Field, written: object) -> Control:
        """What has no control of its own, or is written in a form that its control cannot hold, is shown as YAML."""
        is_simple = _is_simple(written)
        is_mapping = written is None or isinstance(written, Mapping)
        is_list = is_simple or (isinstance(written, list) and all(map(_is_simple, written)))
        entries = written if isinstance(written, Mapping) else {}
        text = "" if written is None else str(written)
        if isinstance(setting, Design) and (is_list or _is_range(written)):
            return self._design(path, name, setting, written)
        if isinstance(setting, Number) and is_simple:
            return Control("number", path, name, amounts=self._amounts({"value": written}, name, setting))
        if isinstance(setting, Bounds) and (is_simple or _is_range(written)):
            ends = {"min": None, "max": None} | (dict(entries) if not is_simple else {setting.alone: written})
            return Control("bounds", path, name, mode=setting.alone, amounts=self._amounts(ends, name, setting.number))
        if isinstance(setting, Flag | Word) and is_simple:
            options = _in_words(setting.words) if isinstance(setting, Word) else {"true": "yes", "false": "no"}
            picked = next((each for each in options if spelling(each) == spelling(text)), text)
            return Control(
                "pick", path, name, value=picked, options={"": "left out", picked: picked or "left out"} | options
            )
        if isinstance(setting, Text) and is_simple:
            return Control("text", path, name, value=text, picked=self._files if name == "file" else ())
        if isinstance(setting, Several) and isinstance(setting.each, Text | packings.PackingEntry) and is_list:
            known = [*packings.catalogue()] if isinstance(setting.each, packings.PackingEntry) else []
            return Control(
                "list",
                path,
                name,
                value="; ".join(map(str, written)) if isinstance(written, list) else text,
                picked=known,
            )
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
        control = Control("group", path, name, mode="open" if written or setting.required else "")
        used = {"type", "from"}
        rerouted = {
            new: old for old, (test, new) in setting.reroute.items() if (item := entry(written, old)) and test(item)
        }
        for key, each in setting.fields.items():
            at = key_in(written, rerouted.get(key, key))
            if key not in rerouted.values():
                is_first = key in first or each.required or at in written
                (control.parts if is_first else control.more).append(
                    self.control((*path, at), key, each, written.get(at))
                )
                used.add(spelling(at))
        control.parts += [
            _as_yaml((*path, key), key, item) for key, item in written.items() if spelling(key) not in used
        ]
        return control

    @staticmethod
    def _aerators() -> list[str]:
        return [kind for kind in linking.kinds() if kind in UNIT_TYPES and issubclass(UNIT_TYPES[kind], Tank)]

    def _nested(self, path: KeyPath, label: str, written: object, kinds: Sequence[str]) -> Control:
        """A unit inside another, whose type can be changed."""
        if isinstance(written, list):
            steps = [self._nested((*path, n), f"step {n + 1}", step, kinds) for n, step in enumerate(written)]
            return Control("group", path, label, mode="open", parts=steps)
        kind = (
            FIXED
            if isinstance(written, Mapping) and "strippingrate" in map(spelling, written)
            else linking.kind_of(written)
        )
        control = self.settings(path, kind, written if isinstance(written, Mapping) else {})
        control.kind = "nested"
        control.label = label
        control.value = kind
        control.options = _in_words([NOTHING, *kinds, kind])
        return control

    def _choice(self, path: KeyPath, written: Written) -> Control:
        key = key_in(written, "alternatives")
        listed = entry(written, "alternatives")
        in_line = [kind for kind, unit in UNIT_TYPES.items() if unit.role == "process" and unit.has_inlet]
        kinds = self._aerators() if len(path) > 2 else in_line
        named = Control(
            "named", (*path, key), "alternatives", "Each is designed, and all are ranked.", value="alternative"
        )
        if isinstance(listed, Mapping):
            for label, each in listed.items():
                named.parts.append(self._nested((*path, key, label), label, each, kinds))
                named.parts[-1].is_entry = True
        optional = self.control((*path, key_in(written, "optional")), "optional", OPTIONAL, entry(written, "optional"))
        return Control("group", path, CHOICE, parts=[named, optional])

    def settings(self, path: KeyPath, kind: str, written: Written) -> Control:
        if kind == CHOICE:
            return self._choice(path, written)
        if kind not in UNIT_TYPES:
            return self.group(path, kind, FIXED_RATE if kind == FIXED else Group(doc="", fields={}), written, ())
        unit = UNIT_TYPES[kind]
        schema = UNIT_TYPES[kind].schema
        if unit.role == "source":
            schema = Group(doc=schema.doc, fields={**schema.fields, "samples": SAMPLES})
        first = unit.first_asked or [
            key for key, each in unit.fields.items() if isinstance(each, Design) and not each.optional
        ]
        control = self.group(path, kind, schema, written, first)
        control.doc = schema.doc
        return control

    def _link(self, units: Written, name: str, path: KeyPath, written: Written) -> Control:
        sources = linking.sources_of(written)
        path = (*path, key_in(written, "from"))
        others = linking.outlets({key: each for key, each in units.items() if key != name})
        options = {"": "nowhere yet"} | {each: each for each in (*sources, *others)}
        if self._reservoirs[1:] or isinstance(entry(written, "from"), Mapping):
            fed = linking.by_source(entry(written, "from"), self._reservoirs)
            picks = [
                Control("pick", (*path, key), key, value=str(unit or ""), options=options) for key, unit in fed.items()
            ]
            return Control("group", path, "each source takes water from", mode="open", parts=picks)
        kind = "several" if linking.declared(written).joins_streams else "pick"
        return Control(kind, path, "takes water from", value="".join(sources[:1]), options=options, picked=sources)

    def unit(self, raw: Written, name: str) -> Control:
        units = linking.units_of(raw)
        path = (key_in(raw, "units"), name)
        written = units[name] if isinstance(units[name], Mapping) else {}
        kind = linking.kind_of(units[name])
        control = self.settings(path, kind, written)
        link = self._link(units, name, path, written)
        control.label = name
        control.value = kind.replace("_", " ")
        control.parts[:0] = [] if kind in UNIT_TYPES and not UNIT_TYPES[kind].has_inlet else [link]
        control.parts[:0] = [] if kind else [_as_yaml((*path, "type"), "type", entry(written, "type"))]
        return control

    def case(self, raw: Written) -> Control:
        shown = Group(doc="", fields={key: each for key, each in CASE.fields.items() if key not in _NOT_HERE})
        return self.group(
            (),
            "The whole case",
            shown,
            {k: each for k, each in raw.items() if spelling(k) not in _NOT_HERE},
            _CASE_FIRST,
        )
