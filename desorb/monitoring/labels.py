"""Facts that stand above their rows, such as `Site: Oak St`, written into columns of their own."""

from functools import lru_cache

from desorb.monitoring.analytes import analyte
from desorb.monitoring.columns import header_score
from desorb.monitoring.vocabulary import role_of
from desorb.tables.cells import Cell, Grid
from desorb.tables.reading import best_header
from desorb.tables.row_kinds import is_date, is_units, kind_of
from desorb.tables.table import name_and_unit

_ROLES = ("system", "site", "site code", "date")
_MOST_CELLS = 6  # filled, in a row of labels


def role_in(cell: Cell) -> str | None:
    return role_of(name_and_unit(cell)[0]) if isinstance(cell, str) else None


@lru_cache(maxsize=65536)
def _label_in(cell: Cell) -> tuple[str, str] | None:
    """The role that a cell starts with, and any value after its colon."""
    if not isinstance(cell, str):
        return None
    label, _, value = cell.partition(":")
    role = role_of(label)
    return (role, value.strip()) if role and role in _ROLES else None


def facts_in(cells: list[Cell]) -> dict[str, Cell]:
    """Empty unless the row is `Site: Oak St`, or `Site` beside `Oak St`."""
    filled = [cell for cell in cells if cell != ""]
    if len(filled) > _MOST_CELLS or (len(filled) > 2 and ":" not in str(filled[0])):
        return {}
    facts: dict[str, Cell] = {}
    for cell, following in zip(filled, [*filled[1:], ""], strict=True):
        if label := _label_in(cell):
            role, value = label
            is_header = ":" not in str(cell) and (role_of(str(following)) or analyte(str(following))[0])
            fact = value or ("" if is_header else following)
            if fact != "" and (role != "date" or is_date(fact)):
                facts[role] = fact
    return facts


def with_labels_as_columns(grid: Grid) -> Grid:
    """The grid as it is, if its header already has the columns that its labels would give."""
    header = grid[best_header(grid, header_score, {}).place][1]
    headed = set(map(role_in, header))
    if headed & {"site", "site code"}:
        headed |= {"system", "site", "site code"}
    if headed.issuperset(_ROLES):
        return grid
    labelled = {line: facts for line, cells in grid if cells != header and (facts := facts_in(cells))}
    roles = [role for role in _ROLES if role not in headed and any(role in facts for facts in labelled.values())]
    if not roles:
        return grid
    rows: Grid = []
    current: dict[str, Cell] = {}
    for line, cells in grid:
        if line in labelled:
            current |= labelled[line]
        elif cells == header:
            rows.append((line, [*roles, *cells]))
        elif kind_of(cells, labelled=False) == "data" and not is_units(cells):
            rows.append((line, [*(current.get(role, "") for role in roles), *cells]))
        else:
            rows.append((line, [*("" for _ in roles), *cells]))
    return rows
