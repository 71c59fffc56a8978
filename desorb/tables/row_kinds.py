"""Telling a table's rows of data from its units, headings, summaries and footnotes."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache

from desorb.core.errors import CaseError, spelling
from desorb.core.numerals import NUMERAL, tidy
from desorb.core.quantities import is_unit
from desorb.tables import dates
from desorb.tables.cells import Cell

_REMARK = re.compile(r"(?i)[*†]|#(?!N/A|VALUE|DIV|REF|NAME|NUM)|(notes?|sources?|comments?)\b")
_TOTALS = ("total", "totals", "grandtotal", "sum")
_SUMMARY = re.compile(
    r"(?i)(grand |annual |yearly |site |running |locational |4.?q(tr|uarter)? |\d{4} )*"
    r"(totals?|sum|average|avg|mean|median|min(imum)?|max(imum)?|highest|lowest|range|count|l?raa|oel)\b.{0,30}"
)
# The label of a row that says something of each column: its limit, its CAS number or its method.
_ABOUT_COLUMNS = re.compile(
    r"(?i).{0,40}\b(mclg?s?|mrdl|mac|limits?|standards?|guidelines?|criteri(a|on)|action level|screening level|adwg|"
    r"grenzwert|cas|casrn|chemcode|method|mdl|mrl|rl|eql|pql|lo[dqr]|dlr)\b.{0,30}"
)
CAS_NUMBER = re.compile(r"\d{2,7}-\d\d-\d")
ABOUT_COLUMNS = "row about the columns"


def as_text(cells: list[Cell]) -> str:
    return " ".join(str(cell) for cell in cells if cell != "")


@lru_cache(maxsize=65536)
def is_date(cell: Cell) -> bool:
    """Whether a cell can only be a day, a month or a quarter."""
    if not isinstance(cell, str):
        return isinstance(cell, date)
    if len(cell) > 40 or not re.search(r"\d.*[-/. ]|[-/. ].*\d|Q", cell) or CAS_NUMBER.fullmatch(cell):
        return False
    if re.fullmatch(r"\d+[.,]\d+", cell):
        return False
    for order in dates.ORDERS:
        with suppress(CaseError):
            return bool(dates.read_date(cell, order, None))
    return False


def is_summary_label(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_SUMMARY.fullmatch(cell))


def is_about_columns(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_ABOUT_COLUMNS.fullmatch(cell))


def is_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(len(cell) < 25 and NUMERAL.match(tidy(cell)))


def is_labelled_units(cells: list[Cell]) -> bool:
    first = next(cell for cell in cells if cell != "")
    return spelling(first) in ("unit", "units")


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
    is_remark = _REMARK.match(text) or " = " in text or "```" in text
    return not (is_remark or spelling(text) in _TOTALS or is_summary_label(text) or is_about_columns(text))


def kind_of(cells: list[Cell], labelled: bool) -> str:
    """`data`, `heading`, `note`, `summary` or a row about the columns.

    Where rows are `labelled`, as scenarios are, a short label alone is a row, and so is one called "mean".
    """
    if len(cells) > 2 and cells[0] and cells[1] and _starts_plainly(cells[0]):
        return "data"
    first, *rest = (cell for cell in cells if cell != "")
    if is_numeric(first) or not isinstance(first, str):
        return "data"
    if labelled and spelling(first) in _TOTALS:
        return "summary"
    if not labelled and any(map(is_date, rest)):
        return "data"  # a site may be called "Maximum"
    if not labelled and rest and is_summary_label(first):
        return "summary"
    if not labelled and rest and is_about_columns(first):
        return ABOUT_COLUMNS
    if any(map(is_numeric, rest)) or (not labelled and len(rest) > 2 and not first.startswith(("*", "†", "#"))):
        return "data"
    if _REMARK.match(first) or first.startswith("```") or all(" = " in str(cell) for cell in (first, *rest)):
        return "note"
    if rest or (labelled and len(first.split()) <= 3):
        return "data"
    return "note" if labelled else "heading"
