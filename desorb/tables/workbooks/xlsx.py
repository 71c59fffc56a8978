"""Excel's .xlsx. openpyxl streams the cells; what it then leaves out is taken from the XML."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, time
from typing import Any

from desorb.tables.cells import Cell, Grid, Number1904, Row, kept, never_calculated, text_cell
from desorb.tables.workbooks.formats import formatted
from desorb.tables.workbooks.sheets import Merge, chosen, filled_down

_FORMULA = re.compile(rb"[<:]f[\s>/]")
_MERGE = re.compile(rb"""mergeCell\s[^<>]*?ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)""")
_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_NOT_ON_SAVING = re.compile(rb"""calcOnSave=["'](0|false)""")
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")  # Excel writes a carriage return as _x000D_
_PLACEHOLDERS = (0, time(0))  # a stored zero, and the same in a cell that is formatted as a date


def _awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """Whether the workbook says that its stored results are not to be trusted.

    openpyxl cannot tell: it reports the mark when the file has none.
    """
    names = archive.namelist()
    settings = b"".join(archive.read(name) for name in names if re.search(r"(^|/)workbook\d*\.xml$", name))
    calculated_once = any(name.endswith("calcChain.xml") for name in names)
    return bool(_RECALCULATE.search(settings) or (_NOT_ON_SAVING.search(settings) and not calculated_once))


def _unescaped(escape: re.Match[str]) -> str:
    return chr(int(escape[1], 16))


def _cell(stored: Any, number: type[float]) -> Cell:
    value = stored.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return formatted(number(value), stored.number_format)
    if value is None:
        return ""
    if isinstance(value, date):
        return value
    return text_cell(_ESCAPE.sub(_unescaped, str(value)))


def _is_uncalculated(stored: Any, zeros_are_placeholders: bool) -> bool:
    if stored.value is None:
        return stored.data_type != "str"  # which is a formula that gave empty text
    return zeros_are_placeholders and stored.value in _PLACEHOLDERS


def _rows(values: Any, formulas: Any, number: type[float], zeros_are_placeholders: bool) -> Iterator[Row]:
    written = formulas.iter_rows() if formulas else None
    for line, row in enumerate(values.iter_rows(), 1):
        cells = [_cell(stored, number) for stored in row]
        if written:
            for place, source in enumerate(next(written)):
                if source.data_type == "f" and _is_uncalculated(row[place], zeros_are_placeholders):
                    cells[place] = never_calculated(getattr(source.value, "text", source.value))
        yield line, cells


def _merges(xml: bytes) -> list[Merge]:
    from openpyxl.utils import column_index_from_string

    return [
        Merge(int(first), int(last), column_index_from_string(letters.decode()) - 1)
        for letters, first, last in _MERGE.findall(xml)
    ]


def grids(content: bytes, wanted: str | None) -> dict[str, Grid]:
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(content))
    values = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    formulas = None
    number = Number1904 if values.epoch.year == 1904 else float
    awaits_calculation = _awaits_calculation(archive)
    found = {}
    for name in chosen({sheet.title: sheet.sheet_state == "visible" for sheet in values.worksheets}, wanted):
        xml = archive.read(values[name]._worksheet_path)
        written = None
        values[name].reset_dimensions()  # some programs state a wrong size
        if _FORMULA.search(xml):  # openpyxl gives results or formulas, so these take a second pass
            formulas = formulas or openpyxl.load_workbook(io.BytesIO(content), read_only=True)
            written = formulas[name]
            written.reset_dimensions()
        rows = _rows(values[name], written, number, awaits_calculation or bool(_RECALCULATE.search(xml)))
        found[name] = filled_down(kept(rows), _merges(xml))
    return found
