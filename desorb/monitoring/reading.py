"""Laboratory tables, long or wide, read into measurements. Every row is used, or set aside for a reason."""

from collections import Counter
from collections.abc import Callable, Container, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cache
from itertools import islice
from operator import itemgetter
from pathlib import Path

from desorb.core.errors import CaseError, quoted
from desorb.core.words import plain
from desorb.monitoring import codes, days
from desorb.monitoring.analytes import analyte, regulated_anywhere, resembled
from desorb.monitoring.cells import Reading, is_concentration, is_non_detect, read_result
from desorb.monitoring.columns import SITE_ROLES, holds_results, layout_of
from desorb.monitoring.completing import (
    add_headings,
    fill_cells_written_once,
    mark_duplicates,
    site_from_sample_names,
    unit_in_remarks,
)
from desorb.monitoring.lab_table import lab_table
from desorb.monitoring.measurements import Measurements, Observation, Site
from desorb.monitoring.row_meaning import said_by, telling_columns
from desorb.monitoring.site_names import Key, site_names, spelt_alike, text_of
from desorb.monitoring.vocabulary import QUALITY_CONTROL, REJECTED, role_of
from desorb.properties.names import TOTAL_CHLORINE
from desorb.tables import dates
from desorb.tables.cells import Cell
from desorb.tables.options import TableOptions
from desorb.tables.reading import in_file
from desorb.tables.row_kinds import is_about_columns, is_summary_label
from desorb.tables.table import Column, Table, renames_in

NOT_JUDGED = "no limit on the analyte"
UNKNOWN = "unknown analyte"
NO_RESULT = "no result"
UNREADABLE = "unreadable"
_MOST_NAMED = 20  # rows that cannot be read
_USUAL_UNITS = {"chlorine": "mg/L", TOTAL_CHLORINE: "mg/L"}  # no one gives a residual in any other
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
    is_beside: bool = False  # a column of numbers beside the one that was taken for the results


class _NoDate(CaseError):
    """The fault is in a row's date, and not in its result."""


