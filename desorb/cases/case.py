"""A case as written, with the means to solve it and to point at the line of any mistake."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from desorb.blocks.registry import NOTHING
from desorb.cases import paths, tanks
from desorb.cases.schema import CASE
from desorb.cases.written import entry, key_in
from desorb.core.design import Design
from desorb.core.errors import CaseError, KeyPath, quoted, spelling
from desorb.core.fields import Number, Settings, read_at
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.heading import Stamp
from desorb.core.results.run import Chosen, RunResult, designed
from desorb.core.trees import Tree, Written
from desorb.core.version import FORMAT
from desorb.flowsheet import Flowsheet
from desorb.flowsheet.flowsheet import SHARED, Period
from desorb.flowsheet.nodes import read_node, train_names
from desorb.flowsheet.seasons import Calendar
from desorb.flowsheet.variants import left_out_node
from desorb.optimization import canosa_marti
from desorb.optimization.solve import solve

Changes = Sequence[tuple[KeyPath, object]]
MOST_PERIODS = 60
_DAYS = Number(doc="", default=1)


@dataclass(frozen=True)
class LoadedCase:
    raw: Tree  # whole in itself: the tables that it named are written into it
    file: str = ""
    lines: dict[KeyPath, int] = field(default_factory=dict)
    folder: Path = Path()
    inputs: tuple[Path, ...] = ()
    notes: tuple[Diagnostic, ...] = ()
    caveats: tuple[Diagnostic, ...] = ()  # from its tables, for the verdict
    held_sizes: Tree = field(default_factory=dict)  # by item: what is priced, whatever the water then asks of it
    built_from: Tree = field(default_factory=dict)  # the choices that were made, as `paths.after_picks` takes them
    left_out: tuple[str, ...] = ()
    left_out_aerators: dict[str, list[str]] = field(default_factory=dict)  # of networks, each with its path
    digests: tuple[str, ...] = ()  # of the files that it names and does not hold

    def _line(self, path: KeyPath) -> int | None:
        """The line of a place, or of the nearest one above it that the file has."""
        spelt = {tuple(map(spelling, place)): line for place, line in self.lines.items()}
        for length in range(len(path), -1, -1):
            place = path[:length]
            if line := self.lines.get(place) or spelt.get(tuple(map(spelling, place))):
                return line
        return None

    @contextmanager
    def located(self) -> Iterator[None]:
        try:
            yield
        except CaseError as error:
            if error.file or not self.file:
                raise
            raise CaseError(error.problem, error.path, self.file, error.line or self._line(error.path)) from None

    @cached_property
    def settings(self) -> Settings:
        with self.located():
            # Before the other keys, which a later format may have changed.
            if read_at("format", CASE.fields["format"], entry(self.raw, "format") or FORMAT) > FORMAT:
                raise CaseError(
                    f"this desorb reads format {FORMAT}, and the file's is newer. Upgrade desorb.", ("format",)
                )
            settings = CASE.read(self.raw)
        if settings["procedure"] and entry(entry(self.raw, "cost"), "model") is None:
            settings["cost"] = settings["cost"] | {"model": "six_tenths"}
        return settings

    def changed(self, changes: Iterable[tuple[KeyPath, object]]) -> "LoadedCase":
        raw = self.raw
        for keys, value in changes:
            raw = paths.changed(raw, keys, value)
        return replace(self, raw=raw)

    def target(self, path: str) -> paths.Target:
        """What a scenario changes when it names this path."""
        standing = self._standing(path)
        if standing is None:
            problem = "is in an alternative that was not built, or in a unit that was left out, so it is not rated."
            raise CaseError(f"{quoted(path)} {problem} Remove it.")
        return paths.varied(self.raw, standing)

    def is_rated(self, path: str) -> bool:
        return self._standing(path) is not None

    def _standing(self, path: str) -> str | None:
        """A path once the choices are made; None if it leads into what is not built."""
        standing = paths.after_picks(path, self.built_from)
        name, _, setting = (standing or "").casefold().removeprefix("units.").partition(".")
        if paths.aerator_at(self.left_out_aerators, path):
            return None
        for unit_name, unit in self.settings["units"].items():
            is_left_out = unit_name.casefold() == name and unit_name in self.left_out
            if is_left_out and entry(unit, setting.partition(".")[0]) is None:
                return None
        return standing

    def in_scenario(self, changes: Changes) -> "LoadedCase":
        return self.changed(changes)

    def without(self, *keys: str) -> "LoadedCase":
        return replace(self, raw={key: value for key, value in self.raw.items() if spelling(key) not in keys})

    def _one_period(self) -> Flowsheet:
        flowsheet = Flowsheet()
        flowsheet.settings = {key: self.settings[key] for key in SHARED.fields}
        flowsheet.settings["cost"] = self.settings["cost"] | {"held_sizes": self.held_sizes}
        for name, unit in self.settings["units"].items():
            flowsheet.put(name, read_node(unit, ("units", name), plain_is_si=False))
        return flowsheet

    def _period(self, name: str, written: Tree) -> tuple[Period, float]:
        changes = []
        days = _DAYS.absent
        for path, value in written.items():
            try:
                if spelling(path) == "days":
                    days = _DAYS.read(value)
                    continue
                target = paths.resolve(self.raw, path)
                is_equipment = isinstance(target.setting, Design) and not target.setting.is_adjustable
                is_packing = any(spelling(key) in ("packing", "packings", "standby", "existing") for key in target.keys)
                if (is_equipment and spelling(target.keys[-1]) not in ("residencetime", "chlorinedose")) or is_packing:
                    raise CaseError("the equipment is the same in every period. Set this on the unit.")
                target.setting.read(value)
                changes.append((target.keys, value))
            except CaseError as error:
                raise error.under("seasons", "periods", name, path) from None
        flowsheet = self.changed(changes)._one_period()
        return Period(flowsheet.nodes, flowsheet.settings), days

    def flowsheet(self) -> Flowsheet:
        seasons = self.settings["seasons"]
        with self.located():
            flowsheet = self._one_period()
            if seasons:
                written = seasons["periods"]
                if not 1 <= len(written) <= MOST_PERIODS:
                    raise CaseError(f"needs 1 to {MOST_PERIODS} periods. Give `periods` or `file`.", ("seasons",))
                if len({"days" in map(spelling, each) for each in written.values()}) > 1:
                    raise CaseError(
                        "only some periods give `days`. Give it for all or for none.", ("seasons", "periods")
                    )
                flowsheet.periods, days = zip(
                    *(self._period(name, each) for name, each in written.items()), strict=True
                )
                shares = tuple(each / sum(days) for each in days)
                flowsheet.calendar = Calendar(
                    tuple(written), shares, seasons["basis"] != "every_period", seasons["adjust_air"]
                )
        return flowsheet

    def solve(self, details: bool = True) -> RunResult:
        return self._solved(self.flowsheet(), details)

    def solve_for_all(self, scenarios: Mapping[str, Changes], details: bool) -> RunResult:
        """One plant, run at one setting, that meets its limits in each named scenario. The case has no seasons."""
        flowsheet = self.flowsheet()
        others = (self.changed(each).flowsheet() for each in scenarios.values())
        flowsheet.periods = tuple(Period(each.nodes, each.settings) for each in others)
        shares = (1 / len(scenarios),) * len(scenarios)
        flowsheet.calendar = Calendar(tuple(scenarios), shares, adjustable=False, is_a_year=False)
        return self._solved(flowsheet, details)

    def _solved(self, flowsheet: Flowsheet, details: bool) -> RunResult:
        method = canosa_marti.design if self.settings["procedure"] else solve
        with self.located():
            result = method(flowsheet, self.settings["minimize"], self.settings["solver"], details)
        if plant := designed(result):
            plant["diagnostics"] += self.caveats
        if details:
            result["diagnostics"] += self.notes
            result.update(self.stamp())
        return result

    def stamp(self) -> Stamp:
        """What a result says of the case that made it."""
        return {"title": self.settings["title"] or Path(self.file).stem or None, "case": self.raw}

    def as_built(self, design: Chosen, picks: Mapping[str, str], left_out: Sequence[str] | None = None) -> "LoadedCase":
        """The case with these settings fixed and these alternatives taken. With `left_out`, no unit stays optional."""
        units = {}
        built_from = dict(self.built_from)
        for name, written in self.settings["units"].items():
            steps = [written]
            if name in picks:
                alternatives = entry(written, "alternatives")
                steps = _steps_of(entry(alternatives, picks[name]))
                built_from[name] = {str(label): [] for label in alternatives}
                if picks[name] in built_from[name]:
                    built_from[name][picks[name]] = train_names(name, len(steps))
            source = entry(written, "from")
            if entry(written, "tanks"):
                steps = [_fixed(written, {"tanks": tanks.as_built(name, written, design, left_out or (), _fixed)})]
            for step_name, step in zip(train_names(name, len(steps)), steps, strict=True):
                if left_out is not None:
                    step = _absent(step) if step_name in left_out else _without(step, "optional")
                units[step_name] = _fixed(step, {**design.get(step_name, {}), "from": source})
                source = step_name
        built = replace(self.changed([((key_in(self.raw, "units"),), units)]), built_from=built_from)
        gone = {name: path for name, path in tanks.aerator_paths(self.settings["units"]) if name in (left_out or ())}
        built = replace(
            built, left_out=(*self.left_out, *(left_out or ())), left_out_aerators=self.left_out_aerators | gone
        )
        return built.with_period_paths(built._standing)

    def with_period_paths(self, renamed: Callable[[str], str | None]) -> "LoadedCase":
        """The case with the paths that its periods set renamed, or dropped where `renamed` gives None."""
        if not self.settings["seasons"]:
            return self
        periods: dict[str, Tree] = {}
        for period, written in self.settings["seasons"]["periods"].items():
            periods[period] = {}
            for path, value in written.items():
                new_path = path if spelling(path) == "days" else renamed(path)
                if new_path:
                    periods[period][new_path] = value
        seasons = key_in(self.raw, "seasons")
        return self.changed([((seasons, key_in(self.raw[seasons], "periods")), periods)])


def _steps_of(alternative: object) -> list[Written]:
    """An alternative is a train of units, one unit, or nothing."""
    if isinstance(alternative, list) and alternative:
        return alternative
    if isinstance(alternative, Mapping):
        return [alternative]
    return [{"type": NOTHING}]


def _without(unit: Written, key: str) -> Tree:
    return {written: value for written, value in unit.items() if spelling(written) != key}


def _absent(unit: Written) -> Tree:
    """What stands in the place of a unit that is left out."""
    node = left_out_node(read_node(unit, (), plain_is_si=False))
    if node.closed:
        return {"type": NOTHING}
    kept = {key: entry(unit, key) for key in node.settings}
    return {"type": node.kind, **kept, "volume": f"{node.settings['volume']!r} m3"}


def _fixed(unit: Written, settings: Tree) -> Tree:
    if "packing" in settings:
        settings["packing"] = _listed_packing(entry(unit, "packing"), settings["packing"])
    # `recirculation_flow` may have been written as `recirculation` with a unit.
    replaced = {spelling(key) for name in settings for key in (name, name.removesuffix("_flow"))}
    return {key: value for key, value in unit.items() if spelling(key) not in replaced} | settings


def _listed_packing(listed: object, name: str) -> Tree | str:
    """A chosen packing as it was written: its own constants, or its name."""
    if not isinstance(listed, list):
        return name
    for index, each in enumerate(listed):
        if isinstance(each, Mapping) and (entry(each, "name") or f"custom {index + 1}") == name:
            return {**each, key_in(each, "name"): name}
    return name
