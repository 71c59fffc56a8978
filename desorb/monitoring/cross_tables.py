"""Tables with sites or dates across the top, or with a header of several rows, turned into one result a row.

Each result then takes its facts from the cells to its left and from the header rows above it.
"""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass

from desorb.core.errors import CaseError
from desorb.core.words import plain, words
from desorb.monitoring.analytes import analyte, analytes_named
from desorb.monitoring.cells import is_concentration, looks_like_result
from desorb.monitoring.labels import role_in
from desorb.monitoring.vocabulary import is_aside
from desorb.tables.cells import HEADER_WITHIN, MOST_ROWS, Cell, Grid, too_large
from desorb.tables.row_kinds import CAS_NUMBER, as_text, is_about_columns, is_date, is_summary_label, is_units, kind_of
from desorb.tables.table import name_and_unit

_MOST_HEADER_ROWS = 12
_LOOKED_AT = 300  # rows, to tell what a column holds
_STATISTIC_WORDS = frozenset(
    [
        "total",
        "totals",
        "sum",
        "average",
        "avg",
        "mean",
        "median",
        "min",
        "minimum",
        "max",
        "maximum",
        "highest",
        "lowest",
        "range",
        "count",
        "raa",
        "lraa",
        "oel",
        "grand",
        "annual",
        "yearly",
        "quarterly",
        "running",
        "locational",
        "system",
        "site",
        "sites",
        "all",
        "of",
        "for",
        "the",
        "year",
        "quarter",
        "qtr",
        "q",
        "result",
        "value",
        "detected",
        "concentration",
    ]
)
ANALYTE = "analyte"
SITE = "site"


def _at(cells: list[Cell], index: int) -> Cell:
    return cells[index] if index < len(cells) else ""


def _is_analyte(cell: Cell) -> bool:
    return isinstance(cell, str) and not CAS_NUMBER.fullmatch(cell) and analyte(cell)[0] is not None


def _unit_in(cell: Cell) -> str:
    text = str(cell).strip("()[]")
    return text if is_concentration(text) else name_and_unit(str(cell))[1]


def _is_statistic(label: Cell) -> bool:
    """As "Annual average" is, and the site "Average Residence Time" is not."""
    others = [word for word in words(str(label)) if word not in _STATISTIC_WORDS and not word.isdigit()]
    return is_summary_label(label) and (not others or _is_analyte(" ".join(others)))


def _is_no_site(cell: Cell) -> bool:
    """Whether a header names a limit, a summary or a measurement of something else."""
    if not isinstance(cell, str):
        return False
    name, unit = name_and_unit(cell)
    is_other_measure = bool(unit) and not is_concentration(unit)
    if is_summary_label(name):
        return is_other_measure or _is_statistic(name)
    return is_other_measure or is_about_columns(name) or is_aside(name)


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
    if stub and (role_in(stub[-1]) or is_about_columns(stub[-1]) or _is_sample_fact(stub[-1])):
        return False
    return any(looks_like_result(_at(cells, index)) for index in results)


def _is_sample_fact(label: Cell) -> bool:
    return not _is_analyte(label) and not {"id", "sample", "lab", "dilution", "depth"}.isdisjoint(words(str(label)))


def _with_dates_across(grid: Grid) -> _Shape | None:
    for place, (_, cells) in enumerate(grid[:HEADER_WITHIN]):
        dated = [index for index, cell in enumerate(cells) if is_date(cell)]
        if not dated:
            continue
        if dated[0] == 0 or any(map(looks_like_result, cells[dated[0] :])):
            if len(cells) > 1:
                return None  # a row of data, so the dates run down
            continue
        if len(dated) == 1 and (len(cells) == 2 and role_in(cells[0]) != "date"):
            continue  # the date of the report
        below = range(place + 1, min(place + _MOST_HEADER_ROWS, len(grid)))
        start = next((at for at in below if _starts_the_body(grid[at][1], dated)), None)
        if start is None or any(is_date(_at(grid[start][1], index)) for index in dated):
            return None
        while start - 1 > place and kind_of(grid[start - 1][1], labelled=False) == "heading":
            start -= 1
        shape = _Shape(grid[_top_of_header(grid, place, dated[0]) : start], grid[start:], [])
        width = max(len(row) for _, row in shape.headers)
        shape.results = [index for index in range(dated[0], width) if _holds_results(shape, index)]
        return shape if shape.results else None
    return None


