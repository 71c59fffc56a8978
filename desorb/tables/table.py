"""The one table reader: it finds the header, the units and the rows that hold data."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from desorb.core.errors import CaseError, quoted, spelling
from desorb.core.numerals import NUMERAL, decimal_mark, read_numeral, tidy
from desorb.core.quantities import is_unit
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code
from desorb.tables import grids, row_kinds
from desorb.tables.cells import NEVER_CALCULATED, Cell, Grid, Row
from desorb.tables.options import TableOptions, option

_MOST_NOTES = 50
_BRACKETED = re.compile(r"(.*?) ?(?:\[([^\[\]]*)\]|\(([^()]*)\))\*?")
_POINTED = re.compile(r"[0-9]{1,12}\.([0-9]{1,2}|[0-9]{4,20})|0\.[0-9]{3}")  # most results; each proves a decimal point
_SUFFIXED = re.compile(r"(?i)(.+?)[ _,]+(?:in )?(?:([uμmn]g)(?:/|_per_|_| )?l|(ppb|ppm))")

LINE_IS_NOT_DATA = Code("line_is_not_data", "warning", "line {line:d} is read as a {kind}, not as data: {start}")
SHEET_NOT_READ = Code("sheet_not_read", "warning", "the sheet {sheet} is not read.")


@dataclass(frozen=True)
class Column:
    index: int
    header: str  # as written
    name: str
    unit: str = ""
    named: bool = False  # by an option, and not by its header


@dataclass
class Table:
    file: str
    columns: list[Column]
    rows: list[Row]  # padded to the width of the header
    options: TableOptions
    header_line: int
    semicolons: bool = False
    headings: dict[int, str] = field(default_factory=dict)  # by line: the section heading above that row
    notes: list[Diagnostic] = field(default_factory=list)
    not_data: Counter[str] = field(default_factory=Counter)  # the rows below the header that are not in `rows`, by kind
    other_sheets: list[str] = field(default_factory=list)
    _mark: str | None = None
    _distinct: dict[int, set[Cell]] = field(default_factory=dict)

    def distinct(self, column: Column) -> set[Cell]:
        """The different cells of a column, without the empty one."""
        if column.index not in self._distinct:
            self._distinct[column.index] = set(map(itemgetter(column.index), map(itemgetter(1), self.rows))) - {""}
        return self._distinct[column.index]

    def find_decimal_mark(self, columns: Iterable[Column]) -> None:
        """Let the numbers that prove a decimal mark settle it for those that do not."""
        if self.options.decimal:
            self._mark = "," if self.options.decimal == "comma" else "."
            return
        texts = {cell for column in columns for _, cells in self.rows if isinstance(cell := cells[column.index], str)}
        pointed = set(filter(_POINTED.fullmatch, texts))
        numerals = (NUMERAL.match(tidy(text).lstrip("<>=≤≥ ")) for text in texts - pointed if not text.isdigit())
        marks = {decimal_mark(found[0]) for found in numerals if found} - {None}
        if pointed:
            marks |= {"."}
        self._mark = None
        if len(marks) == 1:
            self._mark = marks.pop()
        self.semicolons = self.semicolons or bool(marks)

    def number(self, cell: Cell) -> tuple[float, str] | None:
        """A cell's number and the text after it; None if it does not start with a number."""
        if isinstance(cell, float):
            return cell, ""
        if not isinstance(cell, str):
            return None
        if self._mark == "." and _POINTED.fullmatch(cell):
            return float(cell), ""
        if cell.endswith(NEVER_CALCULATED):
            raise CaseError("holds a formula that was never calculated. Open the workbook, recalculate it and save it.")
        found = NUMERAL.match(tidy(cell))
        if not found:
            return None
        numeral = found[0]
        proven = decimal_mark(numeral)
        if self.options.decimal and proven not in (None, self._mark):
            raise CaseError(
                f"{quoted(numeral)} does not have the decimal {self.options.decimal} that was named. Correct one."
            )
        if not (self._mark or proven) and ("," in numeral or (self.semicolons and "." in numeral)):
            raise CaseError(
                f"{quoted(numeral)} is ambiguous: its mark may group thousands or start decimals. "
                f"Settle it with {option('decimal', 'point')} or `--decimal comma`."
            )
        return read_numeral(numeral, self._mark), found.string[found.end() :].strip()

    def check_width(self, cells: list[Cell]) -> None:
        if len(cells) > len(self.columns):
            raise CaseError(
                "the row has more cells than the header. Head every column; in a CSV, quote any value with a comma."
            )

    @contextmanager
    def at(self, line: int, column: Column | None = None) -> Iterator[None]:
        """Give any error the file, the line and the column."""
        try:
            yield
        except CaseError as error:
            raise self.placed(error, line, column) from None

    def placed(self, error: CaseError, line: int, column: Column | None) -> CaseError:
        if error.file:
            return error
        place = (f"column '{column.header}'",) if column else ()
        return CaseError(error.problem, place, self.file, line)


