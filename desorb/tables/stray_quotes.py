"""Telling a quoted cell from data that a stray quotation mark has swallowed.

Two ditto marks in a column make valid CSV, so the grammar alone cannot tell. What the marks enclose can.
"""

import re

_MOST_LETTERS = 4  # of a unit or a month, in a cell that still counts as a figure
_DATE = re.compile(r" *\"?\d{1,4}([-/.])\w{1,3}\1\d{2,4}\b")


def _is_figure(field: str) -> bool:
    """A number or a date, as against words that mention one."""
    return any(map(str.isdigit, field)) and sum(map(str.isalpha, field)) <= _MOST_LETTERS


def _is_prose(text: str, delimiter: str) -> bool:
    """People put a space after a comma, and programs do not."""
    return text.count(delimiter) == text.count(f"{delimiter} ")


def _is_well_formed(record: str, delimiter: str) -> bool:
    """Whether every quoted cell is closed, and ends where it closes."""
    mark = re.escape(delimiter)
    cell = rf'(?> *"(?:[^"]++|"")*+" *|(?! *")[^{mark}\n]*)'
    return bool(re.fullmatch(rf"{cell}(?:{mark}{cell})*+", record))


def _could_be_a_row(line: str, delimiter: str, width: int) -> bool:
    fields = line.split(delimiter)
    if len(fields) < width:
        return False
    return any(map(_is_figure, fields)) or not _is_prose(line, delimiter)


def _repeats_the_start(line: str, before: list[str], delimiter: str) -> bool:
    """Whether a line inside a cell begins as the cell's own row does, as in a table with ragged rows."""
    fields = line.split(delimiter)
    shape = list(map(_is_figure, before))
    same_shape = len(fields) > len(before) and list(map(_is_figure, fields[: len(before)])) == shape
    return same_shape and any(shape) and not _is_prose(line, delimiter)


def _are_dated_alike(lines: list[str], delimiter: str) -> bool:
    """Whether two lines have as many fields, and a date in the same one."""
    rows = [fields for line in lines if len(fields := line.split(delimiter)) > 2]
    dates = [(len(fields), place) for fields in rows for place, field in enumerate(fields) if _DATE.fullmatch(field)]
    return len(set(dates)) < len(dates)


def _holds_cells(cell: str, delimiter: str, missing: int) -> bool:
    """Whether a quoted text is the cells that its row is short of. `1,1,1-TCA` and `1,200` are not."""
    fields = cell.split(delimiter)
    if not fields[0].strip():
        return True  # it opens with a lone mark
    has_date = any(_DATE.match(field) for field in fields)
    return has_date and len(fields) > missing and not _is_prose(cell, delimiter)


def _holds_data(cell: str, before: list[str], delimiter: str, width: int, missing: int) -> bool:
    lines = cell.split("\n")
    if any(_repeats_the_start(line, before, delimiter) for line in lines[1:]):
        return True
    if len(lines) == 1 and missing < 0:
        return False  # strays on one line can only make it shorter
    is_alone = missing == width - 1
    holds_a_row = any(_could_be_a_row(line, delimiter, width) and not _is_prose(line, delimiter) for line in lines)
    return missing != 0 and (_holds_cells(cell, delimiter, missing) or (is_alone and holds_a_row))


def swallows_data(lines: list[str], cells: list[str], delimiter: str, width: int) -> bool:
    """Whether a record, read from these lines into these cells, has lost rows or cells of a table this wide."""
    record = "\n".join(lines).rstrip()
    if "\n" in record:
        if not _is_well_formed(record, delimiter):
            return True
        if sum(_could_be_a_row(line, delimiter, width) for line in lines) > 1 or _are_dated_alike(lines, delimiter):
            return True
    elif len(cells) < width and delimiter in cells[-1] and not _is_well_formed(record, delimiter):
        return True  # left open on the last line
    return any(
        _holds_data(cell, cells[:place], delimiter, width, width - len(cells))
        for place, cell in enumerate(cells)
        if delimiter in cell or "\n" in cell
    )
