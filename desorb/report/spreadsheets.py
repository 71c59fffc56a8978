"""Reports as .xlsx and .csv. Numbers stay numbers, and users' text never becomes a formula."""

import codecs
import csv
import re
import shutil
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from pathlib import Path

from desorb.core import trees
from desorb.core.files import replacing
from desorb.core.numerals import NUMERAL
from desorb.core.results.schema import Record
from desorb.report.display import printable
from desorb.report.document import Document, Notes, Section, Table
from desorb.report.page import case_text

# Where the list separator is a semicolon, Excel starts a new cell there, whatever is quoted.
_FORMULA_AFTER_SEMICOLON = re.compile(r';(?=[ "]*[=+@-])')
# Excel's limits
_LONGEST_CELL = 32_767
_LONGEST_NAME = 31
_PARAGRAPH_WIDTH = 120  # characters


@lru_cache(maxsize=4096)
def _csv_text(value: str) -> str:
    text = _FORMULA_AFTER_SEMICOLON.sub(";'", printable(value))
    # A CSV file has no cell types, so a leading apostrophe is the only way to say "text".
    if text.lstrip().startswith(("=", "+", "-", "@")) and not NUMERAL.fullmatch(text):
        return f"'{text}"
    return text


def _mark_unless_ascii(path: Path) -> None:
    """Excel reads UTF-8 only after a byte-order mark, which plain ASCII can do without."""
    with path.open("rb") as unmarked:
        if all(map(bytes.isascii, unmarked)):
            return
    with replacing(path) as scratch, path.open("rb") as unmarked, scratch.open("wb") as marked:
        marked.write(codecs.BOM_UTF8)
        shutil.copyfileobj(unmarked, marked)


def write_csv(document: Document, record: Record, path: Path) -> None:
    """The job's main table; for a single design, one row under the result's keys, as in a study."""
    table = document.main_table
    if table is None:
        flat = trees.dotted({key: value for key, value in record.items() if key != "case"})
        table = Table("", [*flat, "warnings"], [[*flat.values(), " | ".join(record["warnings"])]])
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        for row in chain([table.headers], table.rows):
            writer.writerow([_csv_text(cell) if isinstance(cell, str) else cell for cell in row])
    _mark_unless_ascii(path)


def _sheets(document: Document, record: Record) -> Iterator[tuple[str, list[Table | Notes]]]:
    about = Notes(document.title, [*document.paragraphs, f"Made by desorb {record['version']}."])
    sections = [Section("Summary", [about]), *document.sections]
    for section in sorted(sections, key=lambda section: section.title != document.first_sheet):
        blocks = [block for block in section.blocks if isinstance(block, Table | Notes)]
        if blocks:
            yield section.title, blocks
    if document.full_sheet:
        yield document.full_sheet.title, [document.full_sheet]
    if record.get("case"):
        yield "Case", [Notes("", case_text(record["case"]).splitlines())]


def _sheet_name(title: str, taken: set[str]) -> str:
    base = re.sub(r"[\[\]:*?/\\']", " ", printable(title)).strip()[: _LONGEST_NAME - 4] or "Sheet"
    name = base
    number = 1
    while name.casefold() in taken:
        number += 1
        name = f"{base} {number}"
    taken.add(name.casefold())
    return name


def _column_widths(tables: list[Table]) -> dict[int, int]:
    """In characters, by the column's number."""
    widths: dict[int, int] = {}
    for table in tables:
        for row in (table.headers, *table.rows[:100]):
            for index, value in enumerate(row, 1):
                widths.setdefault(index, 13)
                if isinstance(value, str):
                    widths[index] = max(widths[index], len(value) + 2)
    return widths


def write_xlsx(document: Document, record: Record, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.worksheet import Worksheet

    book = Workbook(write_only=True)
    taken = {"history"}
    bold = Font(bold=True)

    def cell(sheet: Worksheet, value: object, heading: bool = False, wrap: bool = False) -> object:
        if not isinstance(value, str):
            return value
        made = WriteOnlyCell(sheet, printable(value)[:_LONGEST_CELL])
        made.data_type = "s"
        if value.startswith(("=", "+", "-", "@")):
            made.quotePrefix = True  # so that editing the cell does not turn it into a formula either
        if heading:
            made.font = bold
        if wrap:
            made.alignment = Alignment(wrap_text=True, vertical="top")
        return made

    for title, blocks in _sheets(document, record):
        sheet = book.create_sheet(_sheet_name(title, taken))
        tables = [each for each in blocks if isinstance(each, Table)]
        for index, width in _column_widths(tables).items():
            sheet.column_dimensions[get_column_letter(index)].width = min(width, 60)
        if not tables:
            sheet.column_dimensions["A"].width = _PARAGRAPH_WIDTH
        elif len(blocks) == 1:
            sheet.freeze_panes = "A2"
        for number, block in enumerate(blocks):
            if number:
                sheet.append([])
            if block.title and (len(blocks) > 1 or isinstance(block, Notes)):
                sheet.append([cell(sheet, block.title, True)])
            if isinstance(block, Table):
                sheet.append([cell(sheet, header, True) for header in block.headers])
                rows = block.rows
            else:
                rows = [[line] for line in block.lines]
            for row in rows:
                sheet.append([cell(sheet, value, wrap=not tables) for value in row])
    book.save(path)
