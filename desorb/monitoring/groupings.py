"""Columns that were not understood, each of which could tell sites or kinds of sample apart."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import islice

from desorb.core.words import plain
from desorb.monitoring.cells import ABOVE, BELOW
from desorb.monitoring.columns import KIND_ROLES
from desorb.monitoring.completing import without_period
from desorb.monitoring.days import quarter_of
from desorb.monitoring.measurements import Measurements, Observation
from desorb.monitoring.readings import OtherReading, Results
from desorb.monitoring.site_names import text_of
from desorb.monitoring.vocabulary import hints_at_setting_aside, is_aside, is_comment, meaning
from desorb.tables.cells import Cell
from desorb.tables.options import option
from desorb.tables.table import Column


class Groupings:
    def __init__(self, found: Measurements) -> None:
        layout = found.layout
        table = found.table
        self.found = found
        self.has_sites = bool(layout.of("site", "site code"))
        roles = dict.fromkeys([*layout.ignored, *layout.roles["sample"]], "any")
        roles |= {column: role for role in KIND_ROLES for column in layout.roles[role]}
        self.kinds = layout.of(*KIND_ROLES)
        self.labels: list[tuple[Column, Callable[[Cell], str]]] = []
        for column, role in roles.items():
            cells = table.distinct(column)
            if not cells or (role == "any" and (column.unit or _is_measured(cells))):
                continue
            telling = None
            if role == "any" and is_aside(column.name):
                telling = self._standing_remarks(column)
            self.labels.append((column, cache(partial(_label, role, telling))))
            if role == "any" and (telling is None or column in layout.roles["sample"]):
                self.labels += [(column, cache(pattern)) for pattern in _patterns_in(cells)]
        # A column that the user dismissed names no site, but its blanks are blanks still.
        self.labels += [(column, cache(partial(_label, "any", set()))) for column in layout.roles["ignore"]]

    def _standing_remarks(self, column: Column) -> set[Cell]:
        """The comments that come back on three days or more, and so may be codes. Other asides name no group."""
        if not is_comment(column.name):
            return set()
        (dated,) = self.found.layout.roles["date"]
        days = Counter(text for text, _ in {(row[column.index], row[dated.index]) for _, row in self.found.table.rows})
        return {text for text, count in days.items() if count >= 3}

    def _could_stand_alone(self, label: str, part: Results, others: set[int], days: int) -> bool:
        """Whether a group of rows looks like a site's record, or like the real samples among others."""
        quarters = _quarters(part)
        is_parallel = not quarters.isdisjoint(others)
        recurs = len(quarters) > 1
        if 2 * len({each.row for each in part}) > days or (recurs and (is_parallel or not self.has_sites)):
            return True
        # A label that never comes back is a sample's own number, unless nothing else could name the site.
        return is_parallel and not self.has_sites and (len(others | quarters) == 1 or not any(map(str.isdigit, label)))

    def _is_whole(self, column: Column, label: str) -> bool:
        """False if a group is named by only a part of its cells."""
        cells = self.found.table.distinct(column)
        return not label or label in cells or not any(isinstance(cell, str) for cell in cells)

    def parts(self, results: Results) -> Iterator[OtherReading]:
        rows = len({each.row for each in results})
        for column, label_of in self.labels:
            cells = [self.found.table.rows[each.row][1][column.index] for each in results]
            if len(set(cells)) == 1:
                continue
            groups: dict[str, list[Observation]] = {}
            for cell, each in zip(cells, results, strict=True):
                groups.setdefault(label_of(cell), []).append(each)
            if len(groups) <= 1:
                continue
            groups_in = Counter(quarter for part in groups.values() for quarter in _quarters(part))
            for label, part in groups.items():
                if meaning(label) == "routine" or (not label and column in self.kinds):
                    yield _column_reading(column, label, part, self._is_whole(column, label))
                    continue
                own = _quarters(part)
                others = {quarter for quarter, count in groups_in.items() if count > 1 or quarter not in own}
                if self._could_stand_alone(label, part, others, rows):
                    yield _column_reading(column, label, part, self._is_whole(column, label))
            if flagged := [label for label in groups if label and hints_at_setting_aside(label)]:
                kept = [each for label, part in groups.items() if label not in flagged for each in part]
                yield replace(
                    _column_reading(column, "", kept, is_whole=True),
                    remedy="If so, remove them.",
                    premise=f"rows marked '{flagged[0]}' under '{column.header}' are no samples",
                )
        yield from self._unlabelled(results)

    def _unlabelled(self, results: Results) -> Iterator[OtherReading]:
        """Results that stand side by side with nothing to tell their sites apart."""
        for column in self.found.layout.wide:
            own = [each for each in results if each.column == column.index]
            if own and any(each.solute == own[0].solute and each.column != column.index for each in results):
                remedy = "Give each site its own rows, and a column that names it."
                yield OtherReading(own, f"column {column.index + 1} is a site of its own", remedy)
        if not self.has_sites:
            ascending = sorted(results, key=Observation.detected_level)
            highest = {(each.day, each.solute): each for each in ascending}
            if len(highest) < len(results):
                remedy = f"Add a column of sites, or name it with {option('columns', 'HEADER=site')}."
                yield OtherReading(list(highest.values()), "the results of one day come from different sites", remedy)


