"""Laboratory tables, long or wide, read into measurements. Every row is used, or set aside for a reason."""

from collections import Counter
from collections.abc import Callable, Container, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cache
from operator import itemgetter
from pathlib import Path

from desorb.core.errors import CaseError, quoted
from desorb.core.words import plain
from desorb.monitoring import codes, days
from desorb.monitoring.analytes import analyte, regulated_anywhere, resembled
from desorb.monitoring.cells import Reading, is_concentration, read_result
from desorb.monitoring.columns import RESHAPE, SITE_ROLES, header_score, layout_of
from desorb.monitoring.measurements import Measurements, Observation, Site
from desorb.monitoring.row_meaning import said_by, telling_columns
from desorb.monitoring.site_names import Key, site_names, text_of
from desorb.monitoring.vocabulary import QUALITY_CONTROL, REJECTED
from desorb.tables import dates
from desorb.tables.cells import Cell
from desorb.tables.options import TableOptions
from desorb.tables.table import Column, Table, read_table, renames_in

NOT_JUDGED = "no limit on the analyte"
UNKNOWN = "unknown analyte"
NO_RESULT = "no result"
Cells = list[Cell]


@dataclass(frozen=True)
class _Source:
    """Where the results of one analyte stand."""

    written: str
    solute: str | None
    is_sure: bool  # False if the name only resembles the solute's
    columns: tuple[Column, ...]  # the first that is filled holds the result
    implied_unit: str = ""
    unit: Column | None = None
    qualifier: Column | None = None


def _picker(columns: Sequence[Column]) -> Callable[[Cells], tuple[Cell, ...]]:
    places = [column.index for column in columns]
    if len(places) > 1:
        return itemgetter(*places)
    if places:
        return lambda cells: (cells[places[0]],)
    return lambda cells: ()


def _add_headings(table: Table) -> Column | None:
    """Section headings as one more column, so that they are weighed as any other is."""
    if not table.headings:
        return None
    column = Column(len(table.columns), "section headings", "section headings")
    table.columns.append(column)
    for line, cells in table.rows:
        cells.append(table.headings.get(line, ""))
    return column


