"""A case to read, edit and save from Python. The web page edits through it too."""

import copy
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from desorb.blocks.registry import written_unit
from desorb.blocks.unit import Unit
from desorb.cases import editing, linking, loading, moving, paths, yaml_file
from desorb.cases.case import LoadedCase
from desorb.cases.editing import REMOVED, Change
from desorb.cases.schema import CASE
from desorb.cases.written import entry, key_in, written_at
from desorb.core.errors import CaseError, quoted, spelling, suggest
from desorb.core.fields import Field
from desorb.core.files import check_output, replacing
from desorb.core.trees import Tree, Written
from desorb.flowsheet import Flowsheet
from desorb.flowsheet.nodes import read_node, unit_entry
from desorb.report import sketch

FileName = str | os.PathLike[str]
_UNCHECKED = Field(doc="")
_BESIDE_THE_SETTINGS = ("type", "from", "samples", "alternatives")  # keys of a unit that its type does not declare


def _as_in_a_file(value: object) -> Any:
    """Plain data in which a number is text unless YAML gives it back digit for digit."""
    value = loading.plain_data(value)
    if isinstance(value, dict):
        return {key: _as_in_a_file(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_as_in_a_file, value))
    if isinstance(value, int | float) and not isinstance(value, bool):
        return yaml_file.plain(repr(value))
    return value


def _with_units(raw: Written) -> Tree:
    """A whole case whose plain numbers are SI."""
    whole = CASE.written(_as_in_a_file(raw))
    units = {name: written_unit(unit) for name, unit in linking.units_of(whole).items()}
    return whole | {key_in(whole, "units"): units}


