"""The day of each row of a laboratory table, and the other days that its cell could mean."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date

from desorb.core.errors import CaseError
from desorb.core.words import plain
from desorb.monitoring.columns import TableLayout
from desorb.tables import dates
from desorb.tables.cells import Cell
from desorb.tables.table import Table


def quarter_of(day: date) -> int:
    return 4 * day.year + (day.month - 1) // 3


def quarter_name(quarter: int) -> str:
    return f"{quarter // 4}-Q{quarter % 4 + 1}"


def _whole(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.0f}"
    return str(cell)


def join_year(table: Table, layout: TableLayout) -> None:
    """Write the year of its own column into each cell that gives only a month or a quarter."""
    (column,) = layout.roles["date"]
    is_quarter = plain(column.name) in ("quarter", "trimestre", "quartal")
    for year_column in layout.roles["year"]:
        for _, cells in table.rows:
            period = _whole(cells[column.index])
            year = _whole(cells[year_column.index])
            if re.fullmatch(r"(?i)q?\d\d?", period) and plain(column.name) != "day":
                if is_quarter and period.isdigit():
                    period = f"Q{period}"
                cells[column.index] = f"{year}-{period}"
            elif period.rstrip(".").isalpha():
                cells[column.index] = f"{period} {year}"


def _read_all(cells: Iterable[Cell], order: str | None, year: int | None) -> dict[object, date]:
    days: dict[object, date] = {}
    for cell in cells:
        with suppress(CaseError):  # it is reported at its line, if its row is used
            days[cell] = dates.read_date(cell, order, year)
    return days


def readings(table: Table, layout: TableLayout) -> dict[str | None, dict[object, date]]:
    """Each cell's day under every order that is plausible, the likeliest first."""
    cells = {row[layout.roles["date"][0].index] for _, row in table.rows} - {""}
    year = round(table.options.year) if table.options.year else None
    if table.options.dates:
        orders: Sequence[str | None] = [table.options.dates]
    else:
        orders = dates.possible_orders(cells) or [None]
    found = {order: _read_all(cells, order, year) for order in orders}
    # Days taken for two-digit years scatter a record over decades.
    years = {order: len({day.year for day in days.values()}) for order, days in found.items()}
    plausible = [order for order in found if years[order] == min(years.values())]
    plausible.sort(key=lambda order: (order == "ymd", -len(set(map(quarter_of, found[order].values())))))
    return {order: found[order] for order in plausible}
