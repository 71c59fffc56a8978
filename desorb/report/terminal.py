"""A report's brief parts, for the terminal."""

from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.table import Table as RichTable
from rich.text import Text

from desorb.report.display import printable, shown
from desorb.report.document import Chart, Document, Notes, Table

_MOST_LINES = 15
_LONGEST_WORD = 24
_GAP = 3
_COLOURS = {True: "green", False: "red", "caution": "yellow", None: ""}


def console(stderr: bool = False) -> Console:
    """One that never reads users' text as markup."""
    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not made.is_terminal:
        made.width = max(made.width, 120)
    return made


def _least_width(table: Table, column: int) -> int:
    """The width at which no number or word is cut in two."""
    texts = [table.headers[column], *(shown(row[column]) for row in table.rows)]
    return min(max((cell_len(word) for text in texts for word in text.split()), default=1), _LONGEST_WORD)


def _parts(widths: dict[int, int], room: int) -> list[list[int]]:
    """The columns in as few groups as fit, each led by the first column."""
    first, *others = widths
    parts = [[first]]
    for column in others:
        needed = sum(widths[each] + _GAP for each in (*parts[-1], column))
        if len(parts[-1]) > 1 and needed > room:
            parts.append([first])
        parts[-1].append(column)
    return parts


def print_table(table: Table, out: Console) -> None:
    has_header = table.headers[0] != "quantity" or table.headers[-1] != "unit"
    widths = {index: _least_width(table, index) for index in table.places_except([*table.asides, *table.minor])}
    out.print(Text(f"\n{printable(table.title)}", "bold"))
    for columns in _parts(widths, out.width):
        drawn = RichTable(box=box.SIMPLE_HEAD, show_header=has_header, show_edge=False, header_style="dim")
        for index in columns:
            is_number = index in table.numeric
            justify: JustifyMethod = "right" if is_number else "left"
            width = None
            if is_number and _all_fit(table, index, widths[index]):
                width = widths[index]
            drawn.add_column(Text(printable(table.headers[index])), justify=justify, width=width, overflow="fold")
        for row in table.rows:
            drawn.add_row(*(Text(shown(row[index])) for index in columns))
        out.print(drawn)
    _print_asides(table, out)


def _all_fit(table: Table, column: int, width: int) -> bool:
    return all(cell_len(shown(row[column])) <= width for row in table.rows)


def _print_asides(table: Table, out: Console) -> None:
    """Below the table, under each row's first cell."""
    asides = table.places([header for header in table.asides if header not in table.minor])
    for row in table.rows:
        if lines := [f"   {table.headers[index]}: {shown(row[index])}" for index in asides if row[index]]:
            name = shown(row[0])
            if not isinstance(row[0], str):
                name = f"{table.headers[0]} {name}"
            out.print(Text(f" {name}", "dim"))
            out.print(Text("\n".join(lines)), soft_wrap=not out.is_terminal)


def _print_notes(notes: Notes, out: Console) -> None:
    heading = ""
    bullet = ""
    if notes.title:
        heading = f"\n{notes.title}"
        bullet = "- "
    out.print(Text(heading, "bold"))
    for line in notes.lines[:_MOST_LINES]:
        out.print(Text(f" {bullet}{printable(line)}"), soft_wrap=not out.is_terminal)
    if len(notes.lines) > _MOST_LINES:
        out.print(f" - and {len(notes.lines) - _MOST_LINES} more; --json or --out gives them all.")


def show(document: Document) -> None:
    out = console()
    out.print(Text(printable(document.title), "bold"))
    for paragraph in document.paragraphs:
        out.print(Text(printable(paragraph), _COLOURS[document.good]), soft_wrap=not out.is_terminal)
    for section in document.sections:
        for block in section.blocks:
            if isinstance(block, Chart) or not block.brief:
                continue
            if isinstance(block, Notes):
                _print_notes(block, out)
            else:
                print_table(block, out)
