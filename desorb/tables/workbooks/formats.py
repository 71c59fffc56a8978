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
        return not self.condition or _TESTS[self.condition[0]](value, self.condition[1])


def with_text(value: float, before: str, after: str) -> Cell:
    """A number with the text around it, if that changes its meaning. A currency or a label does not."""
    before = before if _FLAG.search(before) else ""
    after = after.strip("[]") if after.startswith("[") else after.strip("()") if after.startswith("(") else after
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
    return text if any(map(str.isalnum, text)) else value


def as_percent(value: float) -> float:
    return float(f"{100 * value:.15g}")


def _literal(tokens: list[str]) -> str:
    shown = (token for token in tokens if token[0] not in "[_*")  # colours, conditions and padding
    return text_cell("".join(token[1:-1] if token[0] == '"' else token[-1] for token in shown))


def _section(tokens: list[str]) -> _Section:
    condition = next(((found[1], float(found[2])) for found in map(_CONDITION.fullmatch, tokens) if found), None)
    digits = [place for place, token in enumerate(tokens) if _DIGITS.fullmatch(token)]
    if not digits:
        return _Section(condition, _literal(tokens), "", False, 1.0)
    before = tokens[: digits[0]]
    after = tokens[digits[-1] + 1 :]
    scale = 100.0 if "%" in tokens else 1.0
    while after and after[0] in ",.":
        scale /= 1000 if after.pop(0) == "," else 1  # a trailing comma shows thousands
    return _Section(condition, _literal(before), "%" if "%" in tokens else _literal(after), True, scale)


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
        return next((section for section in sections if section.applies_to(value)), _Section(None, "", "", True, 1.0))
    place = 1 if value < 0 else 2 if value == 0 else 0
    return sections[place if place < len(sections) else 0]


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
    scaled = value if section.scale == 1 else float(f"{value * section.scale:.15g}")
    cell = with_text(scaled, section.before, section.after)
    return cell if isinstance(cell, str) else value
