"""The designs of several structures, ranked."""

from collections.abc import Mapping

from desorb.core.results.run import Alternative, Designed, RunResult, designed, units_by_period
from desorb.flowsheet import Flowsheet
from desorb.flowsheet.variants import Variant, dropped_tanks
from desorb.optimization.ranking import mark_close_calls, rank, summary


def _alternative(result: RunResult, variant: Variant, objective: str) -> Alternative:
    return {
        "name": variant.label,
        "picks": variant.picks,
        "status": result["status"],
        "message": result["message"],
        **summary(result, objective),
        "warnings": list(result["warnings"]),
    }


def _note_dropped_tanks(result: RunResult, variant: Variant, flowsheet: Flowsheet) -> None:
    plant = designed(result)
    if plant is None:
        return
    for name, other in dropped_tanks(flowsheet.nodes, variant.picks):
        pick = variant.picks[name]
        plant["caveats"].append(f"'{pick}' leaves out the THMs that form in the existing tank of '{other}'")
        plant["warnings"].append(
            f"{name}: the tank of '{other}' stands already and THMs form in it, but '{pick}' is judged without it. "
            f"If the water would still pass through it, add a `thm_reactor` for it to '{pick}'."
        )


def note_closed(result: Designed, variant: Variant) -> None:
    for name, way in variant.closed:
        result["design"][name] = {"outlets": dict(result["units"][name]["fractions"])}
        result["warnings"].append(f"{name}: the branch '{way}' is closed, and nothing on it is built.")


def note_left_out(result: Designed, types: Mapping[str, str]) -> None:
    """`types` holds what each would have been, since a held design has `nothing` in its place."""
    result["left_out"] = list(types)
    for units in units_by_period(result):
        for name, kind in types.items():
            units[name] |= {"type": kind, "built": False}


def ranked(
    flowsheet: Flowsheet, results: list[tuple[RunResult, Variant]], objective: str
) -> tuple[list[tuple[RunResult, Variant]], list[Alternative]]:
    """The results with the best first, and the best one of each alternative."""
    for result, variant in results:
        _note_dropped_tanks(result, variant, flowsheet)
    results = sorted(results, key=lambda pair: rank(pair[0], objective))
    by_label: dict[str, Alternative] = {}
    for result, variant in results:
        by_label.setdefault(variant.label, _alternative(result, variant, objective))
    return results, list(by_label.values())


def attach(result: RunResult, alternatives: list[Alternative]) -> None:
    """Put the ranking into the result of its first alternative."""
    if result["status"] == "infeasible":
        result["message"] = (
            f"No alternative meets the limits. Nearest is '{alternatives[0]['name']}': {result['message']}"
        )
    result["alternatives"] = alternatives
    result["warnings"] += mark_close_calls(alternatives)