def _picker(columns: Sequence[Column]) -> Callable[[Cells], tuple[Cell, ...]]:
    places = [column.index for column in columns]
    if len(places) > 1:
        return itemgetter(*places)
    if places:
        return lambda cells: (cells[places[0]],)
    return lambda cells: ()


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
        fill_cells_written_once(table, layout)
        self.needs_site = bool(layout.of("site", "site code")) and not layout.roles["system"]
        add_headings(table, layout)
        self.layout = layout
        self.found = Measurements(table, layout, set_aside=table.not_data.copy(), title_unit=unit_in_remarks(table))
        table.find_decimal_mark([*layout.wide, *layout.of("result", "limit")])
        days.join_year(table, layout)
        (self.found.date_order, self.days), *others = days.readings(table, layout).items()
        self.found.other_dates = {str(order): each for order, each in others}

        if not layout.of("site", "site code"):
            site_from_sample_names(table, layout, self.days)
        mark_duplicates(table, layout)

        telling = telling_columns(table, layout)
        self.telling = _picker([column for column, _ in telling])
        roles = [role for _, role in telling]
        self.said_by = cache(lambda cells: said_by(cells, roles))
        self.site_cells = _picker(layout.of(*SITE_ROLES))
        self.analyte_cells = _picker(layout.of("analyte", "CAS number"))
        self.sites: dict[Hashable, tuple[Key, Site]] = {}
        self.site = cache(self._site)
        self.long_sources = cache(self._long_sources)
        self.result = cache(lambda cell, *rest: read_result(table, cell, *rest))
        self.renamed = renames_in(table.options.analytes)
        self.wide_sources = self._wide_sources()
        self.unit_column = next(iter(layout.roles["unit"]), None)
        self.unreadable: set[str] = set()
        self.errors: list[tuple[CaseError, int, Column]] = []
        self.beside = self._columns_beside()
        self.took_title_unit = False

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

    def _columns_beside(self) -> list[Column]:
        """Where the column of results was guessed or named, other columns of numbers may be other sites."""
        results = self.layout.roles["result"]
        if not results or (role_of(results[0].name) and not results[0].named):
            return []
        return [column for column in self.layout.ignored if holds_results(self.table, column)]

    def _long_sources(self, cells: tuple[Cell, ...]) -> list[_Source]:
        solute, is_sure, unit = self._identify(*map(text_of, cells))
        sources = [_Source(text_of(cells[0]), solute, is_sure, tuple(self.layout.roles["result"]), unit)]
        if is_sure:
            sources += [_Source(each.header, solute, False, (each,), unit, is_beside=True) for each in self.beside]
        return sources

    def _wide_sources(self) -> list[_Source]:
        layout = self.layout
        sources = []
        for column, solute in layout.wide.items():
            unit = layout.beside.get((column, "unit"))
            qualifier = layout.beside.get((column, "qualifier"))
            sources.append(_Source(column.header, solute, True, (column,), analyte(column.name)[1], unit, qualifier))
        if layout.wide:
            for column in layout.ignored:
                if is_concentration(column.unit) or resembled(column.name):
                    self.found.unknown.append(column.name or f"column {column.index + 1}")
                    sources.append(_Source(column.header, resembled(column.name), False, (column,)))
        return sources

    def _site(self, cells: tuple[Cell, ...]) -> Site:
        key = tuple(map(text_of, cells))
        site = Site(is_unnamed=self.needs_site and not any(key))
        return self.sites.setdefault(tuple(map(spelt_alike, key)), (key, site))[1]

    def _day(self, cells: Cells) -> date:
        cell = cells[self.layout.roles["date"][0].index]
        if day := self.days.get(cell):
            return day
        year = round(self.table.options.year) if self.table.options.year else None
        try:
            return dates.read_date(cell, self.found.date_order, year)
        except CaseError as error:
            raise _NoDate(error.problem) from None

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

    def _unstated_unit(self, solute: str) -> str:
        if solute in _USUAL_UNITS:
            return _USUAL_UNITS[solute]
        if self.table.options.unit or not self.found.title_unit:
            return ""
        self.took_title_unit = True
        return self.found.title_unit

    def _set_aside(self, line: int, cells: Cells, source: _Source, error: CaseError) -> str:
        """One result that cannot be read. It puts its own analyte at its own site in doubt."""
        is_undated = isinstance(error, _NoDate)
        if is_undated and any(is_summary_label(cell) or is_about_columns(cell) for cell in self._labels(cells)):
            return "summary"
        if not source.is_sure or source.solute not in regulated_anywhere():
            self.unreadable.add(source.written)
            return UNREADABLE
        column = self.layout.roles["date"][0] if is_undated else source.columns[-1]
        if not is_undated and is_non_detect(cells[column.index]):  # it counts as nothing, whatever its unit
            self.table.notes.append(codes.ROW_UNREADABLE(line=line, header=column.header, problem=error.problem))
            return UNREADABLE
        self.errors.append((error, line, column))
        self.site(self.site_cells(cells)).unread.setdefault(source.solute, line)
        return UNREADABLE

    def _labels(self, cells: Cells) -> list[Cell]:
        return [cells[column.index] for column in self.layout.of("date", *SITE_ROLES, "sample")]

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
        solute = str(source.solute)
        implied = source.implied_unit
        if not implied and not any(units):
            implied = self._unstated_unit(solute)
        if aside in (QUALITY_CONTROL, REJECTED):
            reading: Reading | str = aside
        else:
            reading = self.result(cell, units, implied, flagged)
        if isinstance(reading, str):
            is_lost = reading == REJECTED or (reading == NO_RESULT and not aside and not self.layout.wide)
            if source.is_sure and is_lost:
                self.site(self.site_cells(cells)).lost.add(solute)
            return aside or reading
        level = reading.level
        if level is None:
            level = self._limit(cells, cell, units, implied)
        site = self.site(self.site_cells(cells))
        observation = Observation(self._day(cells), solute, level, reading.sense, row, column.index)
        if not source.is_sure:
            alike = (site.beside if source.is_beside else site.resembling)[source.written]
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
            except CaseError as error:
                reasons.append(aside or self._set_aside(line, cells, source, error))
        if None in reasons:
            return None
        return reasons[0]

    def _problems(self) -> dict[tuple[int, str], str]:
        return {(line, column.header): error.problem for error, line, column in self.errors}

    def _refuse_if_mostly_unread(self) -> None:
        """The fault is then the table's, and an option may settle it."""
        used = sum(len(site.used) for _, site in self.sites.values())
        if self.errors and len(self.errors) >= used:
            error, line, column = self.errors[0]
            raise self.table.placed(CaseError(error.problem), line, column)

    def read(self) -> Measurements:
        found = self.found
        reasons = Counter(self._row(row, line, cells) for row, (line, cells) in enumerate(self.table.rows))
        found.rows_used = reasons.pop(None, 0)
        self._refuse_if_mostly_unread()
        found.set_aside.update({str(reason): count for reason, count in reasons.items()})
        names = site_names([key for key, _ in self.sites.values()], len(self.layout.roles["system"]))
        found.sites = {name: site for name, (_, site) in zip(names, self.sites.values(), strict=True)}
        found.notes = list(self.table.notes)
        for (line, header), problem in islice(self._problems().items(), _MOST_NAMED):
            found.notes.append(codes.ROW_UNREADABLE(line=line, header=header, problem=problem))
        if self.took_title_unit:
            found.notes.append(codes.UNIT_FROM_TITLE(name=found.title_unit))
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
    table = lab_table(path, options)
    with in_file(path):
        return _Reader(table, wanted).read()
