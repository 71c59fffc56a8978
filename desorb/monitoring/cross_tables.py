"""Tables with sites or dates across the top, or with a header of several rows, turned into one result a row.

Each result then takes its facts from the cells to its left and from the header rows above it.
"""

import re
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass

from desorb.core.words import plain, words
from desorb.monitoring.analytes import analyte
from desorb.monitoring.cells import is_concentration
from desorb.monitoring.vocabulary import is_aside, role_of
from desorb.properties.names import listed
from desorb.tables.cells import HEADER_WITHIN, MOST_ROWS, Cell, Grid, too_large
from desorb.tables.row_kinds import CAS_NUMBER, as_text, is_about_columns, is_date, is_summary_label, is_units, kind_of
from desorb.tables.table import name_and_unit

_RESULT = re.compile(r"(?i)[<>≤]? ?\d[\d.,]*(e-?\d+)?( ?\(?[A-Z*]{1,2}[+-]?\)?)?( ?[a-zµμ]g/l)?|n\.?d\.?\b.*|bdl")
_MOST_HEADER_ROWS = 12
_LOOKED_AT = 300  # rows, to tell what a column holds
ANALYTE = "analyte"
SITE = "site"


def _at(cells: list[Cell], index: int) -> Cell:
    return cells[index] if index < len(cells) else ""


def _is_result(cell: Cell) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and bool(_RESULT.fullmatch(cell)))


def _role(cell: Cell) -> str | None:
    found = role_of(name_and_unit(cell)[0]) if isinstance(cell, str) else None
    return found[0] if found else None


def _is_analyte(cell: Cell) -> bool:
    return isinstance(cell, str) and not CAS_NUMBER.fullmatch(cell) and analyte(cell)[0] is not None


def _unit_in(cell: Cell) -> str:
    text = str(cell).strip("()[]")
    return text if is_concentration(text) else name_and_unit(str(cell))[1]


def _is_no_site(cell: Cell) -> bool:
    """Whether a header names a limit, a summary or a measurement of something else."""
    if not isinstance(cell, str):
        return False
    name, unit = name_and_unit(cell)
    is_other_measure = bool(unit) and not is_concentration(unit)
    return is_other_measure or is_about_columns(name) or is_summary_label(name) or is_aside(name)


@dataclass
class _Shape:
    """Where a table's header ends, and which of its columns hold results."""

    headers: Grid
    body: Grid
    results: list[int]

    def cells_over(self, index: int) -> list[Cell]:
        return [cell for _, cells in self.headers if (cell := _at(cells, index)) != ""]

    def spread(self, cells: list[Cell]) -> dict[int, Cell]:
        """A header row over the results, with each merged cell given to all the columns under it."""
        spread = {}
        last: Cell = ""
        for index in range(self.results[0], self.results[-1] + 1):
            last = spread[index] = _at(cells, index) or last
        return {index: spread[index] for index in self.results}


def _top_of_header(grid: Grid, start: int, first_column: int) -> int:
    """A title has nothing over the results."""
    while start > 0 and len(grid[start - 1][1]) > first_column:
        start -= 1
    return start


def _starts_the_body(cells: list[Cell], results: Sequence[int]) -> bool:
    stub = [cell for cell in cells[: results[0]] if cell != ""]
    if stub and (_role(stub[-1]) or is_about_columns(stub[-1]) or _is_sample_fact(stub[-1])):
        return False
    return any(_is_result(_at(cells, index)) for index in results)


def _is_sample_fact(label: Cell) -> bool:
    return not _is_analyte(label) and not {"id", "sample", "lab", "dilution", "depth"}.isdisjoint(words(str(label)))


def _with_dates_across(grid: Grid) -> _Shape | None:
    for place, (_, cells) in enumerate(grid[:HEADER_WITHIN]):
        dated = [index for index, cell in enumerate(cells) if is_date(cell)]
        if not dated:
            continue
        if dated[0] == 0 or any(map(_is_result, cells[dated[0] :])):
            if len(cells) > 1:
                return None  # a row of data, so the dates run down
            continue
        if len(dated) == 1 and (len(cells) == 2 and _role(cells[0]) != "date"):
            continue  # the date of the report
        below = range(place + 1, min(place + _MOST_HEADER_ROWS, len(grid)))
        start = next((at for at in below if _starts_the_body(grid[at][1], dated)), None)
        if start is None or any(is_date(_at(grid[start][1], index)) for index in dated):
            return None
        shape = _Shape(grid[_top_of_header(grid, place, dated[0]) : start], grid[start:], [])
        width = max(len(row) for _, row in shape.headers)
        shape.results = [index for index in range(dated[0], width) if _holds_results(shape, index)]
        return shape if shape.results else None
    return None


