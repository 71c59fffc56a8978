"""A table once it is read: its columns, its rows, and the numbers in its cells."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from operator import itemgetter

from desorb.core.errors import CaseError, quoted
from desorb.core.numerals import NUMERAL, decimal_mark, read_numeral, tidy
from desorb.core.quantities import is_unit
from desorb.core.results.diagnostic import Diagnostic
from desorb.tables.cells import NEVER_CALCULATED, Cell, Row
from desorb.tables.options import TableOptions, option

_BRACKETED = re.compile(r"(.*?) ?(?:\[([^\[\]]*)\]|\(([^()]*)\))\*?")
_POINTED = re.compile(r"[0-9]{1,12}\.([0-9]{1,2}|[0-9]{4,20})|0\.[0-9]{3}")  # most results; each proves a decimal point
_SUFFIXED = re.compile(r"(?i)(.+?)[ _,]+(?:in )?(?:([uμmn]g)(?:/|_per_|_| )?l|(ppb|ppm))")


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
    remarks: list[str] = field(default_factory=list)  # its titles and footnotes
    _mark: str | None = None
    _distinct: dict[int, set[Cell]] = field(default_factory=dict)

    def distinct(self, column: Column) -> set[Cell]:
        """The different cells of a column, without the empty one."""
        if column.index not in self._distinct:
            self._distinct[column.index] = set(map(itemgetter(column.index), map(itemgetter(1), self.rows))) - {""}
        return self._distinct[column.index]

    def add_column(self, header: str, cell_of: Callable[[Row], Cell]) -> Column:
        column = Column(len(self.columns), header, header)
        for row in self.rows:
            row[1].insert(column.index, cell_of(row))
        self.columns.append(column)
        return column

    def fill_down(self, column: Column) -> None:
        above: Cell = ""
        for _, cells in self.rows:
            above = cells[column.index] = cells[column.index] or above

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
