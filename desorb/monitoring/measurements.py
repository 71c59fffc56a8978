"""A laboratory table once it is read: each site's results, and an account of every row."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from desorb.core.results.diagnostic import Diagnostic
from desorb.monitoring.cells import BELOW, is_same_unit
from desorb.monitoring.columns import TableLayout
from desorb.tables.table import Column, Table


class Observation(NamedTuple):
    day: date
    solute: str
    level: float  # ug/L; for a non-detect its limit, or 0 if none is stated
    sense: str
    row: int  # its place among the table's rows
    column: int

    def detected_level(self) -> float:
        if self.sense == BELOW:
            return 0.0
        return self.level


@dataclass
class Site:
    used: list[Observation] = field(default_factory=list)
    # What only another reading of the table would use.
    spare: dict[str, list[Observation]] = field(default_factory=lambda: defaultdict(list))  # by why it was set aside
    resembling: dict[str, list[Observation]] = field(default_factory=lambda: defaultdict(list))  # by unknown name
    beside: dict[str, list[Observation]] = field(
        default_factory=lambda: defaultdict(list)
    )  # by other column of results
    other_levels: dict[Observation, float] = field(default_factory=dict)  # where the table states two units
    unread: dict[str, int] = field(default_factory=dict)  # analytes with a result that could not be read, and its line
    is_unnamed: bool = False  # its rows leave the site blank, where others give it
    lost: set[str] = field(default_factory=set)  # analytes with a result that is rejected or blank


@dataclass
class Measurements:
    table: Table
    layout: TableLayout
    sites: dict[str, Site] = field(default_factory=dict)
    rows_used: int = 0
    set_aside: Counter[str] = field(default_factory=Counter)  # rows, by reason
    passed_over: dict[str, None] = field(default_factory=dict)  # known analytes that were not wanted, in order
    unknown: list[str] = field(default_factory=list)  # analytes that desorb does not know
    # The rows' dates under each further order of day, month and year that the table allows.
    other_dates: dict[str, dict[object, date]] = field(default_factory=dict)
    date_order: str | None = None
    title_unit: str = ""
    notes: list[Diagnostic] = field(default_factory=list)

    def cell(self, observation: Observation, column: Column) -> object:
        return self.table.rows[observation.row][1][column.index]

    def sample_of(self, observation: Observation) -> object:
        """What tells apart the samples that a site has on one day."""
        if self.layout.wide:
            return observation.row
        return tuple(self.cell(observation, column) for column in self.layout.of("date", "time"))

    def stated_units(self, observation: Observation) -> list[str]:
        """Those that the table itself gives for a result. A title's counts only where nothing nearer gives one."""
        column = self.table.columns[observation.column]
        own_columns = [self.layout.beside.get((column, "unit")), *self.layout.roles["unit"]]
        near = [column.unit, *(str(self.cell(observation, each)) for each in own_columns if each)]
        return list(filter(None, near if any(near) else [self.title_unit]))

    def confirms_unit(self, observation: Observation) -> bool:
        """Whether a level that seems impossible is borne out: by an option that repeats the unit, or by a flag J."""
        column = self.table.columns[observation.column]
        flags = (str(self.cell(observation, each)) for each in (column, *self.layout.roles["qualifier"]))
        is_repeated = any(is_same_unit(self.table.options.unit or "", each) for each in self.stated_units(observation))
        return is_repeated or any(flag.upper().endswith("J") for flag in flags)
