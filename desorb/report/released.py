"""A result that was saved before 0.2.0, given the diagnostics that it lacks. Its sentences stay as they were."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, cast

from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.jobs import ReadRow
from desorb.core.results.schema import Record
from desorb.core.trees import Tree
from desorb.diagnostics.code import Code
from desorb.diagnostics.verdict import NO_DESIGN, NO_LIMIT, NOT_SOLVED
from desorb.diagnostics.worded import with_messages
from desorb.report.display import joined

SAVED_MESSAGE = Code("saved_message", "note", "{text}", keys=("message",))
SAVED_WARNING = Code("saved_warning", "warning", "{text}")
SAVED_CAVEAT = Code("saved_caveat", "caveat", "{text}", keys=())
SAVED_MISS = Code("saved_miss", "miss", "A limit or the law is not met.", keys=())
SAVED_NEAREST_MEETS_LAW = Code("saved_nearest_meets_law", "note", "The nearest design meets the regulation.")
SAVED_BINDING = Code("saved_binding", "note", "{text}", keys=("binding",))
SAVED_CAUSE = Code("saved_cause", "note", "{text}", keys=("causes",))
SAVED_BOUND = Code("saved_bound", "note", "{text}", keys=("held_by",))
COVERAGE_NOT_SAVED = Code(
    "coverage_not_saved", "caveat", "this saved result does not say whether every solute has a limit", keys=()
)
# The sentences of those releases can no longer change, so these words are a format.
_NEAREST_MEETS_LAW = "The regulation itself is met"
_EXTRAPOLATED = "No design was found inside the range"
_UNCOUNTED_TANK = re.compile(r"(?:at \S+ ug/L: )?(.+?): THMs that form in ")
_UNCOUNTED_IN_ROW = re.compile(r"units\.(.+)\.formation_ignored")
_LIMIT_NAME = re.compile(r"(?P<on>.+?)(?: \((?P<regulation>US|EU|Canada|Australia|WHO)\))?(?P<mean>, annual average)?")
_MOST_TROUBLES = 20


def _texts(saved: Mapping[str, Any]) -> Iterator[Diagnostic]:
    if saved.get("message"):
        yield SAVED_MESSAGE(text=saved["message"])
    diagnosis = saved.get("diagnosis", {})
    listed = {
        SAVED_WARNING: saved.get("warnings", ()),
        SAVED_CAVEAT: saved.get("caveats", ()),
        SAVED_BINDING: saved.get("binding", ()),
        SAVED_CAUSE: [cause["text"] for cause in diagnosis.get("causes", ())],
        SAVED_BOUND: diagnosis.get("held_by", ()),
    }
    for code, texts in listed.items():
        yield from (code(text=text) for text in texts)


def _gaps(unjudged: Sequence[str] | None, tanks: Iterable[str], is_extrapolated: bool) -> Iterator[Diagnostic]:
    if unjudged is None:
        yield COVERAGE_NOT_SAVED()
    elif unjudged:
        yield SAVED_CAVEAT(text=f"no limit covers {joined(unjudged, 'or')}")
    for name in dict.fromkeys(tanks):
        yield SAVED_CAVEAT(text=f"THMs that form in '{name}' were not counted")
    if is_extrapolated:
        yield SAVED_CAVEAT(text="the design had to leave the range of its mass-transfer correlation")


def _of_a_design(saved: Mapping[str, Any], warnings: Sequence[str]) -> Iterator[Diagnostic]:
    yield from _texts(saved)
    status = saved.get("status", "optimal")
    if status == "failed":
        yield NOT_SOLVED()
    elif status == "infeasible":
        yield NO_DESIGN()
        yield from _gaps(saved.get("unjudged", []), [], False)
        if _NEAREST_MEETS_LAW in saved["message"]:
            yield SAVED_NEAREST_MEETS_LAW()
    else:
        tanks = [found[1] for text in warnings if (found := _UNCOUNTED_TANK.match(text))]
        is_extrapolated = saved.get("extrapolated") or any(text.startswith(_EXTRAPOLATED) for text in warnings)
        yield from _gaps(saved.get("unjudged"), tanks, is_extrapolated)
        if saved.get("limits_met") is False or saved.get("regulation_met") is False:
            yield SAVED_MISS()
        if "limits" in saved and not any(row["kind"] == "quality" for row in saved["limits"]):
            yield NO_LIMIT()


def _listed_in(rows: Iterable[ReadRow], key: str) -> list[str]:
    return list(dict.fromkeys(entry for row in rows for entry in (row.get(key) or "").split("; ") if entry))


def _of_a_study(saved: Tree) -> Iterator[Diagnostic]:
    from desorb.studies.codes import IN_ROW  # here, since a report of samples needs no Pyomo

    rows = saved["rows"]
    yield from _texts(saved | {"caveats": _listed_in(rows, "caveats")})
    is_known = all("unjudged" in row or "cost.model" not in row for row in rows)
    keys = (key for row in rows for key, cell in row.items() if cell is True)
    tanks = [found[1] for key in keys if (found := _UNCOUNTED_IN_ROW.fullmatch(key))]
    yield from _gaps(
        _listed_in(rows, "unjudged") if is_known else None, tanks, any(row.get("extrapolated") for row in rows)
    )
    troubles = [(number, row) for number, row in enumerate(rows, 1) if row["status"] in ("failed", "infeasible")]
    for number, row in troubles[:_MOST_TROUBLES]:
        yield IN_ROW.around(SAVED_MESSAGE(text=row["message"]), row=number)


def _limit_row(saved: Tree) -> Tree:
    """With what its name alone said."""
    found = _LIMIT_NAME.fullmatch(saved["name"])
    if saved["kind"] != "quality" or not found:
        return saved
    row = saved | {"on": found["on"]}
    if found["regulation"]:
        row["regulation"] = found["regulation"]
    if found["mean"]:
        row["is_annual_average"] = True
    return row


def _with(saved: Tree, diagnostics: Iterable[Diagnostic]) -> Tree:
    return saved | {"diagnostics": with_messages(list(diagnostics))}


def with_diagnostics(record: Record) -> Record:
    saved = cast(Tree, record)
    if "diagnostics" in saved:
        return record
    if saved["kind"] == "study":
        migrated = _with(saved, _of_a_study(saved))
    elif saved["kind"] in ("run", "uncertainty"):
        migrated = _with(saved, _of_a_design(saved, saved["warnings"]))
    else:
        migrated = _with(saved, _texts(saved))
    if saved["kind"] == "run" and "limits" in saved:
        migrated["limits"] = list(map(_limit_row, saved["limits"]))
    for key in ("alternatives", "runners_up"):
        if key in saved:
            migrated[key] = [_with(each, _of_a_design(each, each.get("warnings", ()))) for each in saved[key]]
    if saved["kind"] == "tradeoff":
        migrated["points"] = [_with(each, _of_a_design(each, saved["warnings"])) for each in saved["points"]]
    return cast(Record, migrated)
