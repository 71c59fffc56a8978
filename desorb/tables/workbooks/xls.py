"""Excel's old .xls, through xlrd."""

import io
from typing import Any

from desorb.tables.cells import Cell, Grid, Number1904, kept, never_calculated, text_cell
from desorb.tables.workbooks.formats import formatted
from desorb.tables.workbooks.sheets import Merge, chosen, filled_down

_LAST_DAY = 2_957_000  # in the year 9995 or 9999, by the calendar
# The author's record as the library xlwt writes it. It stores empty text for a formula, and for nothing else.
_BY_XLWT = b"\x5c\x00\x70\x00None  "


def _cell(stored: Any, book: Any, by_xlwt: bool) -> Cell:
    import xlrd

    kind = stored.ctype
    value = stored.value
    if kind == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(value, "#VALUE!")
    if kind == xlrd.XL_CELL_BOOLEAN:
        return str(bool(value))
    if kind == xlrd.XL_CELL_DATE and 0 <= value < _LAST_DAY:
        moment = xlrd.xldate_as_datetime(value, book.datemode)
        if value < 1:
            return str(moment.time())
        return moment
    if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        style = book.format_map.get(book.xf_list[stored.xf_index].format_key)
        if book.datemode:
            value = Number1904(value)
        if style and style.format_str:
            return formatted(value, style.format_str)
        return value
    if kind == xlrd.XL_CELL_TEXT and not value and by_xlwt:
        return never_calculated("=formula")
    return text_cell(value)


def grids(content: bytes, wanted: str | None) -> dict[str, Grid]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    found = {}
    by_xlwt = _BY_XLWT in content
    for name in chosen({sheet.name: not sheet.visibility for sheet in book.sheets()}, wanted):
        sheet = book.sheet_by_name(name)
        rows = (
            (line, [_cell(stored, book, by_xlwt) for stored in row]) for line, row in enumerate(sheet.get_rows(), 1)
        )
        merges = [Merge(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells]
        found[name] = filled_down(kept(rows), merges)
    return found
