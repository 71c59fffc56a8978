"""Rows of settings, from a table, a DataFrame or a grid."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from difflib import get_close_matches
from itertools import product
from pathlib import Path
from typing import Any

from desorb.blocks.air_levels import AirLevel
from desorb.blocks.registry import UNIT_TYPES
from desorb.cases import paths
from desorb.cases.case import LoadedCase
from desorb.core.errors import CaseError, KeyPath, quoted, spelling
from desorb.core.fields import Field, Group, Number
from desorb.core.foreign import is_quantity, native
from desorb.core.memory import without_collection
from desorb.core.numerals import tidy
from desorb.core.quantities import conversion, number_and_unit, share_of_air
from desorb.core.results.jobs import FlatRow
from desorb.core.trees import Written
from desorb.properties.names import known_name
from desorb.tables.cells import Cell
from desorb.tables.options import TableOptions
from desorb.tables.reading import read_table
from desorb.tables.table import Column, Table, name_and_unit

MOST_SCENARIOS = 200_000
LABELS = ("scenario", "name", "id", "label", "case", "run", "note", "notes", "comment", "period", "month", "date", "")
_NOT_DETECTED = r"n\.?d\.?|bdl|non-? ?detect(?:ed)?|not detected"
_BELOW = re.compile(rf"(?i)(?:(?:{_NOT_DETECTED}|<=?|≤)[ (]*)+(?P<limit>.*?)\)?|(?P<flagged>.*\d) ?UJ?")
_FLAG = re.compile(rf"(?i){_NOT_DETECTED}|UJ?|<|LT")
_STEPS = Group(
    doc="",
    fields={
        "from": Field(doc="the first value.", required=True),
        "to": Field(doc="the last value.", required=True),
        "points": Number(doc="how many values.", whole=True, least=2, most=MOST_SCENARIOS, required=True),
    },
)


@dataclass(slots=True)
class Scenario:
    shown: FlatRow = field(default_factory=dict)  # the row as it is echoed in the answer
    changes: list[tuple[KeyPath, object]] = field(default_factory=list)
    extras: dict[str, tuple[float, str]] = field(default_factory=dict)  # numbers of the caller's own columns
    non_detects: list[str] = field(default_factory=list)  # the extras whose number is a detection limit
    blanks: list[str] = field(default_factory=list)  # settings that keep the case's value
    problem: CaseError | None = None
    line: int = 0


def _looks_like_a_path(name: str) -> bool:
    return "." in name.strip(".") and name[:1].isalpha() and not set(name) & set(",;\t|")


def _without_quantities(source: Any) -> Any:
    """pandas would strip the unit off a column that is one Pint array."""
    if not isinstance(source, Mapping):
        return source
    return {name: native(column) if is_quantity(column) else column for name, column in source.items()}


def table_of(source: object, options: TableOptions, units: Iterable[str]) -> Table:
    """A file, a DataFrame, a list of rows or a mapping of columns."""
    if isinstance(source, str | Path):
        roots = {str(name).casefold() for name in (*units, *paths.SHARED_KEYS, "units", "measured")}

        def score(names: list[str]) -> int:
            dotted = [name for name in names if _looks_like_a_path(name)]
            rooted = [name for name in names if name.split(".")[0].casefold() in roots]
            known = [name for name in rooted if name in dotted or name.lower() in paths.SHARED_KEYS]
            return 10 * len(known) + sum(" " not in name for name in dotted)

        return read_table(Path(source), options, score, "setting paths such as `plant.flow [L/min]`", True)
    import pandas as pd

    try:
        frame = pd.DataFrame(_without_quantities(source))
    except (TypeError, ValueError):
        raise CaseError(f"{quoted(source)} is no table. Give a file's name, a DataFrame or a list of rows.") from None

    def cell(value: Any) -> Any:
        if type(value) is float:
            return "" if math.isnan(value) else value
        value = native(value) if is_quantity(value) else value
        if pd.api.types.is_scalar(value) and pd.isna(value):
            return ""
        if pd.api.types.is_number(value) and not pd.api.types.is_bool(value):
            return float(value)
        if isinstance(value, date | list | dict):
            return value
        return tidy(str(value))

    columns = [Column(index, str(name), *name_and_unit(tidy(str(name)))) for index, name in enumerate(frame.columns)]
    rows = [(line, list(map(cell, row))) for line, row in enumerate(frame.itertuples(index=False), 1)]
    return Table("the table", columns, rows, options, header_line=0)


def _may_hold_a_unit(cell: object) -> bool:
    if isinstance(cell, str):
        return cell[:1].isdigit() and any(map(str.isalpha, cell))
    return isinstance(cell, list | dict)


def _target(case: LoadedCase, table: Table, column: Column) -> paths.Target:
    target = case.target(column.name)
    number = target.number
    takes_flow = any(spelling(target.keys[-1]) in unit.reroute for unit in UNIT_TYPES.values())
    if number and column.unit and not takes_flow:
        if not (isinstance(number, AirLevel) and share_of_air(column.unit)):
            conversion(column.unit, number.dimension)
    elif number and number.dimension.bare is None and table.rows:
        column_cells = [cells[column.index] for _, cells in table.rows]
        if not any(map(_may_hold_a_unit, column_cells)):
            unit = number.dimension.example.partition(" ")[2]
            raise CaseError(f"states no unit. Add it to the header, like `{column.name} [{unit}]`.")
    return target


def _value(table: Table, column: Column, cell: Cell, is_number: bool) -> tuple[Cell, Cell]:
    """A cell as a case file would hold it, and as it is echoed."""
    found = table.number(cell) if is_number else None
    if found is None:
        return cell, str(cell)
    number, own_unit = found
    if not math.isfinite(number):
        raise CaseError(f"{quoted(cell)} is not a finite number. Correct it.")
    if own_unit:
        return f"{number!r} {own_unit}", cell
    if column.unit:
        return f"{number!r} {column.unit}", number
    return number, number


def _detection_limit(table: Table, cell: Cell) -> str | None:
    """The limit in `<0.5`, `ND (0.5)` or `0.5 U`; None for a cell that is no non-detect."""
    if not isinstance(cell, str):
        return None
    found = _BELOW.fullmatch(tidy(cell))
    if not found:
        return None
    limit = (found["flagged"] or found["limit"]).replace(")", " ")
    if not table.number(limit):
        raise CaseError(f"{quoted(cell)} does not say how low the level is. Write its detection limit, like <0.5.")
    return limit


def _measurement(table: Table, cell: Cell, scenario: Scenario, column: Column) -> Cell:
    """The cell without its flags. A non-detect is noted, and gives its limit."""
    if isinstance(cell, str):
        cell = re.sub(r"(?<=\d) ?\(?J\)?$", "", cell)  # an estimate is a measurement all the same
    if limit := _detection_limit(table, cell):
        scenario.non_detects.append(column.name)
    return limit or cell


def _refuse_flags(table: Table, labels: list[Column]) -> None:
    """A flag in a column of its own does not say which measurement it is about."""
    for line, cells in table.rows:
        for column in labels:
            if _FLAG.fullmatch(str(cells[column.index])):
                with table.at(line, column):
                    raise CaseError("seems to flag a non-detect. Write it in the measurement's own cell, like <0.5.")


def _is_label(column: Column) -> bool:
    """Not a path, and not a setting that has lost the name of its unit either."""
    name = spelling(column.name)
    if name in LABELS:
        return True
    if name in paths.SHARED_KEYS:
        return False
    settings = [*paths.SHARED_KEYS, *(key for unit in UNIT_TYPES.values() for key in unit.fields)]
    like_a_setting = known_name(name) or get_close_matches(name, map(spelling, settings), 1, 0.8)
    return not ("." in column.name.strip(".") or column.unit or like_a_setting or "_" in column.name)


def _targets(case: LoadedCase, table: Table, extras: list[Column]) -> dict[Column, paths.Target]:
    targets: dict[Column, paths.Target] = {}
    for column in table.columns:
        with table.at(table.header_line, column):
            if not column.name and column.index and any(cells[column.index] != "" for _, cells in table.rows):
                raise CaseError("has values but no header. Name it, or remove it.")
            if column not in extras and not _is_label(column):
                target = _target(case, table, column)
                if any(target.keys == other.keys for other in targets.values()):
                    raise CaseError("sets what an earlier column sets. Remove one.")
                targets[column] = target
            elif column in extras and any(column.name == other.name for other in extras[: extras.index(column)]):
                raise CaseError("has the name of an earlier column. Put repeated measurements on rows of their own.")
    if not targets and not extras:
        raise CaseError("has no column that sets anything. Head one like `plant.flow [L/min]`.", file=table.file)
    return targets


def _echo(cell: Cell) -> str | float | None:
    if not isinstance(cell, float):
        return str(cell) or None
    if cell.is_integer():
        return int(cell)
    if math.isfinite(cell):
        return cell
    return str(cell)


def _header(column: Column) -> str:
    """A unit from the row of units joins its header."""
    if name_and_unit(column.header)[1] == column.unit:
        return column.header
    return f"{column.name} [{column.unit}]"


@without_collection()
def from_table(
    case: LoadedCase, table: Table, is_extra: Callable[[str], bool] = lambda name: False, measured: bool = False
) -> list[Scenario]:
    """A bad header stops everything; a bad row is kept with its problem. `measured` extras may be non-detects."""
    if len(table.rows) > MOST_SCENARIOS:
        raise CaseError(f"has over {MOST_SCENARIOS:,} rows. Split it.", file=table.file)
    extras = [column for column in table.columns if is_extra(column.name)]
    targets = _targets(case, table, extras)
    if measured:
        _refuse_flags(table, [column for column in table.columns if column not in targets and column not in extras])
    numeric = {column for column, target in targets.items() if target.number or target.keys[-1] == "henry"}
    numeric.update(extras)
    table.find_decimal_mark(numeric)
    headers = {column: _header(column) for column in table.columns if column.name}
    scenarios = [Scenario(line=line) for line, _ in table.rows]
    for column, header in headers.items():
        target = targets.get(column)
        is_extra_column = column in extras
        is_number = column in numeric
        for scenario, (line, cells) in zip(scenarios, table.rows, strict=True):
            cell = cells[column.index]
            if cell == "" or not (target or is_extra_column):
                scenario.shown[header] = _echo(cell)
                if target:
                    scenario.blanks.append(column.name)
                continue
            try:
                table.check_width(cells)
                reading = cell
                if measured and is_extra_column:
                    reading = _measurement(table, cell, scenario, column)
                value, scenario.shown[header] = _value(table, column, reading, is_number)
                if target:
                    scenario.changes.append((target.keys, value))
                else:
                    scenario.extras[column.name] = number_and_unit(value, "12.5")
            except CaseError as error:
                scenario.shown[header] = _echo(cell)
                scenario.problem = scenario.problem or table.placed(error, line, column)
    return scenarios


def same_unit(values: Mapping[str, object]) -> tuple[dict[str, float], str]:
    """Several values that share one unit, as numbers and that unit."""
    parts = {key: number_and_unit(value, "12 degC") for key, value in values.items()}
    units = {unit for _, unit in parts.values()}
    if len(units) > 1:
        raise CaseError(f"{' and '.join(values)} differ in unit. Write them all in one.")
    return {key: number for key, (number, _) in parts.items()}, units.pop()


def _axis(written: object) -> list[object]:
    if isinstance(written, list | tuple):
        return list(written)
    if not isinstance(written, Mapping):
        return [written]
    steps = _STEPS.read(written)
    ends, unit = same_unit({key: steps[key] for key in ("from", "to")})
    intervals = round(steps["points"]) - 1
    span = ends["to"] - ends["from"]
    numbers = [ends["from"] + span * step / intervals for step in range(intervals + 1)]
    return [f"{number:.12g} {unit}".strip() for number in numbers]


def from_grid(case: LoadedCase, grid: Written) -> list[Scenario]:
    axes = []
    for path, written in grid.items():
        try:
            target = case.target(path)
            values = _axis(written)
            if not values:
                raise CaseError("the list is empty. Give at least one value.")
        except CaseError as error:
            raise error.under("study", "grid", path) from None
        try:
            numbers, unit = same_unit({str(index): value for index, value in enumerate(values)})
            header = f"{path} [{unit}]" if unit else path
            shown = list[object](numbers.values())
        except CaseError:
            header = path
            shown = [str(value) for value in values]
        axes.append([(header, each, target.keys, value) for each, value in zip(shown, values, strict=True)])
    if math.prod(map(len, axes)) > MOST_SCENARIOS:
        raise CaseError(f"makes over {MOST_SCENARIOS:,} scenarios. Use fewer values.", ("study", "grid"))
    scenarios = []
    for combination in product(*axes):
        echoed: FlatRow = {header: each for header, each, _, _ in combination}
        changes = [(keys, value) for _, _, keys, value in combination]
        scenarios.append(Scenario(echoed, changes))
    return scenarios


def strict(scenarios: list[Scenario]) -> list[Scenario]:
    """For jobs that cannot do without a row."""
    for scenario in scenarios:
        if scenario.problem:
            raise scenario.problem
    return scenarios