def _holds_results(shape: _Shape, index: int) -> bool:
    over = shape.cells_over(index)
    if not over or any(_role(cell) in ("qualifier", "limit", "unit") for cell in over):
        return False
    if not any(map(_is_analyte, over)) and not any(map(is_date, over)) and _is_no_site(over[0]):
        return False
    return any(_is_result(_at(cells, index)) for _, cells in shape.body[:_LOOKED_AT])


def _end_of_header(grid: Grid, start: int, dated: int) -> int:
    """Before the first row that reads well, there may be headings, and rows with a bad date or a bad result."""
    headed = [at for at in range(start) if _role(_at(grid[at][1], dated)) == "date"]
    for at in range(headed[0] + 1 if headed else 1, start):
        cells = grid[at][1]
        stub = [cell for cell in cells[: dated + 1] if cell != ""]
        is_label = any(_role(cell) or is_about_columns(cell) for cell in stub)
        if is_date(_at(cells, dated)) or (headed and stub and not is_label and not is_units(cells)):
            return at
    return start


def _with_dates_down(grid: Grid) -> _Shape | None:
    def is_data(cells: list[Cell]) -> bool:
        return any(map(is_date, cells)) and any(map(_is_result, cells[1:]))

    start = next((at for at, (_, cells) in enumerate(grid[:HEADER_WITHIN]) if is_data(cells)), None)
    if not start:
        return None
    dated = next(index for index, cell in enumerate(grid[start][1]) if is_date(cell))
    end = _end_of_header(grid, start, dated)
    shape = _Shape(grid[_top_of_header(grid, end, dated + 1) : end], grid[end:], [])
    width = max((len(cells) for _, cells in shape.headers), default=0)
    for index in range(dated + 1, width):
        roles = set(map(_role, shape.cells_over(index))) - {None, "result"}
        if not roles and _holds_results(shape, index):
            shape.results.append(index)
    return shape if shape.results else None


def _label_of(shape: _Shape, cells: list[Cell]) -> Cell:
    """What a header row calls itself, just left of the results. In the row of the other headers, that is none."""
    stub = [cell for cell in cells[: shape.results[0]] if cell != ""]
    return stub[-1] if stub else ""


def _fact_in(shape: _Shape, cells: list[Cell]) -> str | None:
    """The header that a header row gets as a column; None if it says nothing of a single result."""
    own = [cell for index in shape.results if (cell := _at(cells, index)) != ""]
    label = _label_of(shape, cells)
    if not own or all(_role(cell) == "result" or _unit_in(cell) == str(cell).strip("()[]") for cell in own):
        return None
    if any(map(_is_analyte, own)):
        return ANALYTE
    if all(map(is_date, own)):
        return str(label) if _role(label) == "date" or is_aside(str(label)) and len(shape.headers) > 1 else "date"
    if _role(label) in ("system", "site", "site code", "sample", "sample type", "water", "time"):
        is_stub_header = not all(map(is_date, own)) and _names_the_stub(shape, cells)
        return SITE if is_stub_header else str(label)
    if all(_is_result(cell) or CAS_NUMBER.fullmatch(str(cell)) for cell in own) and is_about_columns(label):
        return None
    if label and not _names_the_stub(shape, cells) and _role(label) not in ("date", ANALYTE, "unit"):
        return str(label)
    return SITE


def _names_the_stub(shape: _Shape, cells: list[Cell]) -> bool:
    """Whether a header row also heads the columns on the left."""
    roles = [_role(cell) for cell in cells[: shape.results[0]]]
    return ANALYTE in roles or "date" in roles or "unit" in roles


class _Across:
    """What the header says of each column of results."""

    def __init__(self, shape: _Shape) -> None:
        self.shape = shape
        self.facts: dict[str, dict[int, Cell]] = {}
        self.units = dict.fromkeys(shape.results, "")
        for _, cells in shape.headers:
            spread = shape.spread(cells)
            for index, cell in spread.items():
                self.units[index] = _unit_in(cell) or self.units[index]
            if header := _fact_in(shape, cells):
                self._add(header, spread)
        self._drop_titles()

    def _add(self, header: str, spread: dict[int, Cell]) -> None:
        if header == ANALYTE and ANALYTE in self.facts:  # a group over its members
            group = self.facts[ANALYTE]
            spread = {index: group[index] if plain(cell) == "total" else cell for index, cell in spread.items()}
        elif header in self.facts:
            header = f"{header} {len(self.facts) + 1}" if header != SITE else "site code"
        self.facts[header] = spread

    def _drop_titles(self) -> None:
        """A row that is the same over every result is a title, unless nothing else names the site."""
        if ANALYTE in self.facts and len(set(self.facts[ANALYTE].values())) == len(self.shape.results):
            self.facts.pop(SITE, None)  # over analytes that each stand once, it names their groups
        elif "site code" in self.facts and len(set(self.facts.get(SITE, {}).values())) == 1:
            del self.facts[SITE]

    def qualifier_of(self, index: int) -> int | None:
        beside = index + 1
        if beside in self.shape.results:
            return None
        over = self.shape.cells_over(beside)
        is_unheaded = not over and any(_at(cells, beside) != "" for _, cells in self.shape.body[:_LOOKED_AT])
        return beside if is_unheaded or any(_role(cell) == "qualifier" for cell in over) else None