class _Reader:
    """Tables repeat their cells, so each different one is worked out once."""

    def __init__(self, table: Table, wanted: Container[str]) -> None:
        self.table = table
        self.wanted = wanted
        layout = layout_of(table)
        for line, cells in table.rows:
            if len(cells) > len(table.columns):
                with table.at(line):
                    table.check_width(cells)
        self.needs_site = bool(layout.of("site", "site code")) and not layout.roles["system"]
        if headings := _add_headings(table):
            if layout.of(*SITE_ROLES):
                layout.ignored.append(headings)
            else:
                layout.roles["site"].append(headings)
        self.layout = layout
        self.found = Measurements(table, layout, set_aside=table.not_data.copy())
        table.find_decimal_mark([*layout.wide, *layout.of("result", "limit")])
        days.join_year(table, layout)
        (self.found.date_order, self.days), *others = days.readings(table, layout).items()
        self.found.other_dates = {str(order): each for order, each in others}

        telling = telling_columns(table, layout)
        self.telling = _picker([column for column, _ in telling])
        roles = [role for _, role in telling]
        self.said_by = cache(lambda cells: said_by(cells, roles))
        self.site_cells = _picker(layout.of(*SITE_ROLES))
        self.analyte_cells = _picker(layout.of("analyte", "CAS number"))
        self.sites: dict[Key, tuple[Key, Site]] = {}
        self.site = cache(self._site)
        self.long_sources = cache(self._long_sources)
        self.result = cache(lambda cell, *rest: read_result(table, cell, *rest))
        self.renamed = renames_in(table.options.analytes)
        self.wide_sources = self._wide_sources()
        self.unit_column = next(iter(layout.roles["unit"]), None)
        self.unreadable: set[str] = set()

    def _identify(self, written: str, cas_number: str = "") -> tuple[str | None, bool, str]:
        """The solute that a name stands for, whether that is sure, and any unit beside it."""
        asked = self.renamed.get(written.casefold())
        solute, unit = analyte(asked or written)
        if asked and not solute and asked.casefold() != "ignore":
            raise CaseError(
                f"unknown analyte {quoted(asked)}. Use a name from `desorb list compounds`, HAA5 or ignore."
            )
        if not solute and not asked and cas_number:
            solute, _ = analyte(cas_number)
        unit = unit or analyte(written)[1]
        if solute:
            return solute, True, unit
        if written:
            self.found.unknown.append(written)
        if asked:
            return None, False, unit
        return resembled(written), False, unit

    def _long_sources(self, cells: tuple[Cell, ...]) -> list[_Source]:
        solute, is_sure, unit = self._identify(*map(text_of, cells))
        return [_Source(text_of(cells[0]), solute, is_sure, tuple(self.layout.roles["result"]), unit)]

    def _wide_sources(self) -> list[_Source]:
        layout = self.layout
        sources = []
        for column, solute in layout.wide.items():
            beside = (layout.beside.get((column, role)) for role in ("unit", "qualifier"))
            sources.append(_Source(column.header, solute, True, (column,), analyte(column.name)[1], *beside))
        if layout.wide:
            for column in layout.ignored:
                if is_concentration(column.unit) or resembled(column.name):
                    self.found.unknown.append(column.name or f"column {column.index + 1}")
                    sources.append(_Source(column.header, resembled(column.name), False, (column,)))
        return sources

    def _site(self, cells: tuple[Cell, ...]) -> Site:
        key = tuple(map(text_of, cells))
        if self.needs_site and not any(key):
            raise CaseError("the site is blank. Fill it in on every row.")
        return self.sites.setdefault(tuple(map(str.casefold, key)), (key, Site()))[1]

    def _day(self, cells: Cells) -> date:
        cell = cells[self.layout.roles["date"][0].index]
        if day := self.days.get(cell):
            return day
        year = round(self.table.options.year) if self.table.options.year else None
        return dates.read_date(cell, self.found.date_order, year)

    def _limit(self, cells: Cells, cell: Cell, units: tuple[str, ...], implied: str) -> float:
        """The detection limit from its own column; the one that the cell names, as in "menor LQ", comes first."""
        own_unit = "".join(text_of(cells[column.index]) for column in self.layout.roles["limit unit"])
        for column in sorted(self.layout.roles["limit"], key=lambda each: plain(each.name) not in plain(cell)):
            unit = column.unit or own_unit or next(filter(None, units), "")
            with suppress(CaseError):  # such a cell may say "Not Recorded"
                limit = self.result(cells[column.index], (unit,), implied, None)
                if isinstance(limit, Reading) and limit.level:
                    return limit.level
        return 0.0

    def _read(self, row: int, cells: Cells, source: _Source, aside: str | None, flagged: str | None) -> str | None:
        """File one result under its site, and give the reason if it is not used."""
        for column in source.columns:
            if (cell := cells[column.index]) != "":
                break
        if source.qualifier:
            own_aside, own_flag = said_by([cells[source.qualifier.index]], ["qualifier"])
            aside = aside or own_aside
            flagged = own_flag or flagged
        unit_column = source.unit or self.unit_column
        row_unit = text_of(cells[unit_column.index]) if unit_column else ""
        # In a wide table, one column of units cannot overrule the headers of several analytes.
        if self.layout.wide and not source.unit and column.unit:
            units = (column.unit, row_unit)
        else:
            units = (row_unit, column.unit)
        if aside in (QUALITY_CONTROL, REJECTED):
            reading: Reading | str = aside
        else:
            reading = self.result(cell, units, source.implied_unit, flagged)
        solute = str(source.solute)
        if isinstance(reading, str):
            is_lost = reading == REJECTED or (reading == NO_RESULT and not aside and not self.layout.wide)
            if source.is_sure and is_lost:
                self.site(self.site_cells(cells)).lost.add(solute)
            return aside or reading
        level = reading.level
        if level is None:
            level = self._limit(cells, cell, units, source.implied_unit)
        site = self.site(self.site_cells(cells))
        observation = Observation(self._day(cells), solute, level, reading.sense, row, column.index)
        if not source.is_sure:
            alike = site.resembling[source.written]
            if aside:
                return aside
            alike.append(observation)
            return UNKNOWN
        if aside:
            site.spare[aside].append(observation)
        else:
            site.used.append(observation)
        if reading.other is not None:
            site.other_levels[observation] = reading.other
        return aside

    def _row(self, row: int, line: int, cells: Cells) -> str | None:
        """The reason why a row is set aside, or None if any of its results is used."""
        aside, flagged = self.said_by(self.telling(cells))
        reasons: list[str | None] = []
        for source in self.wide_sources or self.long_sources(self.analyte_cells(cells)):
            if source.solute not in self.wanted:
                if aside:
                    reasons.append(aside)
                    continue
                if any(place := self.site_cells(cells)):
                    self.site(place)  # so that a site is named even if none of its results is judged
                if source.is_sure and source.solute:
                    self.found.passed_over[source.solute] = None
                    reasons.append(NOT_JUDGED)
                else:
                    reasons.append(UNKNOWN)
                continue
            try:
                reasons.append(self._read(row, cells, source, aside, flagged))
            except CaseError:
                if source.is_sure and not aside and source.solute in regulated_anywhere():
                    with self.table.at(line, source.columns[-1]):
                        raise
                if not aside:
                    self.unreadable.add(source.written)
                reasons.append(aside or "unreadable")
        if None in reasons:
            return None
        return reasons[0]

    def read(self) -> Measurements:
        found = self.found
        reasons = Counter(self._row(row, line, cells) for row, (line, cells) in enumerate(self.table.rows))
        found.rows_used = reasons.pop(None, 0)
        found.set_aside.update({str(reason): count for reason, count in reasons.items()})
        names = site_names([key for key, _ in self.sites.values()], len(self.layout.roles["system"]))
        found.sites = {name: site for name, (_, site) in zip(names, self.sites.values(), strict=True)}
        found.notes = list(self.table.notes)
        if max(self.days.values(), default=date.min) > date.today():
            found.notes.append(codes.DATE_IN_FUTURE(day=str(max(self.days.values()))))
        if self.table.options.year and dates.days_that_may_be_years(self.table.distinct(self.layout.roles["date"][0])):
            found.notes.append(codes.DAY_MAY_BE_YEAR())
        found.notes += [codes.RESULTS_UNREADABLE(analyte=quoted(name)) for name in sorted(self.unreadable) if name]
        return found


def read_samples(path: Path, options: TableOptions, wanted: Container[str]) -> Measurements:
    """`wanted` holds the analytes whose results are needed."""
    if options.unit and not is_concentration(options.unit):
        raise CaseError(f"{quoted(options.unit)} is no unit of concentration. Write it like ug/L.", ("unit",))
    wanted_header = "a column of dates and either analytes by name, or an analyte and a result"
    table = read_table(path, options, header_score, f"{wanted_header}. {RESHAPE[:-1]}")
    try:
        return _Reader(table, wanted).read()
    except CaseError as error:
        raise CaseError(error.problem, error.path, str(path), error.line) from None
