"""Dates in the spellings that laboratories use."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from desorb.core.errors import CaseError, quoted
from desorb.tables.cells import Cell, Number1904
from desorb.tables.date_words import day_part, named_month
from desorb.tables.options import option

Parts = tuple[int, int, int]  # year, month and day
ORDERS = ("dmy", "mdy", "ymd")
_FIRST = {"dmy": "the day", "mdy": "the month", "ymd": "the year"}
_NUMERIC = re.compile(r"(\d{1,2})[-/. ] ?(\d{1,2})[-/. ] ?(\d{4}|\d\d?)\.?")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ] ?(\d{1,2})(?:[-/. ] ?(\d{1,2})\.?)?|((?:19|20)\d\d)(\d\d)(\d\d)")
_MONTH_AND_YEAR = re.compile(r"[^\W\d]+\.?[-/]\d\d")  # as a spreadsheet shows a month: Nov-23


def _text(cell: Cell) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return f"{cell:.0f}"
    return day_part(str(cell))


def _full_year(digits: str) -> int:
    """0, which is no year, unless there are two digits or four."""
    if len(digits) == 4:
        return int(digits)
    if len(digits) != 2:
        return 0
    century = 2000 if int(digits) < 70 else 1900
    return century + int(digits)


def _could_be_a_year(digits: str) -> bool:
    """Two digits are not taken for a year beyond the next."""
    return len(digits) == 2 and _full_year(digits) <= date.today().year + 1


def _valid(parts: Parts | None) -> date | None:
    if not parts or not 1900 <= parts[0] <= 2200:
        return None
    try:
        return date(*parts)
    except (ValueError, OverflowError):
        return None


def _in_order(numbers: tuple[str, ...], order: str) -> date | None:
    year, month, day = (numbers[order.index(letter)] for letter in "ymd")
    return _valid((_full_year(year), int(month), int(day)))


def _readings(numbers: tuple[str, ...]) -> dict[str, date]:
    """What three numbers come to, under each order that makes a plausible date of them."""
    years = {order: numbers[order.index("y")] for order in ORDERS}
    plausible = (order for order, year in years.items() if len(year) == 4 or _could_be_a_year(year))
    return {order: day for order in plausible if (day := _in_order(numbers, order))}


def _ordered_cells(cells: Iterable[Cell]) -> list[dict[str, date]]:
    """The readings of the cells that need an order. One that is no date in any order proves nothing."""
    matches = (_NUMERIC.fullmatch(day_part(cell)) for cell in set(cells) if isinstance(cell, str))
    distinct = {found.groups() for found in matches if found}
    return [readings for numbers in distinct if (readings := _readings(numbers))]


def _distinct_orders(readings: list[dict[str, date]]) -> list[str]:
    orders: dict[tuple[date, ...], str] = {}
    for order in ORDERS:
        if all(order in each for each in readings):
            orders.setdefault(tuple(each[order] for each in readings), order)
    return list(orders.values())


def possible_orders(cells: Iterable[Cell]) -> list[str]:
    """Every order that makes plausible dates of all the cells, less those that only repeat an earlier one's dates.

    >>> possible_orders(["01/02/2024"]), possible_orders(["24-02-14"]), possible_orders(["98-02-14"])
    (['dmy', 'mdy'], ['dmy', 'ymd'], ['ymd'])
    """
    return _distinct_orders(_ordered_cells(cells))


def _numeric_date(text: str, numbers: tuple[str, ...], order: str | None) -> date | None:
    readings = _readings(numbers)
    if order:
        day = _in_order(numbers, order)
        if readings and not day:
            raise CaseError(f"{quoted(text)} is no date with {_FIRST[order]} first. Correct it, or check `--dates`.")
        return day
    if len(set(readings.values())) > 1:
        first, *others = _distinct_orders([readings])
        leading = " or ".join(_FIRST[each] for each in (first, *others))
        alternatives = " or ".join(f"`--dates {each}`" for each in others)
        raise CaseError(
            f"the table does not show whether {quoted(text)} has {leading} first. "
            f"Settle it with {option('dates', first)} or {alternatives}."
        )
    return next(iter(readings.values()), None)


def _month_and_number(text: str, month: int, digits: str, order: str | None, year: int | None) -> Parts:
    """`Nov-23`, `Nov 23` and `23-Nov`, whose number may be a day or a year."""
    if len(digits) > 2 or f"'{digits}" in text or (int(digits) > 31 and _could_be_a_year(digits)):
        return _full_year(digits), month, 1
    may_be_year = _could_be_a_year(digits)
    name_it = f"with {option('year', 'YYYY')}"
    is_month_and_year = may_be_year and _MONTH_AND_YEAR.fullmatch(text)
    if is_month_and_year and not year:
        return _full_year(digits), month, 1
    if is_month_and_year and year != _full_year(digits) and order != "mdy":
        raise CaseError(
            f"{quoted(text)} reads as a month of {_full_year(digits)}, but the year is given as {year}. "
            f"Leave out `--year`; or, if {digits} is the day, add {option('dates', 'mdy')}."
        )
    if year:
        return year, month, int(digits)
    if may_be_year:
        raise CaseError(
            f"in {quoted(text)}, {digits} may be the year or the day. If it is the year, write it in full, "
            f"like {_full_year(digits)}-{month:02}. If it is the day, name the year {name_it}."
        )
    raise CaseError(f"{quoted(text)} gives no full year. Name it {name_it}.")


def _with_month_name(text: str, month: int, order: str | None, year: int | None) -> Parts | None:
    numbers = re.findall(r"\d+", text)
    if len(numbers) == 2:
        year_first = len(numbers[0]) == 4 or (order == "ymd" and text[0].isdigit() and len(numbers[1]) < 4)
        if year_first:
            numbers.reverse()
        day, digits = numbers
        return _full_year(digits), month, int(day)
    if len(numbers) == 1:
        return _month_and_number(text, month, numbers[0], order, year)
    if numbers:
        return None
    if not year:
        raise CaseError(f"{quoted(text)} gives no full year. Name it with {option('year', 'YYYY')}.")
    return year, month, 1


def _parts(text: str, order: str | None, year: int | None) -> Parts | None:
    if found := _YEAR_FIRST.fullmatch(text):
        return int(found[1] or found[4]), int(found[2] or found[5]), int(found[3] or found[6] or 1)
    if found := re.fullmatch(r"(?i)(\d{4})[- ]?Q([1-4])|Q([1-4])[- /]?(\d{4})", text):
        return int(found[1] or found[4]), 3 * int(found[2] or found[3]) - 2, 1
    if found := re.fullmatch(r"(\d{1,2})[-/](\d{4})", text):
        return int(found[2]), int(found[1]), 1
    if month := named_month(text):
        return _with_month_name(text, month, order, year)
    return None


def read_date(cell: Cell, order: str | None, year: int | None) -> date:
    if isinstance(cell, datetime):
        return cell.date()
    if isinstance(cell, date):
        return cell
    text = _text(cell)
    if re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", text):  # a spreadsheet's day number
        day_zero = date(1904, 1, 1) if isinstance(cell, Number1904) else date(1899, 12, 30)
        return day_zero + timedelta(days=int(text[:5]))
    if numeric := _NUMERIC.fullmatch(text):
        day = _numeric_date(text, numeric.groups(), order)
    else:
        day = _valid(_parts(text, order, year))
    if day is None:
        raise CaseError(f"{quoted(cell or None)} is no date. Write it like 2024-03-18.")
    return day


def days_that_may_be_years(cells: Iterable[Cell]) -> bool:
    """Whether every date is like `Nov 23` or `23-Nov`, with a number that a given year turns into a day."""
    texts = [_text(cell) for cell in set(cells) if cell != ""]
    if not texts or not all(map(named_month, texts)):
        return False
    numbers = [re.findall(r"\d+", text) for text in texts]
    return all(len(each) == 1 and _could_be_a_year(each[0]) for each in numbers)
