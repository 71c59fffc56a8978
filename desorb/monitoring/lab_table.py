"""A laboratory's file as one table, in which each row has its own date and site."""

from dataclasses import replace
from pathlib import Path

from desorb.core.words import plain
from desorb.monitoring import codes
from desorb.monitoring.analytes import analyte
from desorb.monitoring.columns import SURE, header_score
from desorb.monitoring.cross_tables import one_result_a_row
from desorb.monitoring.joining import name_the_sheet, roles_in, sample_file_beside, stacked, with_samples
from desorb.monitoring.labels import with_labels_as_columns
from desorb.tables.options import TableOptions
from desorb.tables.reading import Sheet, best_header, best_sheet, in_file, note_unread, sheets_in, table_in
from desorb.tables.table import Table, renames_in

_WANTED = "a column of dates and either analytes by name, or an analyte and a result"


def _arranged(sheet: Sheet, options: TableOptions) -> Sheet:
    """Columns that the user numbers or names as results are those of the sheet as it stands."""
    renames = renames_in(options.columns)
    if any(old.isdecimal() or plain(new) == "result" or analyte(new)[0] for old, new in renames.items()):
        return sheet
    grid = one_result_a_row(sheet.grid, sheet.name)
    return replace(sheet, grid=with_labels_as_columns(grid))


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


def lab_table(path: Path, options: TableOptions) -> Table:
    with in_file(path):
        sheets = [_arranged(sheet, options) for sheet in sheets_in(path, options, header_score)]
        chosen = [sheet for sheet in sheets if _holds_results(sheet, options)]
        chosen = chosen or [best_sheet(sheets, options, header_score)]
        others = [sheet for sheet in sheets if all(sheet is not each for each in chosen)]
        tables = [table_in(sheet, path, options, header_score, _WANTED) for sheet in chosen]
        for table in tables:
            if "date" not in roles_in(table) and "sample" in roles_in(table):
                _join_samples(table, others, path)
        if len(tables) > 1:
            for table, sheet in zip(tables, chosen, strict=True):
                name_the_sheet(table, sheet.name)
            table = stacked(tables)
            table.notes.insert(0, codes.SHEETS_JOINED(sheets=[sheet.name for sheet in chosen]))
    note_unread(table, others)
    return table