def _stub_header(shape: _Shape, index: int, taken: Container[str]) -> str:
    """The header of a column beside the results, which may stand in any header row."""
    cells = [_at(row, index) for _, row in shape.body[:_LOOKED_AT]]
    if ANALYTE not in taken and any(map(_is_analyte, cells)):
        units = [unit for cell in shape.cells_over(index) if (unit := _unit_in(cell))]
        return f"{ANALYTE} [{units[0]}]" if units else ANALYTE
    over = [cell for cell in shape.cells_over(index) if str(cell) not in taken]
    return str(next((cell for cell in over if _role(cell)), over[-1] if over else ""))


def _is_plain(shape: _Shape, across: _Across) -> bool:
    """Whether one row, with any rows of units and limits under it, says it all."""
    best = max((cells for _, cells in shape.headers), key=lambda cells: sum(map(bool, map(_role, cells))))
    if set(across.facts) - {ANALYTE}:
        is_long = "result" in map(_role, best) or len(shape.results) == 1 and "date" not in across.facts
        return is_long and ANALYTE in map(_role, best) and not any(_role(each) == "date" for each in across.facts)
    if ANALYTE not in across.facts:
        return True
    has_second_row = any(_role(cell) == "result" for index in shape.results for cell in shape.cells_over(index))
    rows = [cells for _, cells in shape.headers]
    has_units_above = any(across.units.values()) and not any(
        _unit_in(cell) for row in rows[rows.index(best) :] for cell in row
    )
    is_headed = all(_at(best, index) == name for index, name in across.facts[ANALYTE].items())
    return is_headed and not has_second_row and not has_units_above


def _unpivoted(shape: _Shape, across: _Across, named: str | None) -> Grid:
    qualifiers = {index: across.qualifier_of(index) for index in shape.results}
    first, last = shape.results[0], shape.results[-1]
    width = max(len(cells) for _, cells in shape.headers)
    beside = [index for index in range(width) if not first <= index <= last and index not in qualifiers.values()]
    headers = [_stub_header(shape, index, across.facts) for index in beside]
    stub_unit = next((name_and_unit(each)[1] for each in headers if name_and_unit(each)[0] == ANALYTE), "")
    extra = [ANALYTE] if named else []
    has_unit_column = any(_role(each) == "unit" for each in headers)
    rows: Grid = [(shape.headers[0][0], [*headers, *across.facts, *extra, "result", "qualifier"])]
    if not has_unit_column:
        rows[0][1].append("unit")
    repeated = [cells for _, cells in shape.headers]
    for line, cells in shape.body:
        filled = [index for index in shape.results if _at(cells, index) != ""]
        if cells in repeated:
            continue
        is_analyte_row = any(map(_is_analyte, cells[:first]))
        if not filled or (not is_analyte_row and kind_of(cells, labelled=False) != "data"):
            rows.append((line, cells[:first] or cells))
            continue
        for index in filled:
            flag = qualifiers[index]
            row = [_at(cells, each) for each in beside] + [fact[index] for fact in across.facts.values()]
            row += [named] if named else []
            row += [cells[index], "" if flag is None else _at(cells, flag)]
            rows.append((line, row if has_unit_column else [*row, across.units[index] or stub_unit]))
    return rows


def _analyte_named(texts: Iterable[str]) -> str | None:
    """The one analyte that a table's titles name."""
    named = set()
    for text in texts:
        parts = re.split(r"[\s_:;()]+", text)
        for count in (4, 3, 2, 1):
            phrases = (" ".join(parts[at : at + count]).strip(" ,-") for at in range(len(parts) - count + 1))
            named |= {name for phrase in phrases if len(phrase) > 2 and (name := listed(phrase))}
    return named.pop() if len(named) == 1 else None


def one_result_a_row(grid: Grid, sheet_name: str) -> Grid:
    """The grid as it is, if it is no such table."""
    shape = _with_dates_across(grid) or _with_dates_down(grid)
    if shape is None or not shape.headers:
        return grid
    across = _Across(shape)
    if _is_plain(shape, across):
        return grid
    titles = grid[: grid.index(shape.headers[0])]
    stub = (cell for _, cells in shape.body[:_LOOKED_AT] for cell in cells[: shape.results[0]])
    named = None
    if ANALYTE not in across.facts and not any(map(_is_analyte, stub)):
        named = _analyte_named(as_text(cells) for _, cells in titles) or _analyte_named([sheet_name])
        if named is None:
            return grid
    rows = _unpivoted(shape, across, named)
    if len(rows) > MOST_ROWS:
        raise too_large(None)
    return [*titles, *rows]
