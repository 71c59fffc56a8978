"""What the sheets of every kind of workbook share: being chosen, and merged cells."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from operator import itemgetter
from typing import NamedTuple

from desorb.core.errors import CaseError, suggest
from desorb.core.quantities import is_unit
from desorb.tables.cells import Cell, Grid


class Merge(NamedTuple):
    first_line: int
    last_line: int
    column: int  # the leftmost, from 0


def chosen(visible: Mapping[str, bool], wanted: str | None) -> list[str]:
    """The name of the sheet that is wanted, or else of every visible one."""
    if not wanted:
        return [name for name, shows in visible.items() if shows]
    names = [name for name in visible if name.casefold() == wanted.casefold()]
    if not names:
        raise CaseError(f"has no sheet '{wanted}'. {suggest(wanted, visible)}")
    return names


def _only_units(cells: list[Cell]) -> bool:
    return all(isinstance(cell, str) and (cell in ("", "-") or is_unit(cell.strip("[]"))) for cell in cells)


def filled_down(grid: Grid, merges: Iterable[Merge]) -> Grid:
    """Give a merged cell's value to every row that it stands beside.

    It is not spread sideways, where it would turn one result into several or a title into a header.
    A header that is merged into the row of units leaves that row alone.
    """
    line_of = itemgetter(0)
    changes = []
    for first_line, last_line, column in merges:
        top = bisect_left(grid, first_line, key=line_of)
        if top < len(grid) and grid[top][0] == first_line and column < len(grid[top][1]):
            below = grid[top + 1 : bisect_right(grid, last_line, key=line_of)]
            changes += [(cells, column, grid[top][1][column]) for _, cells in below if not _only_units(cells)]
    for cells, column, value in changes:
        if value != "":
            cells += [""] * (column + 1 - len(cells))
            cells[column] = value
    return grid