def _quarters(results: Results) -> set[int]:
    return {quarter_of(each.day) for each in results}


def _is_measured(cells: Collection[Cell]) -> bool:
    """Whether a column holds measurements or times, which name no group."""
    texts = [text_of(cell) for cell in islice(cells, 200)]
    if not all(re.fullmatch(r"-?\d+([.,]\d+)?|\d\d?:\d\d.*", text) for text in texts):
        return False
    return any(re.search(r"[.,]\d*[1-9]|:", text) for text in texts)


def _first_word(cell: Cell) -> str:
    return re.split(r"[-_ /.:]", text_of(cell))[0]


def _last_word(cell: Cell) -> str:
    return re.split(r"[-_ /.:]", text_of(cell))[-1]


def _less_last_word(cell: Cell) -> str:
    return re.sub(r"[-_ /.:][^-_ /.:]*$", "", text_of(cell))


def _letters(cell: Cell) -> str:
    return re.sub(r"[\W\d_]+", " ", text_of(cell)).strip()


def _less_period(cell: Cell) -> str:
    return without_period(text_of(cell))


def _patterns_in(cells: Collection[Cell]) -> Iterator[Callable[[Cell], str]]:
    """The parts of a column's names that recur, as a site's does in those of its samples."""
    some = list(islice(cells, 2000))
    for pattern in (_less_period, _less_last_word, _first_word, _last_word, _letters):
        labels = set(map(pattern, some))
        has_words = any(re.search(r"[^\W\dQq]", label) for label in labels)
        if 1 < len(labels) <= len(some) / 2 and has_words:
            yield pattern


def _label(role: str, telling: set[Cell] | None, cell: Cell) -> str:
    """The group of a cell. All that is known to mean nothing special falls into one."""
    text = text_of(cell)
    if telling is not None:
        if cell in telling or hints_at_setting_aside(text):
            return text
        return ""
    if role != "any" and (not plain(text) or meaning(text, role) in ("routine", "finished", BELOW, ABOVE)):
        return ""
    return text


def _column_reading(column: Column, label: str, part: Results, is_whole: bool) -> OtherReading:
    if not is_whole:
        return OtherReading(part, f"the rows with '{label}' in '{column.header}' stand alone", "Add a column of sites.")
    if label:
        rows = f"where '{column.header}' is '{label}'"
    else:
        rows = f"with nothing special under '{column.header}'"
    remedy = f'If they are a site, use `--columns "{column.header}=site"`. If the others are no samples, remove those.'
    return OtherReading(part, f"the rows {rows} stand alone", remedy)
