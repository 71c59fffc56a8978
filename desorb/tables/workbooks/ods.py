"""OpenDocument's .ods, which stores each cell's value beside the text that it shows.

It is read here because the libraries give the value alone, and so lose a unit or a less-than sign.
"""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from xml.etree.ElementTree import Element, iterparse

from desorb.tables import cells as limits
from desorb.tables.cells import Cell, Grid, Number1904, kept, never_calculated, text_cell, too_large
from desorb.tables.workbooks.formats import as_percent, in_place_of, with_text
from desorb.tables.workbooks.sheets import Merge, chosen, filled_down

CONTENT = "content.xml"
_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_SPACES = (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")
_SHOWN = re.compile(r"(\D*?)(-?[.,]?\d(?:[\d.,' ]*\d)?(?:E[+-]?\d+)?)(.*)")
_MOST_CELLS = 50_000_000  # repeats let a small file stand for any number


@dataclass
class _Sheet:
    visible: bool
    rows: Grid = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    lines: int = 0
    cells: int = 0


def _texts(element: Element) -> Iterator[str]:
    if element.tag in _SPACES:
        yield " "
    else:
        yield element.text or ""
    for child in element:
        yield from _texts(child)
        yield child.tail or ""


def _is_rounding_of(numeral: str, value: float) -> bool:
    """Whether a numeral shows this value, under either decimal mark."""
    for mark in ".,":
        plain = re.sub(rf"[^\dE+{mark}-]", "", numeral).replace(mark, ".")
        digits, _, exponent = plain.partition("E")
        last_place = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
        if plain.count(".") < 2 and abs(abs(float(plain)) - abs(value)) <= 0.51 * last_place:
            return True
    return False


def _number(value: float, shown: str) -> Cell:
    if shown.startswith("Err:"):
        return f"#{shown}"
    found = _SHOWN.fullmatch(shown)
    if not found or shown.startswith("#"):
        return in_place_of(value, shown)
    cell = with_text(value, found[1].strip(), found[3].strip())
    if isinstance(cell, str) and not _is_rounding_of(found[2], value):
        return shown  # a format may show a fixed "<0.5" for anything less
    return cell


def _cell(element: Element, number: type[float]) -> Cell:
    kind = element.get(f"{_OFFICE}value-type")
    formula = element.get(f"{_TABLE}formula")
    paragraphs = element.findall(f"{_TEXT}p")  # those of a comment lie deeper
    shown = text_cell(" ".join("".join(_texts(paragraph)) for paragraph in paragraphs))
    stored = element.get(f"{_OFFICE}value")
    if formula and not paragraphs and kind != "string" and not float(stored or 0):
        return never_calculated(formula.removeprefix("of:"))
    if stored and kind == "percentage":
        return with_text(as_percent(float(stored)), "", "%")
    if stored and kind in ("float", "currency"):
        return _number(number(stored), shown)
    if day := element.get(f"{_OFFICE}date-value"):
        if "T" in day:
            return datetime.fromisoformat(day[:19])
        return datetime.fromisoformat(day[:10])
    return shown or text_cell(element.get(f"{_OFFICE}string-value", ""))


def _add_row(sheet: _Sheet, row: Element, number: type[float]) -> None:
    line = sheet.lines + 1
    column = 0
    cells: list[Cell] = []
    for element in row:
        cell = _cell(element, number)
        repeats = int(element.get(f"{_TABLE}number-columns-repeated", 1))
        if cell != "":
            if column + repeats > limits.MOST_COLUMNS:
                raise too_large(line)
            cells += [""] * (column - len(cells))
            cells += [cell] * repeats
            if (spanned := int(element.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                sheet.merges.append(Merge(line, line + spanned - 1, column))
        column += repeats
    repeats = int(row.get(f"{_TABLE}number-rows-repeated", 1))
    sheet.lines += repeats
    sheet.cells += repeats * len(cells)
    if cells:
        if len(sheet.rows) + repeats > limits.MOST_ROWS or sheet.cells > _MOST_CELLS:
            raise too_large(line)
        sheet.rows += [(line + step, list(cells)) for step in range(repeats)]


def grids(archive: zipfile.ZipFile, wanted: str | None) -> dict[str, Grid]:
    sheets: dict[str, _Sheet] = {}
    hidden_styles: set[str | None] = set()
    number: type[float] = float
    sheet = _Sheet(False)
    is_read = False
    for event, element in iterparse(archive.open(CONTENT), ("start", "end")):
        if event == "start":
            if element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", "")
                sheet = _Sheet(visible=element.get(f"{_TABLE}style-name", "") not in hidden_styles)
                sheets[name] = sheet
                if wanted:
                    is_read = name.casefold() == wanted.casefold()
                else:
                    is_read = sheet.visible
        elif element.tag == f"{_TABLE}table-row":
            if is_read:
                _add_row(sheet, element, number)
            element.clear()
        elif element.tag == f"{_STYLE}style" and any(each.get(f"{_TABLE}display") == "false" for each in element):
            hidden_styles.add(element.get(f"{_STYLE}name"))
        elif element.tag == f"{_TABLE}null-date" and element.get(f"{_TABLE}date-value", "").startswith("1904"):
            number = Number1904
    names = chosen({name: each.visible for name, each in sheets.items()}, wanted)
    return {name: filled_down(kept(sheets[name].rows), sheets[name].merges) for name in names}
