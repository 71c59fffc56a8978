"""A report's content, apart from the format it is written in."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypeVar

from desorb.properties.compounds import RADON, TTHM
from desorb.report.display import Display, Size, shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_ON_A_PAGE = 500  # rows of a table; a workbook holds them all
Tone = bool | Literal["caution"] | None  # a pass, a failure, a pass with a doubt, or no verdict


@dataclass
class Table:
    title: str
    headers: list[str]
    rows: Sequence[Sequence[object]]
    brief: bool = False  # also shown in the terminal
    # The rest name columns by their headers, and say how a page or a terminal fits them in.
    answers: Sequence[str] = ()  # first on a phone, in this order
    asides: Sequence[str] = ()  # long text, which goes under its row
    asides_on_phone: Sequence[str] = ()
    minor: Sequence[str] = ()  # left out of the terminal

    def places(self, headers: Sequence[str]) -> list[int]:
        return [self.headers.index(header) for header in headers if header in self.headers]

    def places_except(self, headers: Sequence[str]) -> list[int]:
        return [index for index, header in enumerate(self.headers) if header not in headers]

    @cached_property
    def numeric(self) -> set[int]:
        """The columns that hold numbers."""
        return {index for row in self.rows for index, cell in enumerate(row) if type(cell) in (int, float, Size)}

    @property
    def is_wide(self) -> bool:
        """Whether it needs the page's whole width, judged by each column's longest cell or header word."""
        words = [max(header.split(), key=len, default="") for header in self.headers]
        columns = zip(words, *self.rows[:MOST_ON_A_PAGE], strict=True)
        return sum(max(len(shown(cell)) for cell in column) + 2 for column in columns) > 58


@dataclass
class Chart:
    title: str
    draw: Callable[["Axes"], None]
    height: float = 3.1  # inches
    fills_the_figure: bool = False  # it is drawn in inches, with no margin


@dataclass
class Notes:
    title: str
    lines: list[str]
    brief: bool = False


Block = Table | Chart | Notes
_Kind = TypeVar("_Kind", Table, Chart, Notes)


@dataclass
class Section:
    title: str
    blocks: list[Block] = field(default_factory=list)


@dataclass
class Document:
    title: str
    lead: str | list[str]  # one paragraph or several
    good: Tone  # colours the lead
    sections: list[Section]
    main_table: Table | None = None  # what a CSV file holds, if not the result's keys
    full_sheet: Table | None = None  # every key of every row, at the back of a workbook
    first_sheet: str = "Summary"  # or the title of the section that a workbook opens on

    @property
    def paragraphs(self) -> list[str]:
        return [self.lead] if isinstance(self.lead, str) else self.lead

    def blocks(self, kind: type[_Kind]) -> Iterator[_Kind]:
        for section in self.sections:
            yield from (block for block in section.blocks if isinstance(block, kind))


def is_filled(block: Block) -> bool:
    if isinstance(block, Table):
        return bool(block.rows)
    if isinstance(block, Notes):
        return bool(block.lines)
    return True


def facts(title: str, values: Mapping[str, object], display: Display, brief: bool = False) -> Table:
    """A table of single values under result keys."""
    rows = []
    for key, value in values.items():
        if value is not None and not isinstance(value, dict | list):
            label, measure = display.split(key)
            rows.append([label, measure.of(value), measure.unit])
    return Table(title, ["quantity", "value", "unit"], rows, brief)


def listing(
    title: str, entries: Sequence[Mapping[str, object]], keys: Mapping[str, str], display: Display, brief: bool = False
) -> Table:
    """A table with a row for each entry. `keys` maps result keys to labels; an empty label is made from the key."""
    kept = {key: label for key, label in keys.items() if any(entry.get(key) not in (None, "") for entry in entries)}
    measures = [display.measure(key) for key in kept]
    rows = [[measure.of(entry.get(key)) for key, measure in zip(kept, measures, strict=True)] for entry in entries]
    return Table(title, [display.header(key, label) for key, label in kept.items()], rows, brief)


def by_solute(title: str, columns: Mapping[str, Mapping[str, object]], display: Display, brief: bool = False) -> Table:
    """A table from result keys that each hold a value for every solute."""
    names = dict.fromkeys(name for values in columns.values() for name in values)
    if not any(values.get(TTHM) for values in columns.values()):
        names.pop(TTHM, None)  # results carry the total even for water with no THMs
    if any(key.endswith(("_ug_per_L", "_ug_per_m3")) for key in columns):
        names.pop(RADON, None)  # its activity is shown apart
    entries = [{"solute": name} | {key: values.get(name) for key, values in columns.items()} for name in names]
    return listing(title, entries, dict.fromkeys(("solute", *columns), ""), display, brief)
