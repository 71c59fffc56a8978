"""A chunk of scenarios. Ratings that differ only in their numbers run together; the rest run one at a time."""

import math
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence

import numpy as np

from desorb.cases.case import Changes, LoadedCase
from desorb.core import batching
from desorb.core.batching import BatchQuantity, BatchSplit, BatchValue
from desorb.core.errors import CaseError
from desorb.core.memory import without_collection
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.jobs import FlatRow
from desorb.core.results.rows import Batch
from desorb.optimization.batches import NotBatchable, reusing_searches
from desorb.studies import codes, rows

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

    def __init__(
        self, case: LoadedCase, listed: Sequence[Changes], numbers: list[list[float]], units: Sequence[object]
    ):
        self._case = case
        self._listed = listed
        self._numbers = np.array(numbers, dtype=float)
        self._units = units

    def _changes(self, members: np.ndarray) -> Changes:
        columns = zip(self._listed[members[0]], map(batching.of, self._numbers[members].T), self._units, strict=True)
        changes = []
        for (keys, value), numbers, unit in columns:
            if isinstance(numbers, BatchValue):
                value = BatchQuantity(numbers, str(unit))
            changes.append((keys, value))
        return changes

    def _alone(self, member: int) -> Batch:
        return rows.single_row(self._case, self._listed[member], member)

    def _one_by_one(self, members: np.ndarray, *why: Diagnostic) -> Iterator[Batch]:
        for member in members.tolist():
            batch = self._alone(member)
            batch.diagnostics += why
            yield batch

    def _together(self, members: np.ndarray) -> Iterable[Batch]:
        """Raises BatchSplit where the scenarios disagree."""
        try:
            with batching.strict_arithmetic():
                batch = rows.solved_rows(self._case, self._changes(members), members.tolist())
        except (NotBatchable, CaseError, FloatingPointError):  # alone, each row gets its own answer or its own error
            return self._one_by_one(members)
        except Exception as error:  # a user's own unit may be unable to take a batch
            return self._one_by_one(members, codes.BATCH_RAISED(error=type(error).__name__, problem=str(error)))
        if not _ends_with(batch, self._alone(members.item(-1)).same):
            return self._one_by_one(members, codes.BATCH_DIFFERS())
        return [batch]

    def batches(self) -> Iterator[Batch]:
        """Their places count these scenarios."""
        waiting = [np.arange(len(self._listed))]
        while waiting:
            members = waiting.pop()
            if len(members) < _FEWEST:
                yield from self._one_by_one(members)
                continue
            try:
                yield from self._together(members)
            except BatchSplit as split:
                waiting += _parts(members, split.labels)


def _parts(members: np.ndarray, labels: np.ndarray) -> list[np.ndarray]:
    """The members with each label."""
    order = np.argsort(labels, kind="stable")
    ends = np.flatnonzero(labels[order][1:] != labels[order][:-1]) + 1
    return np.split(members[order], ends)


def _is_same(cell: object, other: object) -> bool:
    if isinstance(cell, float) and isinstance(other, float):
        return math.isclose(cell, other, rel_tol=1e-12, abs_tol=1e-15)
    return cell == other


def _ends_with(batch: Batch, row: FlatRow) -> bool:
    """A user's own unit may treat a batch otherwise than a float without raising an error. This shows it."""
    last = batch.same | {key: values.item(-1) for key, values in batch.varying.items()}
    return last.keys() == row.keys() and all(_is_same(cell, row[key]) for key, cell in last.items())


def run_chunk(case: LoadedCase, chunk: Sequence[Changes]) -> list[Batch]:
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
