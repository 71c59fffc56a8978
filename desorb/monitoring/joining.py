"""Several tables as one: a sheet for each site, or results that keep their samples in another table."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from desorb.core.words import plain
from desorb.monitoring.analytes import analyte
from desorb.monitoring.vocabulary import is_generic_sheet_name, role_of
from desorb.tables.cells import Cell, Row
from desorb.tables.row_kinds import is_date
from desorb.tables.table import Column, Table

_SAMPLE_FILES = (
    ("chemistry", "sample"),
    ("testresultsqc", "sample"),
    ("testresultqc", "sample"),
    ("results?", "samples?"),
    ("res", "smp"),
)
_PERIOD = re.compile(r"(?i)(fy|cy)? ?\d{4}(-\d+)?|q[1-4]")


def roles_in(table: Table) -> set[str]:
    return {found[0] for column in table.columns if (found := role_of(column.name))}


def _names_a_site(sheet: str) -> bool:
    is_period = is_date(sheet) or _PERIOD.fullmatch(sheet)
    return not (is_period or is_generic_sheet_name(sheet) or analyte(sheet)[0] or plain(sheet) in ("vocs", "dbps"))


def name_the_sheet(table: Table, sheet: str) -> None:
    """As the site, if nothing else names that. Otherwise it is weighed as any column that is not understood."""
    is_site = roles_in(table).isdisjoint(("site", "site code")) and _names_a_site(sheet)
    table.add_column("site" if is_site else "sheet", lambda _: sheet)


def stacked(tables: Sequence[Table]) -> Table:
    """Columns with the same name and unit become one."""
    whole = Table(tables[0].file, [], [], tables[0].options, tables[0].header_line)
    known: dict[tuple[str, str, int], Column] = {}
    places = []
    for table in tables:
        seen = Counter[tuple[str, str]]()
        own = []
        for column in table.columns:
            role = role_of(column.name)
            name = role[0] if role and role[0] in ("date", "analyte", "result", "unit") else plain(column.name)
            seen[name, column.unit] += 1
            key = name, column.unit, seen[name, column.unit]
            own.append(known.setdefault(key, replace(column, index=len(known))).index)
        places.append(own)
    whole.columns = list(known.values())
    for table, own in zip(tables, places, strict=True):
        for line, cells in table.rows:
            row: list[Cell] = [""] * len(known)
            for place, cell in zip(own, cells, strict=False):
                row[place] = cell
            whole.rows.append((line, row + cells[len(own) :]))
        whole.notes += table.notes
        whole.remarks += table.remarks
        whole.not_data += table.not_data
    return whole


def sample_file_beside(path: Path) -> Path | None:
    """ESdat and EQuIS deliver results and samples as two files, whose names differ in one word."""
    for results, samples in _SAMPLE_FILES:
        found = re.fullmatch(rf"(?i)(.*){results}(.*)", path.name)
        if found:
            pattern = re.compile(rf"(?i){re.escape(found[1])}{samples}{re.escape(found[2])}")
            if beside := sorted(each for each in path.parent.iterdir() if pattern.fullmatch(each.name)):
                return beside[0]
    return None


def with_samples(results: Table, samples: Table) -> bool:
    """Give each result the columns of its sample, if the two tables share a column that names samples."""
    theirs = {plain(column.name): column for column in samples.columns}
    for key in results.columns:
        role = role_of(key.name)
        other = theirs.get(plain(key.name))
        if role and role[0] == "sample" and other and len(samples.distinct(other)) == len(samples.rows):
            by_code = {cells[other.index]: cells for _, cells in samples.rows}
            own = {plain(column.name) for column in results.columns}
            for column in samples.columns:
                if plain(column.name) not in own:
                    results.add_column(column.header, partial(_of_its_sample, by_code, key, column))
            return True
    return False


def _of_its_sample(by_code: Mapping[Cell, list[Cell]], key: Column, column: Column, row: Row) -> Cell:
    sample = by_code.get(row[1][key.index])
    return sample[column.index] if sample else ""
