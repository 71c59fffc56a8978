"""Many scenarios of one case."""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from desorb.cases import scenarios
from desorb.cases.case import Case
from desorb.cases.scenarios import Scenario
from desorb.core.alike import grouped
from desorb.core.errors import CaseError
from desorb.core.results.heading import RELEASE
from desorb.core.results.jobs import StudyResult
from desorb.core.results.rows import Batch, Rows
from desorb.core.results.run import designed
from desorb.flowsheet import graph
from desorb.solver import installed
from desorb.studies import workers
from desorb.studies.as_built import built
from desorb.studies.chunks import run_chunk
from desorb.studies.journal import Journal
from desorb.studies.rows import failure
from desorb.tables.options import TableOptions

JOBS = ("study", "uncertainty", "tradeoff", "fit")
_BLANK = "Left blank, so as in the case"
_TRIAL_BATCH, _LARGEST_CHUNK = 100, 5000
_CHUNK_SECONDS = 0.5  # long enough to repay sending a chunk, short enough to lose little at a kill


@dataclass(frozen=True)
class Execution:
    workers: int | None = None  # None: every core
    scheduler: str | None = None
    journal: Path | None = None
    progress: Callable[[int, int], None] | None = None  # told the rows done and the rows in all


def _placed(batches: list[Batch], places: Sequence[int]) -> list[Batch]:
    return [replace(batch, places=[places[index] for index in batch.places]) for batch in batches]


def _computed(case: Case, listed: Sequence[Scenario], todo: list[int], how: Execution) -> Iterator[list[Batch]]:
    # Two chunks run here first: one compiles the model for forked workers, and the next shows a row's cost.
    size, seconds = 1, _CHUNK_SECONDS
    for _ in range(2):
        first, todo, began = todo[:size], todo[size:], time.perf_counter()
        batches = run_chunk(case, [listed[index].changes for index in first])
        seconds = (time.perf_counter() - began) / size
        is_rating = case.settings["solver"] == "bundled" and any(each.same["status"] == "solved" for each in batches)
        size = max(min(_TRIAL_BATCH, len(todo) // 8), 1) if is_rating else 1
        yield _placed(batches, first)
    count = how.workers or workers.cores()
    share = len(todo) // (4 * count) if count > 1 or how.scheduler else len(todo)
    size = max(1, min(round(_CHUNK_SECONDS / seconds), share, _LARGEST_CHUNK))
    groups = [todo[start : start + size] for start in range(0, len(todo), size)]
    chunks = [[listed[index].changes for index in group] for group in groups]
    done = workers.cluster(case, chunks, how.scheduler) if how.scheduler else workers.local(case, chunks, count)
    for place, batches in done:
        yield _placed(batches, groups[place])


def run_all(case: Case, listed: Sequence[Scenario], how: Execution) -> Rows:
    """A row for each scenario, in order."""
    with case.located():
        installed.require(case.settings["solver"])
    if how.workers is not None and how.workers < 1:
        raise CaseError(f"workers must be at least 1, not {how.workers}.")
    case = case.without(*JOBS)
    journal = Journal(how.journal, case, (each.changes for each in listed)) if how.journal else None
    found = [Batch([index], failure(f"Bad input: {each.problem}")) for index, each in enumerate(listed) if each.problem]
    found += journal.finished(index for index, each in enumerate(listed) if not each.problem) if journal else ()
    known = {place for batch in found for place in batch.places}
    done = len(known)
    for batches in _computed(case, listed, [index for index in range(len(listed)) if index not in known], how):
        found += batches
        done += sum(len(batch.places) for batch in batches)
        if journal:
            journal.add(batch for batch in batches if batch.same["message"] != workers.DIED)
        if how.progress:
            how.progress(done, len(listed))
    return Rows(found)


def _listed(case: Case, source: object, options: TableOptions) -> tuple[list[Scenario], list[str]]:
    if source is not None:
        table = scenarios.table_of(source, options, case.settings["units"])
        return scenarios.from_table(case, table), table.notes
    with case.located():
        if not (case.settings["study"] and case.settings["study"]["grid"]):
            raise CaseError("has no scenarios. Give a table with --scenarios, or add `study: {grid: ...}`.")
        return scenarios.from_grid(case, case.settings["study"]["grid"]), []


def _common_warnings(rows: Rows) -> list[str]:
    """Each kind of warning once, with how many rows carry it. Notes on blank cells come last."""
    counts = Counter[str]()
    for texts, count in Counter(filter(None, rows.column("warnings"))).items():
        for text in texts.split(" | "):
            counts[text] += count
    kinds = sorted(grouped(counts, str), key=lambda alike: alike[0].startswith(_BLANK))
    return [f"in {sum(map(counts.__getitem__, alike)):,} rows, as in the first of them: {alike[0]}" for alike in kinds]


def _add_inputs(rows: Rows, listed: Sequence[Scenario]) -> None:
    rows.leading = list(listed[0].shown) if listed else []
    rows.whole = {header: [each.shown[header] for each in listed] for header in rows.leading}
    if any(each.blanks for each in listed):
        notes = (f"{_BLANK}: {', '.join(each.blanks)}." if each.blanks else "" for each in listed)
        rows.whole["warnings"] = [
            " | ".join(filter(None, (note, texts))) if note else texts
            for note, texts in zip(notes, rows.column("warnings"), strict=True)
        ]


def study(case: Case, source: object, rate: bool, options: TableOptions, how: Execution) -> StudyResult:
    with case.located():
        graph.link(case.flowsheet().nodes)  # no scenario can mend a broken link
    subject, design = case, None
    if rate or (case.settings["study"] and case.settings["study"]["rate"]):
        subject, design = built(case)
    listed, notes = _listed(subject, source, options)
    if design and not designed(design):
        row = failure(f"No design to rate. {design['message']}") | {"status": design["status"]}
        rows = Rows([Batch(list(range(len(listed))), row)] if listed else [])
    else:
        rows = run_all(subject, listed, how)
    counts = ", ".join(f"{count:,} {status}" for status, count in Counter(rows.column("status")).most_common())
    _add_inputs(rows, listed)
    return {
        **RELEASE,
        "kind": "study",
        "status": "solved",
        "message": f"{len(rows):,} scenarios: {counts or 'none'}.",
        "warnings": [*case.notes, *notes, *_common_warnings(rows)],
        **case.stamp(),
        "inputs": rows.leading,
        "rows": rows,
    }
