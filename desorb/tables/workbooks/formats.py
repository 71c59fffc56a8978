"""What a cell's number format adds to its number: a unit, a less-than sign, or a word in its place."""

import operator
import re
from dataclasses import dataclass
from functools import lru_cache

from desorb.core.numerals import decimal_mark
from desorb.core.quantities import is_unit
from desorb.tables.cells import Cell, text_cell

_TOKEN = re.compile(r'(?is)"[^"]*"|\[[^\]]*\]|[\\_*].|general|(?<=[0#?])e[+-]|.')
_DIGITS = re.compile(r"(?i)[0#?@]|general")
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *([-+.\dEe]+)\]")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "<>": operator.ne}
_FLAG = re.compile(r"(?i)[<>≤≥]|^n\.?d\b")
_QUALIFIER_OR_CONCENTRATION = re.compile(r"(?i)UJ?|J|R|.*/ ?[md]?l")


@dataclass(frozen=True)
class _Section:
    """One of a format's parts between semicolons."""

    condition: tuple[str, float] | None
    before: str
    after: str
    shows_number: bool
    scale: float

    def applies_to(self, value: float) -> bool:
        if not self.condition:
            return True
        comparison, threshold = self.condition
        return _TESTS[comparison](value, threshold)


def with_text(value: float, before: str, after: str) -> Cell:
    """A number with the text around it, if that changes its meaning. A currency or a label does not."""
    if not _FLAG.search(before):
        before = ""
    if after.startswith("["):
        after = after.strip("[]")
    elif after.startswith("("):
        after = after.strip("()")
    if not (is_unit(after) or _QUALIFIER_OR_CONCENTRATION.fullmatch(after)):
        after = ""
    if not (before or after):
        return value
    if before and value < 0 and before[0] in "<≤":
        value = -value  # some laboratories store a non-detect as minus its limit, and show the sign as <
    numeral = repr(value).removesuffix(".0")
    if "." in numeral and not decimal_mark(numeral):
        numeral += "0"  # 1.234 could be read as thousands in a table with decimal commas, and 1.2340 cannot
    return f"{before}{numeral} {after}".strip()


def in_place_of(value: float, text: str) -> Cell:
    """What a cell holds when it shows only text. A dash for zero is still zero."""
    if any(map(str.isalnum, text)):
        return text
    return value


def as_percent(value: float) -> float:
    return float(f"{100 * value:.15g}")


def _literal(tokens: list[str]) -> str:
    shown = ""
    for token in tokens:
        if token[0] == '"':
            shown += token[1:-1]
        elif token[0] not in "[_*":  # colours, conditions and padding
            shown += token[-1]
    return text_cell(shown)


def _condition(tokens: list[str]) -> tuple[str, float] | None:
    for token in tokens:
        if found := _CONDITION.fullmatch(token):
            return found[1], float(found[2])
    return None


def _section(tokens: list[str]) -> _Section:
    condition = _condition(tokens)
    digits = [place for place, token in enumerate(tokens) if _DIGITS.fullmatch(token)]
    if not digits:
        return _Section(condition, _literal(tokens), "", False, 1.0)
    before = tokens[: digits[0]]
    after = tokens[digits[-1] + 1 :]
    is_percent = "%" in tokens
    scale = 100.0 if is_percent else 1.0
    while after and after[0] in ",.":
        if after.pop(0) == ",":  # a trailing comma shows thousands
            scale /= 1000
    suffix = "%" if is_percent else _literal(after)
    return _Section(condition, _literal(before), suffix, True, scale)


@lru_cache(maxsize=1024)
def _sections(number_format: str) -> list[_Section]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return [_section(tokens) for tokens in parts[:3]]  # a fourth is for text


def _section_for(value: float, sections: list[_Section]) -> _Section:
    """The first whose condition holds; with no conditions, they are for positive, negative and zero."""
    if any(section.condition for section in sections):
        for section in sections:
            if section.applies_to(value):
                return section
        return _Section(None, "", "", True, 1.0)
    if value < 0 and len(sections) > 1:
        return sections[1]
    if value == 0 and len(sections) > 2:
        return sections[2]
    return sections[0]


def formatted(value: float, number_format: str) -> Cell:
    """A number as Excel shows it, but unrounded.

    >>> formatted(0.1204, '0.000 "mg/L"'), formatted(0.5, '"<"0.0'), formatted(0.1204, "0.00")
    ('0.1204 mg/L', '<0.5', 0.1204)
    """
    if number_format == "General":
        return value
    section = _section_for(value, _sections(number_format))
    if not section.shows_number:
        return in_place_of(value, section.before)
    scaled = value
    if section.scale != 1:
        scaled = float(f"{value * section.scale:.15g}")
    cell = with_text(scaled, section.before, section.after)
    if isinstance(cell, str):
        return cell
    return value
