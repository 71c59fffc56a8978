"""A design that was made for adverse inputs, reported for the case's own water."""

import math
from collections.abc import Iterator

from desorb.blocks.as_built import renamed_settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import Designed, RunResult, units_by_period
from desorb.diagnostics.grouping import listed_under, new_beside
from desorb.optimization import alternatives
from desorb.studies import codes
from desorb.studies.as_built import BuiltCase


def _at_the_design_point(result: Designed, adverse: Designed) -> Iterator[Diagnostic]:
    """The limits that bind there, and what the search or the adverse inputs gave rise to."""
    for finding in listed_under(adverse["diagnostics"], "binding"):
        if finding["period"]:
            yield finding
        else:
            yield codes.AT_DESIGN_POINT.around(finding)
    for finding in new_beside(result["diagnostics"], listed_under(adverse["diagnostics"], "warnings")):
        yield codes.AT_DESIGN_POINT.around(finding)


def _peak_flow(plant: Designed, name: str) -> float:
    return max(units[name]["inlet"]["flow_m3_per_s"] for units in units_by_period(plant))


def _hold_air(result: Designed, subject: BuiltCase, adverse: Designed) -> None:
    """Where the design point has another flow, it is the machines that are the design, and not their ratios."""
    for name, swaps in subject.swapped.items():
        if swaps and not math.isclose(_peak_flow(result, name), _peak_flow(adverse, name), rel_tol=1e-9):
            settings = result["design"].setdefault(name, {})
            for swap in swaps:
                settings.pop(swap.old, None)
                settings[swap.new] = swap.value
            result["diagnostics"].append(codes.SIZED_FOR_DESIGN_POINT(unit=name, **renamed_settings(swaps)))


def as_rated(subject: BuiltCase, adverse: Designed) -> RunResult:
    """`subject` holds the design of `adverse`."""
    result = subject.solve()
    if result["status"] != "solved" or adverse["status"] != "optimal":
        return result
    result["status"] = "optimal"
    result["design"] = {name: dict(settings) for name, settings in adverse.get("design", {}).items()}
    result["diagnostics"] += list(_at_the_design_point(result, adverse))
    if "as_printed" in adverse:
        result["as_printed"] = adverse["as_printed"]
    if "search" in adverse:
        result["search"] = adverse["search"]
    if "extrapolated" in adverse:
        result["extrapolated"] = True
    if "left_out" in adverse:
        alternatives.note_left_out(result, {name: adverse["units"][name]["type"] for name in adverse["left_out"]})
    _hold_air(result, subject, adverse)
    return result
