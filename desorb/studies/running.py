"""Scenarios run in chunks, here or on workers, with finished rows kept on disk."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from desorb.cases.case import LoadedCase
from desorb.cases.scenarios import Scenario
from desorb.core.errors import CaseError
from desorb.core.processes import cores
from desorb.core.results.rows import Batch, Rows
from desorb.solver import installed
from desorb.studies import codes, workers
from desorb.studies.chunks import run_chunk
from desorb.studies.journal import Journal
from desorb.studies.rows import unsolved_rows

JOBS = ("study", "uncertainty", "tradeoff", "fit")
_TRIAL_BATCH = 100
_BATCHED_CHUNK = 2000
_LARGEST_CHUNK = 5000
_CHUNK_SECONDS = 0.5  # long enough to repay sending a chunk, short enough to lose little at a kill


@dataclass(frozen=True)
class Execution:
    workers: int | None = None  # None: every core
    scheduler: str | None = None
    journal: Path | None = None
    progress: Callable[[int, int], None] | None = None  # told the rows done and the rows in all


def _placed(batches: list[Batch], places: Sequence[int]) -> list[Batch]:
    return [replace(batch, places=[places[index] for index in batch.places]) for batch in batches]


def _computed(case: LoadedCase, listed: Sequence[Scenario], todo: list[int], how: Execution) -> Iterator[list[Batch]]:
    # Two chunks run here first: one compiles the model for forked workers, and the next shows a row's cost.
    size = 1
    seconds = _CHUNK_SECONDS
    for _ in range(2):
        first = todo[:size]
        todo = todo[size:]
        began = time.perf_counter()
        batches = run_chunk(case, [listed[index].changes for index in first])
        seconds = (time.perf_counter() - began) / size
        is_rating = case.settings["solver"] == "bundled" and any(each.same["status"] == "solved" for each in batches)
        size = 1
        if is_rating:
            size = max(min(_TRIAL_BATCH, len(todo) // 8), 1)
        yield _placed(batches, first)
    count = how.workers or cores()
    share = len(todo)
    if count > 1 or how.scheduler:
        share //= 4 * count
    size = max(1, min(round(_CHUNK_SECONDS / seconds), share, _LARGEST_CHUNK))
    if is_rating and any(len(each.places) > 1 for each in batches):
        # A batch parts wherever its rows' warnings differ, and only a large one leaves parts that are worth batching.
        size = max(size, min(_BATCHED_CHUNK, math.ceil(len(todo) / count)))
    groups = [todo[start : start + size] for start in range(0, len(todo), size)]
    chunks = [[listed[index].changes for index in group] for group in groups]
    if how.scheduler:
        done = workers.cluster(case, chunks, how.scheduler)
    else:
        done = workers.local(case, chunks, count)
    for place, batches in done:
        yield _placed(batches, groups[place])


def run_all(case: LoadedCase, listed: Sequence[Scenario], how: Execution) -> Rows:
    """A row for each scenario, in order."""
    with case.located():
        installed.require(case.settings["solver"])
    if how.workers is not None and how.workers < 1:
        raise CaseError(f"workers must be at least 1, not {how.workers}.")
    case = case.without(*JOBS)
    journal = None
    if how.journal:
        journal = Journal(how.journal, case, (each.changes for each in listed))
    found = [
        unsolved_rows([index], [codes.BAD_INPUT(problem=str(each.problem))])
        for index, each in enumerate(listed)
        if each.problem
    ]
    if journal:
        found += journal.finished(index for index, each in enumerate(listed) if not each.problem)
    known = {place for batch in found for place in batch.places}
    done = len(known)
    todo = [index for index in range(len(listed)) if index not in known]
    for batches in _computed(case, listed, todo, how):
        found += batches
        done += sum(len(batch.places) for batch in batches)
        if journal:
            journal.add(batch for batch in batches if not codes.WORKER_DIED.among(batch.diagnostics))
        if how.progress:
            how.progress(done, len(listed))
    return Rows(found)