class Case:
    """A case file as an object. Every job takes one.

    Settings go by the paths of a study, like `case["towers.height"]`. A value is text with its unit, a Pint quantity,
    or a plain number in SI, with concentrations in ug/L. A value that a setting refuses raises `CaseError` and changes
    nothing. Whether the case holds together is left to `desorb.check` and to each job.

    Args:
        settings: The keys at the top of a case file, such as `title`, `population` and `minimize`.

    >>> case = Case.load("barcelona")
    >>> case["towers.height"] = "9 m"
    >>> case["towers.height"], case["towers.diameter"]
    ('9 m', None)
    """

    def __init__(self, **settings: object) -> None:
        self._raw: Tree = {}
        self._text: str | None = None  # None if it never had any
        self._unwritten: list[Change] = []  # changes that the text still lacks
        self._name = ""
        self._folder = Path()
        self._inputs: tuple[Path, ...] = ()
        for key, value in settings.items():
            self[key] = value

    @classmethod
    def load(cls, source: "FileName | Written | Flowsheet | Case") -> "Case":
        """A case of its own, which shares nothing with its source.

        Args:
            source: A file, an example's name, a mapping as a file would give, a `Flowsheet` or another `Case`.
        """
        if isinstance(source, Case):
            return source.copy()
        if not isinstance(source, Mapping | Flowsheet):
            text, name, folder, inputs = loading.read_text(source)
            case = cls.from_text(text, name, folder)
            case._inputs = tuple(path.absolute() for path in inputs)
            return case
        case = cls()
        case._raw = _with_units(source.as_passed) if isinstance(source, Flowsheet) else _as_in_a_file(source)
        return case

    @classmethod
    def from_text(cls, text: str, name: str = "the case", folder: FileName = ".") -> "Case":
        """A case from YAML.

        Args:
            text: The YAML.
            name: What messages call it.
            folder: Where the files that it names are.
        """
        case = cls()
        case._raw = loading.from_text(text, name, Path(folder)).raw
        case._text = text
        case._name = name
        case._folder = Path(folder).absolute()
        return case

    @property
    def units(self) -> dict[str, str]:
        """Each unit's type, by its name."""
        return {name: linking.kind_of(unit) for name, unit in linking.units_of(self._raw).items()}

    @property
    def text(self) -> str:
        """The YAML that `save` writes."""
        if self._text is None:
            return editing.as_text(self._raw)
        if self._unwritten:
            self._text = editing.edited(self._text, self._unwritten)
            self._unwritten = []
        return self._text

    def to_dict(self) -> Tree:
        """A copy as plain data."""
        return copy.deepcopy(self._raw)

    def copy(self) -> "Case":
        """Another case, whose changes leave this one alone."""
        return copy.deepcopy(self)

    def _unit_named(self, name: str) -> str:
        found = next((each for each in self.units if each.casefold() == name.casefold()), None)
        if found is None:
            raise CaseError(f"there is no unit {quoted(name)}. {suggest(name, self.units)}")
        return found

    def _target(self, path: str) -> paths.Target:
        if not isinstance(path, str):
            raise CaseError(f"{quoted(path)} is no setting path. Write it like 'towers.height'.")
        first, *rest = path.removeprefix("units.").split(".")
        if first.casefold() in map(str.casefold, self.units):
            place = key_in(self._raw, "units"), self._unit_named(first)
            if not rest:
                return paths.Target(place, _UNCHECKED)
            if len(rest) == 1 and spelling(rest[0]) in _BESIDE_THE_SETTINGS:
                return paths.Target((*place, key_in(written_at(self._raw, place), rest[0])), _UNCHECKED)
        elif spelling(first) == "seasons" and len(rest) > 1:
            period, *inner = rest[1:] if spelling(rest[0]) == "periods" else rest
            if inner and inner != ["days"]:
                return paths.in_period(self._raw, path)
            path = ".".join([first, "periods", period, *inner])
        return paths.resolve(self._raw, path, is_any_key=True)

    def __getitem__(self, path: str) -> Any:
        """As it is written. For a setting that is left out, its default, or None if that is chosen or worked out."""
        target = self._target(path)
        written = written_at(self._raw, target.keys)
        return target.setting.default if written is None else copy.deepcopy(written)

    def __contains__(self, path: object) -> bool:
        """Whether the case itself gives this setting."""
        try:
            return written_at(self._raw, self._target(str(path)).keys) is not None
        except CaseError:
            return False

    __iter__ = None  # or Python would iterate by asking for 0, 1, 2

    def __setitem__(self, path: str, value: object) -> None:
        if value is None:
            del self[path]
            return
        target = self._target(path)
        if spelling(target.keys[0]) != "seasons" and paths.is_overruled(self._raw, target):
            paths.varied(self._raw, path)  # which says that the change would do nothing
        written = target.setting.written(_as_in_a_file(value))
        if target.keys == (key_in(self._raw, "units"),):
            written = {name: written_unit(unit) for name, unit in written.items()}
        elif target.setting is _UNCHECKED and len(target.keys) == 2:
            written = written_unit(written)
        self._apply_if_valid([(target.keys, written)], target.keys)

    def __delitem__(self, path: str) -> None:
        """Leave a setting out, so that it takes its default or is chosen."""
        self.apply([(self._target(path).keys, REMOVED)])

    def _apply_if_valid(self, changes: Sequence[Change], place: Sequence[str | int]) -> None:
        """Only the unit or the top key at `place` is read, so that a case can be built a step at a time."""
        trial = self._raw
        for keys, value in changes:
            trial = editing.with_change(trial, keys, value)
        top = CASE.key(place[0])
        if top == "units" and len(place) > 1:
            unit = written_at(trial, tuple(place[:2]))
            if not _names_a_table(unit):
                read_node(unit, ("units", place[1]), plain_is_si=False)
        else:
            CASE.read({"units": {}, top: entry(trial, top)})
        self.apply(changes)

    def apply(self, changes: Iterable[Change]) -> None:
        """Make changes that are not checked, as the web page does while a case is half written.

        Args:
            changes: Pairs of the keys that lead to a value, and the value.
        """
        for change in changes:
            self._raw = editing.with_change(self._raw, *change)
            self._unwritten.append(change)

    def add(
        self,
        name: str,
        kind: str | type[Unit] | Unit,
        source: str | Sequence[str] | Mapping[str, str] | None = None,
        *,
        after: str | None = None,
        **settings: object,
    ) -> None:
        """Add a unit.

        Args:
            name: Its name, with no dot.
            kind: A type's name or class, or a unit whose settings are taken.
            source: What it takes its water from, as a case file's `from`.
            after: In place of `source`: the unit behind which it goes into the line. Whatever took that unit's
                water then takes this one's.
            settings: The keys of its type.
        """
        if source is not None and after is not None:
            raise CaseError("give `source` or `after`, not both.", ("units", name))
        if not name.strip() or "." in name or name.casefold() in map(str.casefold, self.units):
            raise CaseError(f"{quoted(name)} cannot name a new unit. Use a name with no dot that no other unit has.")
        if after is not None:
            self._unit_named(after.partition(".")[0])
        unit = written_unit(_as_in_a_file(unit_entry(kind, source or after, settings)))
        place = key_in(self._raw, "units"), name
        self._apply_if_valid([*linking.inserted(self._raw, name, unit, after), (place, unit)], place)

    def remove(self, name: str) -> None:
        """Take a unit out. What took its water takes that of its source.

        Args:
            name: The unit's name.
        """
        self.apply(linking.removed(self._raw, self._unit_named(name)))

    def rename(self, old: str, new: str) -> None:
        """Rename a unit, with every link and every path that names it.

        Args:
            old: Its name now.
            new: Its new name.
        """
        self.apply(linking.renamed(self._raw, self._unit_named(old), new))

    def save(self, path: FileName) -> None:
        """Write it with its comments. Files that it names are named from the new folder.

        Args:
            path: A .yaml or .yml file. An earlier one stays whole unless the new one is complete.
        """
        path = Path(path)
        check_output(path, (), (".yaml", ".yml"))
        saved = self.copy()
        saved.apply(list(moving.moved(self._raw, self._folder, path.parent)))
        with replacing(path) as scratch:
            scratch.write_text(saved.text, encoding="utf-8")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Case) and self._raw == other._raw

    def __repr__(self) -> str:
        title = entry(self._raw, "title") or Path(self._name).stem
        units = ", ".join(f"{name} ({kind})" for name, kind in self.units.items()) or "no units"
        return f"<desorb.Case {quoted(title)}: {units}>" if title else f"<desorb.Case: {units}>"

    def _repr_svg_(self) -> str:
        return sketch.svg(self._raw)


def _names_a_table(unit: object) -> bool:
    """Such a unit can be read only once a job has written the table in."""
    named = (entry(unit, "chlorine_samples"), entry(entry(unit, "formation"), "samples"))
    return entry(unit, "samples") is not None or any(isinstance(each, str) for each in named)


Source = FileName | Written | Flowsheet | Case | LoadedCase


def loaded(source: Source, **overrides: str | None) -> LoadedCase:
    """Ready for a job. `overrides` replace keys at the top of the case."""
    if isinstance(source, Flowsheet):
        source = Case.load(source)
    if not isinstance(source, Case):
        return loading.load(source, **overrides)
    if source._text is None:
        return loading.completed(LoadedCase(source.to_dict(), folder=source._folder), **overrides)
    return loading.completed(loading.from_text(source.text, source._name, source._folder, source._inputs), **overrides)
