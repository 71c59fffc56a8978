"""Many scenarios of one case."""

from collections import Counter
from collections.abc import Iterator, Sequence

from desorb.cases import scenarios
from desorb.cases.case import LoadedCase
from desorb.cases.scenarios import Scenario
from desorb.core.errors import CaseError
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.heading import RELEASE
from desorb.core.results.jobs import StudyResult
from desorb.core.results.rows import Rows
from desorb.core.results.run import designed
from desorb.diagnostics.code import COUNTED
from desorb.diagnostics.grouping import in_message, listed_under
from desorb.diagnostics.worded import warnings_of
from desorb.flowsheet import graph
from desorb.studies import codes, tally
from desorb.studies.answer import asks_reliability, built
from desorb.studies.rows import unsolved_rows
from desorb.studies.running import Execution, run_all
from desorb.tables.options import TableOptions

_MOST_TROUBLES = 20  # rows whose reasons a report gives


def _listed(case: LoadedCase, source: object, options: TableOptions) -> tuple[list[Scenario], list[Diagnostic]]:
    if source is not None:
        table = scenarios.table_of(source, options, case.settings["units"])
        return scenarios.from_table(case, table), table.notes
    with case.located():
        if not (case.settings["study"] and case.settings["study"]["grid"]):
            raise CaseError("has no scenarios. Give a table with --scenarios, or add `study: {grid: ...}`.")
        return scenarios.from_grid(case, case.settings["study"]["grid"]), []


def _common_findings(rows: Rows, listed: Sequence[Scenario]) -> Iterator[Diagnostic]:
    """Each subject once, with how many rows have it."""
    for each in tally.tallied(rows, tally.is_worth_telling):
        yield codes.IN_ROWS.around(each.first, count=len(each.places))
    for blanks, count in Counter(tuple(each.blanks) for each in listed if each.blanks).items():
        yield codes.IN_ROWS.around(codes.CELLS_BLANK(headers=blanks), count=count)


def _troubles(rows: Rows) -> Iterator[Diagnostic]:
    """Why each of the first rows that miss, or have no design, does so."""
    places = [place for place, is_met in enumerate(rows.column("limits_met")) if not is_met]
    statuses = rows.column("status")
    places.sort(key=lambda place: statuses[place] == "solved")
    for place in sorted(places[:_MOST_TROUBLES]):
        for finding in in_message(rows[place].diagnostics):
            yield codes.IN_ROW.around(finding, row=place + 1)


def _summary(rows: Rows) -> Diagnostic:
    counts = Counter(rows.column("status")).most_common()
    statuses = [COUNTED(count=count, what=status) for status, count in counts]
    return codes.STUDY_DONE(rows=len(rows), statuses=statuses or "none")


def _with_blanks(warnings: str | None, scenario: Scenario) -> str | None:
    if not scenario.blanks:
        return warnings
    (note,) = warnings_of([codes.CELLS_BLANK(headers=scenario.blanks)])
    if warnings:
        return f"{note} | {warnings}"
    return note


def _add_inputs(rows: Rows, listed: Sequence[Scenario]) -> None:
    rows.leading = list(listed[0].shown) if listed else []
    rows.whole = {header: [each.shown[header] for each in listed] for header in rows.leading}
    if any(each.blanks for each in listed):
        rows.whole["warnings"] = list(map(_with_blanks, rows.column("warnings"), listed))


def study(case: LoadedCase, source: object, rate: bool, options: TableOptions, how: Execution) -> StudyResult:
    with case.located():
        graph.link(case.flowsheet().nodes)  # no scenario can mend a broken link
    subject = case
    design = None
    if rate or (case.settings["study"] and case.settings["study"]["rate"]):
        subject, design = built(case)
    listed, notes = _listed(subject, source, options)
    if design and not designed(design):
        why = [codes.NO_DESIGN_TO_RATE(), *listed_under(design["diagnostics"], "message")]
        batches = []
        if listed:
            batches.append(unsolved_rows(list(range(len(listed))), why, design["status"]))
        rows = Rows(batches)
    else:
        rows = run_all(subject, listed, how)
    _add_inputs(rows, listed)
    unapplied = []
    if asks_reliability(case) and not design:
        unapplied.append(codes.RELIABILITY_NOT_APPLIED())
    return {
        **RELEASE,
        "kind": "study",
        "status": "solved",
        "diagnostics": [
            _summary(rows),
            *case.notes,
            *notes,
            *unapplied,
            *_common_findings(rows, listed),
            *_troubles(rows),
        ],
        **case.stamp(),
        "inputs": rows.leading,
        "rows": rows,
    }
