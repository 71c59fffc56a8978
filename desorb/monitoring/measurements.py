"""A laboratory table once it is read: each site's results, and an account of every row."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from desorb.core.results.diagnostic import Diagnostic
from desorb.monitoring.cells import BELOW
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
    other_levels: dict[Observation, float] = field(default_factory=dict)  # where the table states two units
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
    notes: list[Diagnostic] = field(default_factory=list)

    def cell(self, observation: Observation, column: Column) -> object:
        return self.table.rows[observation.row][1][column.index]

    def sample_of(self, observation: Observation) -> object:
        """What tells apart the samples that a site has on one day."""
        if self.layout.wide:
            return observation.row
        return tuple(self.cell(observation, column) for column in self.layout.of("date", "time"))

    def confirms_unit(self, observation: Observation) -> bool:
        """Whether a small level is borne out: by an option that repeats the table's unit, or by a flag J."""
        column = self.table.columns[observation.column]
        stated = column.unit or any(self.cell(observation, each) for each in self.layout.roles["unit"])
        flags = (str(self.cell(observation, each)) for each in (column, *self.layout.roles["qualifier"]))
        return bool(self.table.options.unit and stated) or any(flag.upper().endswith("J") for flag in flags)
