"""A scenario, or a batch of them, as flat rows. Nothing that goes wrong in a row reaches the others."""

import sys
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from desorb.cases.case import Changes, LoadedCase
from desorb.core import trees
from desorb.core.batching import BatchValue
from desorb.core.errors import CaseError
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.rows import Batch
from desorb.core.results.run import LimitRow, RunResult, designed
from desorb.core.trees import Tree
from desorb.diagnostics.grouping import in_message, listed_under, with_severity
from desorb.diagnostics.verdict import NO_DESIGN, NOT_SOLVED, verdict_of
from desorb.diagnostics.wording import Text, Wording, concatenated
from desorb.flowsheet.limit_findings import missed_targets
from desorb.optimization import compiled
from desorb.studies import codes

_SAME_IN_EVERY_ROW = {"format", "version", "kind", "title", "solver", "risk.note", "search.claim"}
_WORDING = Wording()


def _each_once(texts: Iterable[Text]) -> Iterator[Text]:
    unique: dict[Hashable, Text] = {}
    for text in texts:
        key = text if isinstance(text, str) else tuple(text)
        unique[key] = text
    return iter(unique.values())


def _texts(found: list[Diagnostic]) -> Tree:
    """A row is the edge of its scenario, so its sentences are made here."""
    return {
        "verdict": verdict_of(found),
        "message": concatenated(map(_WORDING.sentences, in_message(found)), " "),
        "warnings": concatenated(map(_WORDING.sentences, listed_under(found, "warnings")), " | "),
        "caveats": concatenated(_each_once(map(_WORDING.clauses, with_severity(found, "caveat"))), "; "),
        "codes": "; ".join(dict.fromkeys(each["code"] for each in found)),
    }


def _missed(limits: Iterable[LimitRow]) -> Tree:
    """What each missed limit comes to, like `missed.tap.TTHM.max`."""
    keys = ("unit", "name", "sense", "period")
    rows = cast(list[Tree], missed_targets(limits))
    return {".".join(["missed", *(row[key] for key in keys if row[key])]): row["value"] for row in reversed(rows)}


def _cells(result: RunResult) -> Tree:
    cells = {"status": result["status"], **_texts(result["diagnostics"])}
    cells |= trees.dotted({key: value for key, value in result.items() if key != "design"})
    cells["unjudged"] = "; ".join(result["unjudged"])
    if plant := designed(result):
        cells["cost.capital_low"], cells["cost.capital_high"] = plant["cost"]["capital_range"]
        if "left_out" in plant:
            cells["left_out"] = "; ".join(plant["left_out"])
        cells |= _missed(plant["limits"])
    # Rows that share their keys take less memory, and travel between processes faster.
    return {sys.intern(key): value for key, value in cells.items() if key not in _SAME_IN_EVERY_ROW}


def solved_rows(case: LoadedCase, changes: Changes, places: list[int]) -> Batch:
    # The case file's lines would point away from the scenario that holds the mistake.
    result = replace(case, file="").in_scenario(changes).solve(details=False)
    batch = Batch(places, _cells(result), diagnostics=result["diagnostics"])
    if len(places) > 1:
        for key, cell in batch.same.items():
            if isinstance(cell, BatchValue):
                batch.varying[key] = cell.values
            elif isinstance(cell, list):
                batch.varying[key] = np.array(cell, dtype=object)
        batch.same |= dict.fromkeys(batch.varying)
    return batch


def unsolved_rows(places: list[int], why: list[Diagnostic], status: str = "failed") -> Batch:
    verdict = NOT_SOLVED if status == "failed" else NO_DESIGN
    found = [verdict(), *why]
    cells = {"status": status, **_texts(found), "limits_met": False, "regulation_met": None}
    return Batch(places, cells, diagnostics=found)


def single_row(case: LoadedCase, changes: Changes, place: int) -> Batch:
    try:
        return solved_rows(case, changes, [place])
    except CaseError as error:
        return unsolved_rows([place], [codes.BAD_INPUT(problem=str(error))])
    except Exception as error:  # a fault in one row, in a user's own unit say, must not lose the study
        compiled.forget()
        return unsolved_rows([place], [codes.ROW_RAISED(error=type(error).__name__, problem=str(error))])
