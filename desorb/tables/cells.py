"""Cells and rows, whatever kind of file they come from, and the limits on their number."""

import unicodedata
from collections.abc import Iterable
from datetime import date

from desorb.core.errors import CaseError

MOST_BYTES = 50 * 2**20
MOST_UNPACKED = 300 * 2**20
MOST_ROWS = 500_000
MOST_COLUMNS = 1000
MOST_LINES = 2 * MOST_ROWS  # empty ones included
HEADER_WITHIN = 60  # rows
NEVER_CALCULATED = "(never calculated; open and save the workbook)"
Cell = str | float | date  # an empty cell is ""
Row = tuple[int, list[Cell]]  # its line in the file, and its cells
Grid = list[Row]


class Number1904(float):
    """A number from a workbook that counts its days from 1904, which matters if it is read as a date."""


def too_large(line: int | None) -> CaseError:
    return CaseError(f"is over the limit of {MOST_ROWS:,} rows or {MOST_COLUMNS} columns. Split it.", line=line)


def kept(rows: Iterable[Row]) -> Grid:
    """Rows that hold something, without their trailing blanks."""
    grid: Grid = []
    for row in rows:
        line, cells = row
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            grid.append(row)
        if line > MOST_LINES or len(grid) > MOST_ROWS or len(cells) > MOST_COLUMNS:
            raise too_large(line)
    return grid


def text_cell(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\u200b", "")
    text = " ".join(text.split())
    if text.startswith('="') and text.endswith('"'):  # a spreadsheet's way to keep text
        return text[2:-1]
    return text


def never_calculated(formula: object) -> str:
    """Text for a formula that no spreadsheet has worked out, which would otherwise pass for a blank or a zero."""
    return f"{formula} {NEVER_CALCULATED}"
