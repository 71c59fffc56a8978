"""One result: its number in ug/L, and whether the truth lies at, below or above it."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from desorb.core.dimensions import CONCENTRATION
from desorb.core.errors import CaseError, quoted
from desorb.core.numerals import tidy
from desorb.core.quantities import conversion, converted
from desorb.core.words import plain
from desorb.monitoring.vocabulary import QUALITY_CONTROL, REJECTED, meaning
from desorb.tables.cells import Cell
from desorb.tables.options import option
from desorb.tables.table import Table

EXACT = "exact"
BELOW = "below"
ABOVE = "above"
_TRAILING_FLAG = re.compile(r"(?i)(.*\d) ?\(?(U|UJ|R|\*|[JBED]{1,2}[+-]?)\)?")
_BOUND = re.compile(r"[\d.,]*\d[^)]*")
_LIKE_A_RESULT = re.compile(
    r"(?i)[<>≤]? ?\d[\d.,]*(e[+-]?\d+)?( ?\(?[A-Z*]{1,2}[+-]?\)?)?( ?[a-zµμ]g/l)?|n\.?d\.?\b.*|bdl"
)


class Reading(NamedTuple):
    level: float | None  # ug/L; None for a bound that the cell does not state
    sense: str = EXACT
    other: float | None = None  # the level in another unit that the table also states for it


@lru_cache(maxsize=1024)
def is_concentration(text: str) -> bool:
    try:
        return bool(text) and bool(conversion(text, CONCENTRATION))
    except CaseError:
        return False


def _in_micrograms(number: float, unit: str) -> float:
    return converted(number, *conversion(unit, CONCENTRATION))


def is_same_unit(one: str, other: str) -> bool:
    return is_concentration(one) and is_concentration(other) and _in_micrograms(1, one) == _in_micrograms(1, other)


def _no_unit(cell: Cell, number: float) -> CaseError:
    if 0 < number < 0.5:
        likelier = "mg/L"
        other = "ug/L"
    else:
        likelier = "ug/L"
        other = "mg/L"
    return CaseError(
        f"the table states no unit. {quoted(cell)} looks like {likelier}; ask the laboratory, then name it with "
        f"{option('unit', likelier)} or `--unit {other}`."
    )


def amount(table: Table, cell: Cell, stated: Sequence[str], implied: str = "") -> Reading | None:
    """A cell's number, or None if it has none. `stated` are the units of its row and its column."""
    found = table.number(cell)
    if found is None:
        return None
    number, own = found
    if number < 0:
        raise CaseError(f"{quoted(cell)} is negative. Write a non-detect as ND or like <0.5.")
    units = [unit for unit in (own, *stated) if unit]
    chosen = table.options.unit
    if not units:
        assumed = implied or chosen
        if not assumed:
            raise _no_unit(cell, number)
        return Reading(_in_micrograms(number, assumed))
    level = _in_micrograms(number, units[0])
    others = {_in_micrograms(number, unit) for unit in units[1:] if is_concentration(unit)} - {level}
    if not others:
        return Reading(level)
    if chosen and _in_micrograms(number, chosen) in (level, *others):
        return Reading(_in_micrograms(number, chosen))
    return Reading(level, EXACT, others.pop())


def is_non_detect(cell: Cell) -> bool:
    return isinstance(cell, str) and meaning(re.split(r"[\d(]", cell)[0], "qualifier") == BELOW


def read_result(table: Table, cell: Cell, stated: Sequence[str], implied: str, flagged: str | None) -> Reading | str:
    """A result, or the reason why the cell gives none. `flagged` is what the row's flags say of it."""
    text = cell if isinstance(cell, str) else ""
    if text and not text.replace(".", "").isdigit():
        text = tidy(text).removeprefix("=").strip()
        if trailing := _TRAILING_FLAG.fullmatch(text):
            text = trailing[1]
            flagged = meaning(trailing[2], "qualifier") or flagged
        cell = text
        words = re.split(r"[\d(]", text)[0]
        if words and flagged != REJECTED:
            said = meaning(words, "qualifier")
            if said in (BELOW, ABOVE, REJECTED):
                flagged = said
    if flagged == REJECTED:
        return REJECTED
    if "%" in stated[:1] or text.endswith("%"):
        return QUALITY_CONTROL  # the recovery of a spike
    if flagged in (BELOW, ABOVE):
        if bound := _BOUND.search(text):
            cell = bound[0]
        value = amount(table, cell, stated, implied)
        if value and value.level:
            return value._replace(sense=flagged)
        return Reading(None, flagged)
    if value := amount(table, cell, stated, implied):
        return value
    if isinstance(cell, str) and (not plain(text) or meaning(text) == "not measured"):
        return "no result"
    raise CaseError(
        f"{quoted(cell)} is no result. Write a number or a limit like <0.5, or leave it blank if there is none."
    )


def looks_like_result(cell: Cell) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and bool(_LIKE_A_RESULT.fullmatch(cell)))
