"""A laboratory's file as one table, in which each row has its own date and site."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from desorb.core.errors import CaseError
from desorb.core.words import plain
from desorb.monitoring import codes
from desorb.monitoring.analytes import analyte
from desorb.monitoring.columns import SURE, header_score
from desorb.monitoring.cross_tables import one_result_a_row
from desorb.monitoring.joining import (
    alike,
    name_the_sections,
    name_the_sheet,
    roles_in,
    sample_file_beside,
    stacked,
    with_samples,
)
from desorb.monitoring.labels import with_labels_as_columns
from desorb.monitoring.sections import sections_of
from desorb.tables.cells import HEADER_WITHIN
from desorb.tables.options import TableOptions
from desorb.tables.reading import Sheet, best_header, best_sheet, in_file, note_unread, sheets_in, table_in
from desorb.tables.row_kinds import as_text
from desorb.tables.table import Table, renames_in

_WANTED = "a column of dates and either analytes by name, or an analyte and a result"


def _arranged(sheet: Sheet, options: TableOptions) -> list[Sheet]:
    """Each table of a sheet. Columns that the user numbers or names as results are those of the sheet as it stands."""
    renames = renames_in(options.columns)
    sections = sections_of(sheet.grid)
    if any(old.isdecimal() or plain(new) == "result" or analyte(new)[0] for old, new in renames.items()):
        if len(sections) > 1:
            raise CaseError(
                "another table starts here, with its own header or title, so columns cannot be numbered or named as "
                "results. Correct the headers in the file and leave the option out, or give each table its own file.",
                line=max(line for line, _ in sections[0]) + 1,
            )
        return [sheet]
    arranged = []
    was_across = False
    for section in sections:
        grid = one_result_a_row(section, sheet.name, was_across)
        was_across = grid is not section
        arranged.append(replace(sheet, grid=with_labels_as_columns(grid)))
    return arranged


def _holds_results(sheet: Sheet, options: TableOptions) -> bool:
    header = best_header(sheet.grid, header_score, renames_in(options.columns))
    return header.score >= SURE and len(sheet.grid) > header.place + 1


def _join_samples(table: Table, others: list[Sheet], path: Path) -> None:
    """A sheet that is joined is taken out of `others`."""
    options = replace(table.options, columns=None, sheet=None)
    beside = sample_file_beside(path)
    candidates = [*others, *(sheets_in(beside, options, header_score) if beside else ())]
    for sheet in candidates:
        if best_header(sheet.grid, header_score, {}).score:
            samples = table_in(sheet, path, options, header_score, _WANTED)
            if "date" in roles_in(samples) and with_samples(table, samples):
                table.notes.append(codes.SAMPLES_JOINED(source=sheet.name or (beside or path).name))
                others[:] = [each for each in others if each is not sheet]
                return


def _joined(tables: list[Table], sheets: list[Sheet]) -> Table:
    names = Counter(sheet.name for sheet in sheets)
    for table, sheet in zip(tables, sheets, strict=True):
        titles = [as_text(cells) for line, cells in sheet.grid[:HEADER_WITHIN] if line < table.header_line]
        name_the_sections(table, titles[-1] if titles and names[sheet.name] > 1 else "")
        if len(names) > 1:
            name_the_sheet(table, sheet.name)
    whole = stacked(alike(tables))
    if len(names) > 1:
        whole.notes.insert(0, codes.SHEETS_JOINED(sheets=list(names)))
    return whole


def lab_table(path: Path, options: TableOptions) -> Table:
    with in_file(path):
        sheets = [each for sheet in sheets_in(path, options, header_score) for each in _arranged(sheet, options)]
        holding = {sheet.name for sheet in sheets if _holds_results(sheet, options)}
        holding = holding or {best_sheet(sheets, options, header_score).name}
        chosen = [sheet for sheet in sheets if sheet.name in holding]
        others = [sheet for sheet in sheets if sheet.name not in holding]
        tables = [table_in(sheet, path, options, header_score, _WANTED) for sheet in chosen]
        for table in tables:
            if "date" not in roles_in(table) and "sample" in roles_in(table):
                _join_samples(table, others, path)
        table = tables[0] if len(tables) == 1 else _joined(tables, chosen)
    note_unread(table, others)
    return table