def _holds_results(shape: _Shape, index: int) -> bool:
    over = shape.cells_over(index)
    if not over or any(role_in(cell) in ("qualifier", "limit", "unit") for cell in over):
        return False
    if not any(map(_is_analyte, over)) and not any(map(is_date, over)) and _is_no_site(over[0]):
        return False
    return any(looks_like_result(_at(cells, index)) for _, cells in shape.body[:_LOOKED_AT])


def _end_of_header(grid: Grid, start: int, dated: int) -> int:
    """Before the first row that reads well, there may be headings, and rows with a bad date or a bad result."""
    headed = [at for at in range(start) if role_in(_at(grid[at][1], dated)) == "date"]
    for at in range(headed[0] + 1 if headed else 1, start):
        cells = grid[at][1]
        stub = [cell for cell in cells[: dated + 1] if cell != ""]
        is_label = any(role_in(cell) or is_about_columns(cell) for cell in stub)
        if is_date(_at(cells, dated)) or (headed and stub and not is_label and not is_units(cells)):
            return at
    return start


def _with_dates_down(grid: Grid) -> _Shape | None:
    def is_data(cells: list[Cell]) -> bool:
        return any(map(is_date, cells)) and any(map(looks_like_result, cells[1:]))

    start = next((at for at, (_, cells) in enumerate(grid[:HEADER_WITHIN]) if is_data(cells)), None)
    if not start:
        return None
    dated = next(index for index, cell in enumerate(grid[start][1]) if is_date(cell))
    end = _end_of_header(grid, start, dated)
    shape = _Shape(grid[_top_of_header(grid, end, dated + 1) : end], grid[end:], [])
    width = max((len(cells) for _, cells in shape.headers), default=0)
    for index in range(dated + 1, width):
        roles = set(map(role_in, shape.cells_over(index))) - {None, "result"}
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
    if not own or all(role_in(cell) == "result" or _unit_in(cell) == str(cell).strip("()[]") for cell in own):
        return None
    if any(map(_is_analyte, own)):
        return ANALYTE
    if sum(map(is_date, own)) >= len(own) / 2:  # one that is mistyped is set aside later
        return str(label) if role_in(label) == "date" or is_aside(str(label)) and len(shape.headers) > 1 else "date"
    if role_in(label) in ("system", "site", "site code", "sample", "sample type", "water", "time"):
        return SITE if _names_the_stub(shape, cells) else str(label)
    if all(looks_like_result(cell) or CAS_NUMBER.fullmatch(str(cell)) for cell in own) and is_about_columns(label):
        return None
    if label and not _names_the_stub(shape, cells) and role_in(label) not in ("date", ANALYTE, "unit"):
        return str(label)
    return SITE


def _names_the_stub(shape: _Shape, cells: list[Cell]) -> bool:
    """Whether a header row also heads the columns on the left."""
    roles = [role_in(cell) for cell in cells[: shape.results[0]]]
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
        return beside if is_unheaded or any(role_in(cell) == "qualifier" for cell in over) else None


def _stub_header(shape: _Shape, index: int, taken: Container[str]) -> str:
    """The header of a column beside the results, which may stand in any header row."""
    cells = [_at(row, index) for _, row in shape.body[:_LOOKED_AT]]
    if ANALYTE not in taken and any(map(_is_analyte, cells)):
        units = [unit for cell in shape.cells_over(index) if (unit := _unit_in(cell))]
        return f"{ANALYTE} [{units[0]}]" if units else ANALYTE
    if not shape.cells_over(index) and any(is_concentration(str(cell)) for cell in cells):
        return "unit"
    over = [cell for cell in shape.cells_over(index) if str(cell) not in taken]
    return str(next((cell for cell in over if role_in(cell)), over[-1] if over else ""))


