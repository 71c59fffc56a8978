"""A chunk of scenarios. Ratings that differ only in their numbers run together; the rest run one at a time."""

import math
import re
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from desorb.cases.case import Case, Changes
from desorb.core import batching
from desorb.core.batching import BatchQuantity, BatchSplit, BatchValue
from desorb.core.memory import without_collection
from desorb.core.results.jobs import FlatRow
from desorb.core.results.rows import Batch
from desorb.optimization.batches import Solved, remembering, reusing_searches
from desorb.studies import rows

_FEWEST = 8  # fewer are quicker one at a time
_PLAIN = re.compile(r"(-?\d{1,20}(?:\.\d{1,20})?(?:e[+-]\d\d)?)(?: ((?:[A-Za-z%°µ]|1/)[!-~°µ²³ ]{0,30}))?", re.ASCII)


def _taken_apart(value: object) -> tuple[float, Hashable]:
    """A plain quantity's number and unit; for anything else, zero and what tells it from other values."""
    if type(value) is str and (found := _PLAIN.fullmatch(value)):
        return float(found[1]), (found[2] or "").strip()
    if type(value) in (float, int) and isinstance(value, float | int) and abs(value) < 1e300:
        return value, ""
    return 0.0, (repr(value),)


class _Alike:
    """Scenarios that set the same things in the same units."""

    def __init__(self, case: Case, listed: Sequence[Changes], numbers: list[list[float]], units: Sequence[object]):
        self._case = case
        self._listed = listed
        self._numbers = np.array(numbers, dtype=float)
        self._units = units

    def _changes(self, members: np.ndarray) -> Changes:
        columns = zip(self._listed[members[0]], map(batching.of, self._numbers[members].T), self._units, strict=True)
        return [
            (keys, BatchQuantity(numbers, str(unit)) if isinstance(numbers, BatchValue) else value)
            for (keys, value), numbers, unit in columns
        ]

    def _together(self, solved: Solved) -> Batch:
        with batching.together(), remembering(solved):
            batch = Batch(solved.scenarios.tolist(), rows.flat_row(self._case, self._changes(solved.scenarios)))
            for key, cell in batch.same.items():
                cell = batching.spelt_out(cell) if isinstance(cell, str) else cell
                if isinstance(cell, BatchValue | list):
                    batch.varying[key] = cell.values if isinstance(cell, BatchValue) else np.array(cell, dtype=object)
        batch.same |= dict.fromkeys(batch.varying)
        return batch

    def _alone(self, member: int) -> FlatRow:
        return rows.run_row(self._case, self._listed[member])

    def batches(self) -> Iterator[Batch]:
        """Their places count these scenarios."""
        waiting = [Solved(np.arange(len(self._listed)))]
        while waiting:
            solved = waiting.pop()
            members = solved.scenarios
            try:
                batch = self._together(solved) if len(members) >= _FEWEST else None
            except BatchSplit as split:
                order = np.argsort(split.labels, kind="stable")
                ends = np.flatnonzero(split.labels[order][1:] != split.labels[order][:-1]) + 1
                waiting += map(solved.for_part, np.split(members[order], ends))
                continue
            except Exception:  # bad input, or code that cannot take a batch: alone, each row gets its own message
                batch = None
            if batch and _ends_with(batch, self._alone(members[-1])):
                yield batch
            else:
                yield from (Batch([member], self._alone(member)) for member in members.tolist())


def _ends_with(batch: Batch, row: FlatRow) -> bool:
    """A user's own unit may treat a batch otherwise than a float without raising an error. This shows it."""
    last = batch.same | {key: values.item(-1) for key, values in batch.varying.items()}
    return last == row or (
        last.keys() == row.keys()
        and all(
            cell == row[key]
            or (type(cell) is type(row[key]) is float and math.isclose(cell, row[key], rel_tol=1e-12, abs_tol=1e-15))
            for key, cell in last.items()
        )
    )


def run_chunk(case: Case, chunk: Sequence[Changes]) -> list[Batch]:
    """The batches' places count the chunk's scenarios."""
    groups: dict[Hashable, tuple[list[int], list[list[float]], list[Hashable]]] = {}
    for place, changes in enumerate(chunk):
        parts = [_taken_apart(value) for _, value in changes]
        units = [unit for _, unit in parts]
        places, numbers, _ = groups.setdefault((*[keys for keys, _ in changes], *units), ([], [], units))
        places.append(place)
        numbers.append([number for number, _ in parts])
    found = []
    with without_collection(), reusing_searches():
        for places, numbers, units in groups.values():
            for batch in _Alike(case, [chunk[place] for place in places], numbers, units).batches():
                batch.places = [places[member] for member in batch.places]
                found.append(batch)
    return found
