"""The one table reader: it finds the header, the units and the rows that hold data."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from desorb.core.errors import CaseError, quoted, spelling
from desorb.diagnostics.code import Code
from desorb.tables import grids, row_kinds
from desorb.tables.cells import Cell, Grid
from desorb.tables.options import TableOptions, option
from desorb.tables.table import Column, Table, name_and_unit, renames_in

Score = Callable[[list[str]], int]  # rates a row of names as the header; 0 for not at all
LINE_IS_NOT_DATA = Code("line_is_not_data", "warning", "line {line:d} is read as a {kind}, not as data: {start}")
SHEET_NOT_READ = Code("sheet_not_read", "warning", "the sheet {sheet} is not read.")
_MOST_NOTES = 50
_UNITS_WITHIN = 8  # rows under the header


@dataclass(frozen=True)
class Sheet:
    name: str  # empty for a text file
    grid: Grid
    semicolons: bool = False

    @property
    def has_numbers(self) -> bool:
        return any(row_kinds.is_numeric(cell) for _, cells in self.grid for cell in cells)


class Header(NamedTuple):
    score: int  # 0 if no row looks like a header
    width: int
    place: int


def best_header(grid: Grid, score: Score, renames: dict[str, str]) -> Header:
    """The first of the rows that score highest."""

    def names(cells: list[Cell]) -> list[str]:
        return [
            name_and_unit(renames.get(cell.casefold(), cell))[0]
            for cell in cells
            if isinstance(cell, str) and not cell.isdigit()
        ]

    scores = [score(names(cells)) for _, cells in grid[: grids.HEADER_WITHIN]]
    best = max(scores)
    place = scores.index(best)
    width = max(len(cells) for _, cells in grid[place : place + 3])
    return Header(best, width, place)


def sheets_in(path: Path, options: TableOptions, score: Score) -> list[Sheet]:
    """A workbook's sheets that hold something, or a text file under the delimiter that gives the best header."""
    candidates, text = grids.readings(path, options)
    filled = {key: grid for key, grid in candidates.items() if grid}
    if not filled:
        raise CaseError("is empty. Give it a header row and data.")
    if text is None:
        return [Sheet(name, grid) for name, grid in filled.items()]
    renames = renames_in(options.columns)
    delimiter = max(filled, key=lambda key: _rank(best_header(filled[key], score, renames)))
    return [Sheet("", grids.split_text(text, delimiter), delimiter == ";")]


def _rank(header: Header) -> tuple[int, int]:
    return header.score, header.width


def _text_at(cells: list[Cell], index: int) -> str:
    if index >= len(cells):
        return ""
    return str(cells[index])


def _unit_in(text: str) -> str:
    """The unit in a cell of the row of units, where the row's own label or a dash is none."""
    if text != "%" and spelling(text) in ("", "unit", "units"):
        return ""
    return text.strip("[]()")


def _columns(header: list[Cell], units: list[Cell], width: int, renames: dict[str, str]) -> list[Column]:
    columns = []
    for index in range(width):
        number = str(index + 1)
        written = _text_at(header, index)
        renamed = renames.pop(number, None) or renames.pop(written.casefold(), None)
        name, unit = name_and_unit(renamed or written)
        unit = unit or name_and_unit(written)[1] or _unit_in(_text_at(units, index))
        columns.append(Column(index, written or renamed or number, name, unit, named=bool(renamed)))
    if renames:
        missing = next(iter(renames))
        raise CaseError(f"has no column '{missing}' to name. Check {option('columns', '...')}.")
    return columns


