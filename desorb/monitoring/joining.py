"""Several tables as one: a sheet for each site, or results that keep their samples in another table."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from desorb.core.words import plain
from desorb.monitoring.analytes import analyte, analytes_named
from desorb.monitoring.columns import layout_of
from desorb.monitoring.completing import unit_in_remarks, units_named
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
_OF_A_RESULT = ("analyte", "result", "qualifier", "unit")
_PERIOD = re.compile(r"(?i)(fy|cy)? ?\d{4}(-\d+)?|q[1-4]")


def roles_in(table: Table) -> set[str]:
    return {role for column in table.columns if (role := role_of(column.name))}


def _names_a_site(sheet: str) -> bool:
    is_period = is_date(sheet) or _PERIOD.fullmatch(sheet)
    return not (is_period or is_generic_sheet_name(sheet) or analyte(sheet)[0] or plain(sheet) in ("vocs", "dbps"))


def name_the_sheet(table: Table, sheet: str) -> None:
    """As the site, if nothing else names that. Otherwise it is weighed as any column that is not understood."""
    is_site = roles_in(table).isdisjoint(("site", "site code")) and _names_a_site(sheet)
    table.add_column("site" if is_site else "sheet", lambda _: sheet)


def name_the_sections(table: Table, title: str) -> None:
    """Its headings, or else its title, as a column: lines cannot tell rows apart once tables are stacked."""
    has_site = not roles_in(table).isdisjoint(("site", "site code"))
    if table.headings:
        table.add_column("section headings" if has_site else "site", lambda row: table.headings.get(row[0], ""))
    elif title and not has_site:
        is_site = _names_a_site(title) and not analytes_named([title]) and not units_named([title])
        table.add_column("site" if is_site else "section headings", lambda _: title)


def _is_long(table: Table) -> bool:
    return {"analyte", "result"} <= roles_in(table)


def _as_long(wide: Table) -> Table:
    layout = layout_of(wide)
    shared = {role: columns[0] for role in ("qualifier", "unit") if (columns := layout.roles[role])}
    taken = {*layout.wide, *layout.beside.values(), *shared.values()}
    kept = [column for column in wide.columns if column not in taken]
    columns = [replace(column, index=index) for index, column in enumerate(kept)]
    columns += [Column(index, name, name) for index, name in enumerate(_OF_A_RESULT, len(kept))]

    def beside(cells: list[Cell], column: Column, role: str) -> Cell:
        other = layout.beside.get((column, role)) or shared.get(role)
        return cells[other.index] if other else ""

    rows = []
    for line, cells in wide.rows:
        facts = [cells[column.index] for column in kept]
        for column in layout.wide:
            result, qualifier = cells[column.index], beside(cells, column, "qualifier")
            unit = beside(cells, column, "unit") or column.unit
            if result != "" or qualifier != "":
                rows.append((line, [*facts, column.name, result, qualifier, unit, *cells[len(wide.columns) :]]))
    return replace(wide, columns=columns, rows=rows, _distinct={})


def _write_in_the_unit_of_its_title(long: Table) -> None:
    unit = unit_in_remarks(long)
    roles = {role_of(column.name): column for column in reversed(long.columns)}
    if unit and not roles["result"].unit:
        column = roles.get("unit") or long.add_column("unit", lambda _: "")
        for _, cells in long.rows:
            cells[column.index] = cells[column.index] or unit


def alike(tables: Sequence[Table]) -> list[Table]:
    """With one result a row, if they differ in shape or their titles differ in unit."""
    units = set(map(unit_in_remarks, tables)) - {""}
    if len(set(map(_is_long, tables))) == 1 and len(units) < 2:
        return list(tables)
    long = [table if _is_long(table) else _as_long(table) for table in tables]
    if len(units) > 1:
        for table in long:
            _write_in_the_unit_of_its_title(table)
    return long


def _name_to_join_on(column: Column, table: Table) -> str:
    role = role_of(column.name) or ""
    is_the_only_site = role == "site" and sum(role_of(each.name) == "site" for each in table.columns) == 1
    return role if is_the_only_site or role in ("date", "analyte", "result", "unit") else plain(column.name)


def stacked(tables: Sequence[Table]) -> Table:
    """Columns with the same name or role, and the same unit, become one."""
    whole = Table(tables[0].file, [], [], tables[0].options, tables[0].header_line)
    known: dict[tuple[str, str, int], Column] = {}
    places = []
    for table in tables:
        seen = Counter[tuple[str, str]]()
        own = []
        for column in table.columns:
            name = _name_to_join_on(column, table)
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
        other = theirs.get(plain(key.name))
        if role_of(key.name) == "sample" and other and len(samples.distinct(other)) == len(samples.rows):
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
