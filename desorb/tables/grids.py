"""Text files and workbooks as grids of cells, before anything is known of their headers."""

import re
from pathlib import Path

from desorb.core.errors import CaseError
from desorb.core.files import decode, read_bytes
from desorb.tables.cells import HEADER_WITHIN, MOST_BYTES, MOST_COLUMNS, MOST_ROWS, Cell, Grid, Row
from desorb.tables.delimited import split_text
from desorb.tables.options import TableOptions, option

__all__ = ["HEADER_WITHIN", "MOST_BYTES", "MOST_COLUMNS", "MOST_ROWS", "Cell", "Grid", "Row", "readings", "split_text"]

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MARKUP = re.compile(r"(?i)\s*<(\?xml|!doctype|html|table)\b")


def readings(path: Path, options: TableOptions) -> tuple[dict[str, Grid], str | None]:
    """A workbook's sheets by name; or the top of a text file under each delimiter, and its whole text."""
    content = read_bytes(path, MOST_BYTES)
    if content.startswith((_ZIP, _OLD_EXCEL)):
        from desorb.tables import workbooks

        return workbooks.grids(content, content.startswith(_ZIP), options.sheet), None
    try:
        text = decode(content, str(path), options.encoding)
    except CaseError as error:
        problem = f"{error.problem[:-1]}, or name its encoding with {option('encoding', 'NAME')}."
        raise CaseError(problem, line=error.line) from None
    if _MARKUP.match(text):
        raise CaseError("is a web page or XML, whatever its name. Open it in a spreadsheet and save it as .xlsx.")
    delimiters = ",;\t|"
    if stated := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        delimiters = stated[1]
        text = "\n" + text[stated.end() :]
    tops = {delimiter: split_text(text, delimiter, whole=False) for delimiter in delimiters}
    return tops, text