def _keep_data(table: Table, body: Grid, header: list[Cell], labelled: bool) -> None:
    # The first section's heading stands above the header, if each section repeats that.
    is_repeated = any(cells == header for _, cells in body)
    heading = table.remarks[-1] if table.remarks and is_repeated else ""
    width = len(table.columns)
    for row in body:
        line, cells = row
        if cells == header:
            table.not_data["repeated header"] += 1
            continue
        kind = row_kinds.kind_of(cells, labelled)
        if kind == "data":
            cells += [""] * (width - len(cells))
            table.rows.append(row)
            if heading:
                table.headings[line] = heading
            continue
        first = next(cell for cell in cells if cell != "")
        if kind == "heading":
            heading = str(first)
        if kind in ("heading", "note"):
            table.remarks.append(row_kinds.as_text(cells))
        table.not_data[kind] += 1
        if table.not_data.total() <= _MOST_NOTES:
            table.notes.append(LINE_IS_NOT_DATA(line=line, kind=kind, start=quoted(first)))


def _body_without_header(grid: Grid) -> Grid:
    """From the row of units if there is one, else from the first row with a number."""
    places = [at for at, (_, cells) in enumerate(grid) if row_kinds.is_labelled_units(cells)]
    places += [at for at, (_, cells) in enumerate(grid) if any(map(row_kinds.is_numeric, cells[1:]))]
    if not places:
        return list(grid)
    return grid[places[0] :]


def _take_units(body: Grid, labelled: bool) -> list[Cell]:
    """The row of units, which may stand below rows of limits or CAS numbers."""
    for place, (_, cells) in enumerate(body[:_UNITS_WITHIN]):
        if row_kinds.is_units(cells):
            return body.pop(place)[1]
        if row_kinds.kind_of(cells, labelled) != row_kinds.ABOUT_COLUMNS:
            break
    return []


def table_in(
    sheet: Sheet, path: Path, options: TableOptions, score: Score, wanted: str, labelled: bool = False
) -> Table:
    """`wanted` says in words what `score` looks for."""
    grid = sheet.grid
    renames = renames_in(options.columns)
    found = best_header(grid, score, renames)
    numbered = [int(key) for key in renames if key.isdecimal()]
    if found.score:
        line, header = grid[found.place]
        body = grid[found.place + 1 :]
        width = max([len(header), *numbered])
    elif numbered:
        line = grid[0][0]
        header = []
        body = _body_without_header(grid)
        width = max(len(cells) for _, cells in grid)
    else:
        raise CaseError(
            f"has no header row with {wanted}. If its headers are lost or worded otherwise, "
            f"name the columns with {option('columns', '1=NAME,2=NAME')}."
        )
    columns = _columns(header, _take_units(body, labelled), min(width, grids.MOST_COLUMNS), renames)
    table = Table(str(path), columns, [], options, line, sheet.semicolons)
    table.remarks = [row_kinds.as_text(cells) for _, cells in grid[: found.place]]
    _keep_data(table, body, header, labelled)
    if not table.rows:
        raise CaseError("has a header but no rows of data. Add them.")
    return table


def note_unread(table: Table, others: Iterable[Sheet]) -> None:
    table.other_sheets = [sheet.name for sheet in others if sheet.has_numbers]
    table.notes[:0] = [SHEET_NOT_READ(sheet=quoted(name)) for name in table.other_sheets]


@contextmanager
def in_file(path: Path) -> Iterator[None]:
    try:
        yield
    except CaseError as error:
        raise CaseError(error.problem, error.path, error.file or str(path), error.line) from None


def best_sheet(sheets: Sequence[Sheet], options: TableOptions, score: Score) -> Sheet:
    return max(sheets, key=lambda sheet: _rank(best_header(sheet.grid, score, renames_in(options.columns))))


def read_table(path: Path, options: TableOptions, score: Score, wanted: str, labelled: bool = False) -> Table:
    """The one table of a file."""
    with in_file(path):
        sheets = sheets_in(path, options, score)
        renames = renames_in(options.columns)
        holding = [sheet.name for sheet in sheets if best_header(sheet.grid, score, renames).score]
        if len(holding) > 1:
            raise CaseError(
                f"has several sheets with such a table: {', '.join(holding)}. Pick one with {option('sheet', 'NAME')}."
            )
        chosen = best_sheet(sheets, options, score)
        table = table_in(chosen, path, options, score, wanted, labelled)
    note_unread(table, (sheet for sheet in sheets if sheet is not chosen))
    return table
