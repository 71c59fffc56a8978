"""A sheet that holds several tables, one below another, cut into those tables."""

from collections.abc import Iterable
from itertools import takewhile

from desorb.monitoring.analytes import analytes_named
from desorb.monitoring.cells import looks_like_result
from desorb.monitoring.completing import units_named
from desorb.monitoring.labels import facts_in, role_in
from desorb.tables.cells import HEADER_WITHIN, Cell, Grid
from desorb.tables.row_kinds import ABOUT_COLUMNS, as_text, kind_of

_MOST_HEADER_ROWS = 12


def _is_title(cells: list[Cell]) -> bool:
    return sum(cell != "" for cell in cells) == 1 or bool(facts_in(cells))


def _has_results(cells: list[Cell]) -> bool:
    if _is_title(cells) or not any(map(looks_like_result, cells)):
        return False
    return kind_of(cells, labelled=False) != ABOUT_COLUMNS


def _is_header(cells: list[Cell]) -> bool:
    first = next(cell for cell in cells if cell != "")
    return bool(role_in(first)) and not _is_title(cells) and not _has_results(cells)


def _may_stand_over_a_header(cells: list[Cell]) -> bool:
    return _is_title(cells) or _is_header(cells) or (cells[0] == "" and not _has_results(cells))


def _head(grid: Grid, start: int) -> Grid:
    """The titles and header rows from `start` on."""
    return list(takewhile(lambda row: not _has_results(row[1]), grid[start : start + HEADER_WITHIN]))


def _titles(head: Grid) -> Grid:
    return list(takewhile(lambda row: _is_title(row[1]), head))


def _subjects(titles: Grid) -> set[str]:
    """The analytes and units that titles name."""
    texts = [as_text(cells) for _, cells in titles]
    return analytes_named(texts) | units_named(texts)


def _repeats(head: Grid, earlier: Grid) -> bool:
    """Whether a header only says the earlier one again, as on a new page or under a new site's name."""
    said = [cells for _, cells in earlier]
    is_same = all(cells in said for _, cells in head if not _is_title(cells))
    return is_same and _subjects(_titles(head)) <= _subjects(_titles(earlier))


def _later_headers(grid: Grid, first: int) -> Iterable[int]:
    """The rows that start with a word for a column, in the place where the first header starts."""
    column = next(index for index, cell in enumerate(grid[first][1]) if cell != "")
    starting = {cells[column] for _, cells in grid if len(cells) > column}
    labels = {cell for cell in starting if isinstance(cell, str) and cell[:1].isalpha() and role_in(cell)}
    for place, (_, cells) in enumerate(grid):
        if place > first and len(cells) > column and cells[column] in labels and _is_header(cells):
            yield place


def _starts(grid: Grid) -> list[int]:
    first = next((place for place, (_, cells) in enumerate(grid[:HEADER_WITHIN]) if _is_header(cells)), None)
    starts = [0]
    if first is None:
        return starts
    latest = first
    earlier = grid[:first] + _head(grid, first)
    for place in _later_headers(grid, first):
        if not any(_has_results(cells) for _, cells in grid[latest:place]):
            continue  # another row of the same header
        start = latest = place
        while place - start < _MOST_HEADER_ROWS and _may_stand_over_a_header(grid[start - 1][1]):
            start -= 1
        head = _head(grid, start)
        if start + len(head) < len(grid) and not _repeats(head, earlier):
            starts.append(start)
            earlier = head
    return starts


def sections_of(grid: Grid) -> list[Grid]:
    """A table without a title stands under the one before, and one whose title names no analyte or unit keeps those."""
    starts = _starts(grid)
    sections = []
    above: Grid = []
    for start, end in zip(starts, [*starts[1:], len(grid)], strict=True):
        own = _titles(_head(grid, start))
        kept = [(line, list(cells)) for line, cells in above]
        if own:
            kept = [] if _subjects(own) else [row for row in kept if _subjects([row])]
        sections.append(kept + grid[start:end])
        above = kept + own
    return sections
