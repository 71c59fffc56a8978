"""What a table leaves to be understood: cells written once, a site in a sample's name, a unit in a title."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from functools import partial
from itertools import groupby, pairwise
from operator import itemgetter

from desorb.monitoring import codes
from desorb.monitoring.columns import SITE_ROLES, TableLayout
from desorb.monitoring.days import quarter_of
from desorb.monitoring.site_names import text_of
from desorb.monitoring.vocabulary import DUPLICATE, hints_at_setting_aside
from desorb.tables.cells import Cell, Row
from desorb.tables.table import Column, Table

_DAY = r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}"
_QUARTER = r"(?<![a-z\d])(q[1-4]|[1-4]q)[-_ ]?(\d\d|\d{4})?(?!\d)"
_DIGITS = r"(?<!\d)(20\d\d(\d\d){0,2}|\d{6})(q[1-4])?(?!\d)"
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_MONTH = rf"(?<![a-z])({_MONTHS})(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?[-_ ]?(\d\d)?(?![a-z\d])"
_PERIODS = re.compile("|".join((_DAY, _QUARTER, _DIGITS, _MONTH)), re.IGNORECASE)
_DUPLICATE_OF = re.compile(r"(?i)(.+?)[-_ (]+(?:field )?(?:dup|duplicate|fd)\.?\)?")
_UNIT = re.compile(r"(?i)(?<![a-z])([uµμmn]g/l|ppb|ppm|m[il]+[lc]+r?[io]grams? per lit[er]{2})(?![a-z])")
_SAME_UNITS = {
    "ppb": "ug/L",
    "ppm": "mg/L",
    "mic": "ug/L",
    "mil": "mg/L",
    "ug/": "ug/L",
    "μg/": "ug/L",
    "mg/": "mg/L",
    "ng/": "ng/L",
}


def without_period(name: str) -> str:
    """
    >>> [without_period(each) for each in ("Elm Q1", "MW-1_20250515", "MW-12-051525", "Mayfield Rd Aug 2025")]
    ['Elm', 'MW-1', 'MW-12', 'Mayfield Rd']
    """
    return " ".join(_PERIODS.sub(" ", name).split()).strip("-_ ()/")


def units_named(texts: Iterable[str]) -> set[str]:
    return {_SAME_UNITS[unit.casefold()[:3]] for text in texts for unit in _UNIT.findall(text)}


def unit_in_remarks(table: Table) -> str:
    """The one unit of concentration that its titles and footnotes name."""
    named = units_named(table.remarks)
    return named.pop() if len(named) == 1 else ""


def _is_written_once(table: Table, column: Column) -> bool:
    """Whether each of a column's cells stands for the blank ones below it. A stray blank among repeats does not."""
    if table.rows[0][1][column.index] == "":
        return False
    cells = [row[column.index] for _, row in table.rows]
    if "" in cells:  # rows that were made of one line count once
        cells = [next(alike)[1][column.index] for _, alike in groupby(table.rows, itemgetter(0))]
    blanks = cells.count("")
    if not blanks:
        return False
    repeats = sum(cell == above != "" for above, cell in pairwise(cells))
    return not repeats and blanks >= len(cells) / 3


def fill_cells_written_once(table: Table, layout: TableLayout) -> None:
    roles = SITE_ROLES if layout.wide else (*SITE_ROLES, "date", "analyte", "sample")
    for column in layout.of(*roles):
        if _is_written_once(table, column):
            table.fill_down(column)
            table.notes.append(codes.CELLS_FILLED_DOWN(header=column.header))


def _part_the_analytes(table: Table, layout: TableLayout, headings: Column) -> bool:
    """Whether headings name methods or groups: every named sample then stands under each of them."""
    for column in layout.roles["sample"]:
        pairs = {(cells[column.index], cells[headings.index]) for _, cells in table.rows}
        samples = table.distinct(column)
        if len(samples) > 1 and len(pairs) == len(samples) * len(table.distinct(headings)):
            return True
    return False


def add_headings(table: Table, layout: TableLayout) -> None:
    """A section's heading is the site where none is given. Otherwise it is weighed as any other column is."""
    if not table.headings:
        return
    headings = table.add_column("section headings", lambda row: table.headings.get(row[0], ""))
    points = layout.of("site", "site code")
    has_sites = any(table.distinct(column) for column in points or layout.roles["system"])
    if has_sites or _part_the_analytes(table, layout, headings):
        layout.ignored.append(headings)
    else:
        layout.roles["site"].append(headings)


def mark_duplicates(table: Table, layout: TableLayout) -> None:
    """`MW-1 DUP` is a duplicate at MW-1, and no site of its own."""
    for column in layout.of("site", "site code"):
        cells = table.distinct(column)
        matches = {cell: _DUPLICATE_OF.fullmatch(cell) for cell in cells if isinstance(cell, str)}
        originals: dict[Cell, str] = {cell: found[1] for cell, found in matches.items() if found and found[1] in cells}
        if originals:
            marks = table.add_column(f"duplicate in '{column.header}'", lambda _: "")
            layout.roles["sample type"].append(marks)
            for _, row in table.rows:
                if row[column.index] in originals:
                    row[marks.index] = DUPLICATE
                    row[column.index] = originals[row[column.index]]


def site_from_sample_names(table: Table, layout: TableLayout, days: Mapping[object, date]) -> None:
    """Where no column names the site, and the samples' names less their dates plainly do."""
    (dated,) = layout.roles["date"]
    for column in layout.roles["sample"]:
        stems = {cell: without_period(text_of(cell)) for cell in table.distinct(column)}
        quarters: dict[str, set[int]] = {}
        for name, day in {(cells[column.index], cells[dated.index]) for _, cells in table.rows}:
            if name != "" and day in days and not hints_at_setting_aside(stems[name]):
                quarters.setdefault(stems[name], set()).add(quarter_of(days[day]))
        is_one_round = len(set().union(*quarters.values())) == 1
        recurring = sum(len(each) > 1 for each in quarters.values())
        if quarters and all(quarters) and (is_one_round or recurring > len(quarters) / 2):
            added = table.add_column(f"site in '{column.header}'", partial(_stem_at, stems, column))
            layout.roles["site"].append(added)
            table.notes.append(codes.SITE_FROM_SAMPLE_NAME(header=column.header))
            return


def _stem_at(stems: Mapping[Cell, str], column: Column, row: Row) -> str:
    return stems.get(row[1][column.index], "")
