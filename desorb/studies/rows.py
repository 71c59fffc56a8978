"""One scenario in, one flat row out. Nothing that goes wrong in a row reaches the others."""

import sys
from dataclasses import replace

from desorb.cases.case import Case, Changes
from desorb.core import trees
from desorb.core.errors import CaseError
from desorb.core.results.jobs import FlatRow
from desorb.core.results.run import designed
from desorb.optimization import compiled

_SAME_IN_EVERY_ROW = {"format", "version", "kind", "title", "solver", "risk.note", "search.claim"}


def failure(message: str) -> FlatRow:
    return {"status": "failed", "message": message, "limits_met": False, "regulation_met": None}


def flat_row(case: Case, changes: Changes) -> FlatRow:
    # The case file's lines would point away from the scenario that holds the mistake.
    result = replace(case, file="").in_scenario(changes).solve(details=False)
    row = trees.dotted({key: value for key, value in result.items() if key != "design"})
    row |= {"warnings": " | ".join(result["warnings"]), "unjudged": "; ".join(result["unjudged"])}
    if plant := designed(result):
        row["cost.capital_low"], row["cost.capital_high"] = plant["cost"]["capital_range"]
        row |= {key: "; ".join(plant[key]) for key in ("caveats", "left_out") if key in plant}
    # Rows that share their keys take less memory, and travel between processes faster.
    return {sys.intern(key): value for key, value in row.items() if key not in _SAME_IN_EVERY_ROW}


def run_row(case: Case, changes: Changes) -> FlatRow:
    try:
        return flat_row(case, changes)
    except CaseError as error:
        return failure(f"Bad input: {error}")
    except Exception as error:  # a fault in one row, in a user's own unit say, must not lose the study
        compiled.forget()
        return failure(f"{type(error).__name__}: {error}")
