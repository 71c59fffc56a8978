"""Delimited text as a grid."""

import csv
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import repeat
from operator import add

from desorb.core.errors import CaseError
from desorb.core.memory import without_collection
from desorb.tables.cells import HEADER_WITHIN, MOST_LINES, Cell, Grid, Row, kept, text_cell, too_large
from desorb.tables.stray_quotes import swallows_data

_TOP = 4 * HEADER_WITHIN  # lines that are enough to find the header in
_LONGEST_RECORD = 1000  # lines read beyond the top, so that its last row is whole


class _Cleaned(dict[str, Cell]):
    """Each text is cleaned once, and all cells that repeat it share one string."""

    def __missing__(self, text: str) -> Cell:
        if text.isascii() and text.isalnum():
            cell = text
        else:
            cell = text_cell(text)
        self[text] = cell
        return cell


def _records(lines: list[str], delimiter: str) -> Iterator[tuple[int, int, list[str]]]:
    """Each record's first and last line, and its cells as written."""
    reader = csv.reader(map(add, lines, repeat("\n")), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    last = 0
    try:
        for cells in reader:
            first = last + 1
            last = reader.line_num
            yield first, last, cells
    except csv.Error as error:
        raise CaseError(f"cannot be read as a table ({error}). Check its quotation marks.", line=last + 1) from None


def _usual_width(lines: list[str], delimiter: str) -> int:
    """The width of the records that hold most cells. Those on one line count first: no stray joined them."""
    on_one_line: Counter[int] = Counter()
    on_several: Counter[int] = Counter()
    with suppress(CaseError):
        for first, last, cells in _records(lines[:_TOP], delimiter):
            if len(cells) <= 1:
                continue
            if first == last:
                on_one_line[len(cells)] += 1
            else:
                on_several[len(cells)] += 1
    widths = on_one_line or on_several
    return max(widths, key=lambda width: widths[width] * width, default=1)


def _rows(lines: list[str], delimiter: str, until: int) -> Iterator[Row]:
    clean = _Cleaned().__getitem__
    width = _usual_width(lines, delimiter)
    for first, last, cells in _records(lines, delimiter):
        if first > until:
            return
        is_unusual = first != last or (len(cells) != width and '"' in lines[first - 1])
        if is_unusual and swallows_data(lines[first - 1 : last], cells, delimiter, width):
            reach = f"the rows down to line {last}" if last > first else "the cells after it"
            raise CaseError(
                f"a quotation mark is left open and swallows {reach}. Close it, or remove it. "
                "If it is a ditto mark, write out what it repeats.",
                line=first,
            )
        yield first, list(map(clean, cells))


def _line_by_line(lines: list[str], delimiter: str) -> Iterator[Row]:
    """Rows in which no quotation mark reaches beyond its line."""
    for number, line in enumerate(lines, 1):
        with suppress(CaseError):
            for _, _, cells in _records([line], delimiter):
                yield number, [text_cell(cell) for cell in cells]


def split_text(text: str, delimiter: str, whole: bool = True) -> Grid:
    """The grid of a text. Unless `whole`, only its top is split, and faults wait for the whole to be read."""
    if whole:
        if text.count("\n") > MOST_LINES:
            raise too_large(MOST_LINES + 1)
        with without_collection():
            return kept(_rows(text.split("\n"), delimiter, MOST_LINES + 1))
    lines = text.split("\n", _TOP + _LONGEST_RECORD)[: _TOP + _LONGEST_RECORD]
    try:
        return kept(_rows(lines, delimiter, _TOP))
    except CaseError:
        return kept(_line_by_line(lines[:_TOP], delimiter))