def name_and_unit(header: str) -> tuple[str, str]:
    """`flow [gpm]`, `TTHM (ug/L)` and `TTHM_ug_L` taken apart."""
    header = tidy(header)
    if len(header) < 200:
        if (found := _BRACKETED.fullmatch(header)) and (found[2] is not None or is_unit(found[3])):
            return found[1], (found[2] or found[3] or "").strip()
        if found := _SUFFIXED.fullmatch(header):
            return found[1], found[3] or f"{found[2]}/L"
    return header.rstrip("*"), ""


def renames_in(written: str | None) -> dict[str, str]:
    """`old=new` pairs parted by semicolons or commas. A name may hold commas too, as 1,2-dichloroethane does."""
    pieces = (written or "").strip(" ,;").split("=")
    names = pieces[:1]
    for piece in pieces[1:-1]:
        split = re.search(";", piece) or re.search(r"(?<!\d),|,(?!\d)", piece) or re.search(",", piece)
        if split:
            names += [piece[: split.start()], piece[split.end() :]]
        else:
            names += ["", ""]
    if len(pieces) > 1:
        names.append(pieces[-1])
    names = [name.strip() for name in names]
    if written and (len(names) < 2 or not all(names)):
        raise CaseError(f"{quoted(written)} is no list of names. Write it like `1=date, 22=chloroform`.")
    return {old.casefold(): new for old, new in zip(names[::2], names[1::2], strict=False)}


class _Header(NamedTuple):
    score: int  # 0 if no row looks like a header
    width: int
    place: int


def _best_header(grid: Grid, score: Callable[[list[str]], int], renames: dict[str, str]) -> _Header:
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
    return _Header(best, width, place)


def _has_numbers(grid: Grid) -> bool:
    return any(row_kinds.is_numeric(cell) for _, cells in grid for cell in cells)


def _choose(
    path: Path, options: TableOptions, score: Callable[[list[str]], int]
) -> tuple[Grid, int | None, bool, list[str]]:
    """The grid, its header's place if it has one, whether semicolons part its cells, and other sheets of numbers."""
    candidates, text = grids.readings(path, options)
    headers = {key: _best_header(grid, score, renames_in(options.columns)) for key, grid in candidates.items() if grid}
    if not headers:
        raise CaseError("is empty. Give it a header row and data.")
    best = max(headers, key=lambda key: (headers[key].score, headers[key].width))
    place = headers[best].place if headers[best].score else None
    if text is not None:
        return grids.split_text(text, best), place, best == ";", []
    tables = [name for name, header in headers.items() if header.score]
    if len(tables) > 1:
        raise CaseError(
            f"has several sheets with such a table: {', '.join(tables)}. Pick one with {option('sheet', 'NAME')}."
        )
    others = [name for name in headers if name != best and _has_numbers(candidates[name])]
    return candidates[best], place, False, others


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
    heading = ""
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


def _split_rows(grid: Grid, header_place: int | None) -> tuple[list[Cell], list[Cell], Grid]:
    """The header, the row of units and the rows below them. A table may lack either of the first two."""
    header: list[Cell] = []
    units: list[Cell] = []
    if header_place is None:
        body = _body_without_header(grid)
    else:
        _, header = grid[header_place]
        body = grid[header_place + 1 :]
    if body and row_kinds.is_units(body[0][1]):
        _, units = body.pop(0)
    return header, units, body


def read_table(
    path: Path, options: TableOptions, score: Callable[[list[str]], int], wanted: str, labelled: bool = False
) -> Table:
    """`score` rates a row of names as the header, 0 for not at all; `wanted` says the same in words."""
    try:
        grid, place, semicolons, other_sheets = _choose(path, options, score)
        renames = renames_in(options.columns)
        numbered = [int(key) for key in renames if key.isdecimal()]
        if place is None and not numbered:
            raise CaseError(
                f"has no header row with {wanted}. If its headers are lost or worded otherwise, "
                f"name the columns with {option('columns', '1=NAME,2=NAME')}."
            )
        header, units, body = _split_rows(grid, place)
        if header:
            width = max([len(header), *numbered])
        else:
            width = max(len(cells) for _, cells in grid)
        columns = _columns(header, units, min(width, grids.MOST_COLUMNS), renames)
        table = Table(str(path), columns, [], options, grid[place or 0][0], semicolons)
        table.other_sheets = other_sheets
        table.notes += [SHEET_NOT_READ(sheet=quoted(name)) for name in other_sheets]
        _keep_data(table, body, header, labelled)
        if not table.rows:
            raise CaseError("has a header but no rows of data. Add them.")
    except CaseError as error:
        raise CaseError(error.problem, error.path, str(path), error.line) from None
    return table
