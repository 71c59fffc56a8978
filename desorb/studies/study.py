"""Many scenarios of one case."""

from collections import Counter
from collections.abc import Sequence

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
from desorb.studies.answer import NOT_APPLIED, asks_reliability, built
from desorb.studies.rows import failure
from desorb.studies.running import Execution, run_all
from desorb.tables.options import TableOptions

_BLANK = "Left blank, so as in the case"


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
    subject = case
    design = None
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
    unapplied = [NOT_APPLIED] if asks_reliability(case) and not design else []
    return {
        **RELEASE,
        "kind": "study",
        "status": "solved",
        "message": f"{len(rows):,} scenarios: {counts or 'none'}.",
        "warnings": [*case.notes, *notes, *unapplied, *_common_warnings(rows)],
        **case.stamp(),
        "inputs": rows.leading,
        "rows": rows,
    }