def _is_plain(shape: _Shape, across: _Across) -> bool:
    """Whether one row, with any rows of units and limits under it, says it all."""
    best = max((cells for _, cells in shape.headers), key=lambda cells: sum(map(bool, map(role_in, cells))))
    if set(across.facts) - {ANALYTE}:
        is_long = "result" in map(role_in, best) or len(shape.results) == 1 and "date" not in across.facts
        return is_long and ANALYTE in map(role_in, best) and not any(role_in(each) == "date" for each in across.facts)
    if ANALYTE not in across.facts:
        return True
    has_second_row = any(role_in(cell) == "result" for index in shape.results for cell in shape.cells_over(index))
    rows = [cells for _, cells in shape.headers]
    has_units_above = any(across.units.values()) and not any(
        _unit_in(cell) for row in rows[rows.index(best) :] for cell in row
    )
    is_headed = all(_at(best, index) == name for index, name in across.facts[ANALYTE].items())
    return is_headed and not has_second_row and not has_units_above


def _is_data(cells: list[Cell], first_result: int) -> bool:
    kind = kind_of(cells, labelled=False)
    if kind == "summary" and not _is_statistic(next(cell for cell in cells if cell != "")):
        return True
    return kind == "data" or any(map(_is_analyte, cells[:first_result]))


def _unpivoted(shape: _Shape, across: _Across, named: str | None) -> Grid:
    qualifiers = {index: across.qualifier_of(index) for index in shape.results}
    first, last = shape.results[0], shape.results[-1]
    width = max(len(cells) for _, cells in shape.headers)
    beside = [index for index in range(width) if not first <= index <= last and index not in qualifiers.values()]
    headers = [_stub_header(shape, index, across.facts) for index in beside]
    stub_unit = next((name_and_unit(each)[1] for each in headers if name_and_unit(each)[0] == ANALYTE), "")
    extra = [ANALYTE] if named else []
    has_unit_column = any(role_in(each) == "unit" for each in headers)
    rows: Grid = [(shape.headers[0][0], [*headers, *across.facts, *extra, "result", "qualifier"])]
    if not has_unit_column:
        rows[0][1].append("unit")
    repeated = [cells for _, cells in shape.headers]
    for line, cells in shape.body:
        filled = [index for index in shape.results if _at(cells, index) != ""]
        if cells in repeated:
            continue
        if not filled or not _is_data(cells, first):
            rows.append((line, cells[:first] or cells))
            continue
        for index in filled:
            flag = qualifiers[index]
            row = [_at(cells, each) for each in beside] + [fact[index] for fact in across.facts.values()]
            row += [named] if named else []
            row += [cells[index], "" if flag is None else _at(cells, flag)]
            rows.append((line, row if has_unit_column else [*row, across.units[index] or stub_unit]))
    return rows


def _check_names_start_their_columns(shape: _Shape, across: _Across) -> None:
    """A name that is centred over its columns without being merged could be given to its neighbour's."""
    for header, cells in across.facts.items():
        if role_in(header) in ("system", SITE, "site code", ANALYTE) and cells[shape.results[0]] == "":
            raise CaseError(
                f"the row of '{header}' is empty over the first results, so it is unclear which columns each name "
                "heads. "
                "Write each name over the first of its columns, or over all of them.",
                line=shape.headers[0][0],
            )


def _analyte_named(texts: Iterable[str]) -> str | None:
    named = analytes_named(texts)
    return named.pop() if len(named) == 1 else None


def one_result_a_row(grid: Grid, sheet_name: str, follows_one: bool = False) -> Grid:
    """The grid as it is, if it is no such table. In one that follows such a table, a lone column is a site too."""
    shape = _with_dates_across(grid) or _with_dates_down(grid)
    if shape is None or not shape.headers:
        return grid
    across = _Across(shape)
    if _is_plain(shape, across) and not (follows_one and SITE in across.facts):
        return grid
    titles = grid[: grid.index(shape.headers[0])]
    stub = (cell for _, cells in shape.body[:_LOOKED_AT] for cell in cells[: shape.results[0]])
    named = None
    if ANALYTE not in across.facts and not any(map(_is_analyte, stub)):
        named = _analyte_named(as_text(cells) for _, cells in titles) or _analyte_named([sheet_name])
        if named is None:
            return grid
    _check_names_start_their_columns(shape, across)
    rows = _unpivoted(shape, across, named)
    if len(rows) > MOST_ROWS:
        raise too_large(None)
    return [*titles, *rows]
