"""Telling a table's rows of data from its units, headings, summaries and footnotes."""

import re
from functools import lru_cache

from desorb.core.errors import spelling
from desorb.core.numerals import NUMERAL, tidy
from desorb.core.quantities import is_unit
from desorb.tables.cells import Cell

_REMARK = re.compile(r"(?i)[*†]|#(?!N/A|VALUE|DIV|REF|NAME|NUM)|(notes?|sources?|comments?)\b")
_TOTALS = ("total", "totals", "grandtotal", "sum")
_SUMMARIES = (*_TOTALS, "average", "mean", "median", "minimum", "maximum", "count")


def is_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(len(cell) < 25 and NUMERAL.match(tidy(cell)))


def is_labelled_units(cells: list[Cell]) -> bool:
    return spelling(cells[0]) in ("unit", "units")


def is_units(cells: list[Cell]) -> bool:
    texts = [str(cell).strip("[]()") for cell in cells if cell != ""]
    if any(is_numeric(cell) and not str(cell).startswith("1/") for cell in cells):
        return False
    # A lone label such as "m" or "d" in the first column does not make a row of units.
    first_counts = not cells[0] or len(texts[0]) > 2 or set(texts[1:]) == {"-"}
    if not first_counts:
        texts = texts[1:]
    return is_labelled_units(cells) or any(map(is_unit, texts))


@lru_cache(maxsize=65536)
def _starts_plainly(first: Cell) -> bool:
    """Whether a row's first cell is no sign of a note or a summary, which settles nearly every row."""
    text = str(first)
    return not (_REMARK.match(text) or " = " in text or "```" in text or spelling(text) in _SUMMARIES)


def kind_of(cells: list[Cell], labelled: bool) -> str:
    """`data`, `heading`, `note` or `summary`.

    Where rows are `labelled`, as scenarios are, a short label alone is a row, and so is one called "mean".
    """
    if len(cells) > 2 and cells[0] and cells[1] and _starts_plainly(cells[0]):
        return "data"
    first, *rest = (cell for cell in cells if cell != "")
    if is_numeric(first) or not isinstance(first, str):
        return "data"
    summaries = _TOTALS if labelled else _SUMMARIES
    if spelling(first) in summaries:
        return "summary"
    if any(map(is_numeric, rest)) or (not labelled and len(rest) > 2 and not first.startswith(("*", "†", "#"))):
        return "data"
    if _REMARK.match(first) or first.startswith("```") or all(" = " in str(cell) for cell in (first, *rest)):
        return "note"
    if rest or (labelled and len(first.split()) <= 3):
        return "data"
    return "note" if labelled else "heading"
