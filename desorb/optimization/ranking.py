"""Results compared with each other."""

import math

from desorb.blocks.registry import with_role
from desorb.core.results.run import Designed, RunResult, Summary, at_worst, designed
from desorb.properties.compounds import TTHM

_SAME_PRICE = 0.01


def objective_value(result: RunResult, objective: str) -> float | None:
    """None when there is no design, or no life saved to divide by."""
    plant = designed(result)
    if plant is None:
        return None
    return {
        "capital": plant["cost"]["capital"],
        "capital_per_life_saved": plant["capital_per_life_saved"],
        "annual_cost": plant["cost"]["annual"],
        "annual_cost_per_life_saved": plant["annual_cost_per_life_saved"],
        "energy": plant["energy_kWh_per_year"],
    }[objective]


def _objective_range(plant: Designed, objective: str) -> list[float] | None:
    cost = plant["cost"]
    value = objective_value(plant, objective)
    if value is None or objective == "energy":
        return None
    if "capital" in objective:
        amount = cost["capital"]
        ends = cost["capital_range"]
    else:
        amount = cost["annual"]
        ends = cost["annual_range"]
    if not amount:
        return [value for _ in ends]
    return [value * end / amount for end in ends]


def summary(result: RunResult, objective: str) -> Summary:
    """A design in a few numbers."""
    plant = designed(result)
    taps = [at_worst(unit) for unit in with_role(result["units"], "delivery").values()]
    found: Summary = {
        "objective": objective_value(result, objective),
        "capital": result["cost"]["capital"],
        "annual": result["cost"]["annual"],
        "power_kW": None,
        "lives_saved": result["risk"]["lives_saved"],
        "capital_per_life_saved": result["capital_per_life_saved"],
        "TTHM_ug_per_L": max((tap[TTHM] for tap in taps), default=None),
        "design": {},
        "capital_range": None,
        "objective_range": None,
        "extrapolated": "extrapolated" in result,
        "diagnostics": list(result["diagnostics"]),
        "regulation_met": result["regulation_met"],
        "unjudged": result["unjudged"],
        "governing": result.get("governing"),
    }
    if plant is None:
        return found
    found["power_kW"] = plant["power_kW"]
    found["design"] = plant.get("design", {})
    found["capital_range"] = plant["cost"]["capital_range"]
    found["objective_range"] = _objective_range(plant, objective)
    if not plant["limits_met"]:
        found["limits_met"] = False
    if "chance_of_compliance" in plant:
        found["chance_of_compliance"] = plant["chance_of_compliance"]
    if "as_printed" in plant:
        found["as_printed"] = plant["as_printed"]
    if "left_out" in plant:
        found["left_out"] = plant["left_out"]
    return found


def rank(result: RunResult, objective: str) -> tuple[int, float]:
    """Sorts the best first: designs, doubtful ones, those that save no life, failures, misses."""
    if result["status"] == "failed":
        return 3, 0
    if result["status"] == "infeasible":
        return 4, result["diagnosis"]["overstep"]
    value = objective_value(result, objective)
    if value is None:
        return 2, result["cost"]["capital"]
    plant = designed(result)
    is_untested = plant and "reliability" in plant and not plant["reliability"]["is_tested"] and plant["equipment"]
    return "extrapolated" in result or bool(is_untested), value


def _shared_capital(first: Designed, second: Designed) -> float:
    """What both must buy: the site work, and items of the same kind and price. An error in that moves both."""
    shared = 0.0
    unmatched = [row for row in second["equipment"] if row["capital"]]
    for row in first["equipment"]:
        for other in unmatched:
            prices = row["capital"] or 0.0, other["capital"] or 0.0
            if row["kind"] == other["kind"] and (row["kind"] == "site" or math.isclose(*prices, rel_tol=_SAME_PRICE)):
                shared += min(prices)
                unmatched.remove(other)
                break
    return shared


def _range_beside(plant: Designed, shared: float, objective: str) -> list[float] | None:
    """That of the objective, if only the capital that is not shared errs."""
    value = objective_value(plant, objective)
    ends = _objective_range(plant, objective)
    capital = plant["cost"]["capital"]
    if value is None or ends is None or not capital:
        return ends
    return [value + (end - value) * (1 - shared / capital) for end in ends]


def _swaps_with_formation(best: Designed, other: Designed) -> bool:
    """Whether the other is cheaper, or alone has a design, when both form fewer THMs or both form more."""
    ends = zip(best.get("objective_by_formation", ()), other.get("objective_by_formation", ()), strict=False)
    return any(theirs is not None and (ours is None or theirs < ours) for ours, theirs in ends)


def is_too_close(best: Designed, other: Designed, objective: str) -> bool | None:
    """Whether the costs that differ, or the scatter in formation, could swap them. None if they do not compare."""
    if ("extrapolated" in best) != ("extrapolated" in other):
        return None
    if _swaps_with_formation(best, other):
        return True
    shared = _shared_capital(best, other)
    ours = _range_beside(best, shared, objective)
    theirs = _range_beside(other, shared, objective)
    first = objective_value(best, objective)
    second = objective_value(other, objective)
    if ours is None or theirs is None or first is None or second is None:
        return None
    return second <= ours[1] or theirs[0] <= first


def beside_the_best(result: RunResult, best: RunResult, objective: str) -> Summary:
    found = summary(result, objective)
    plant = designed(result)
    leader = designed(best)
    if plant and leader and plant is not leader:
        is_close = is_too_close(leader, plant, objective)
        if is_close is not None:
            found["too_close_to_call"] = is_close
        if is_close and _swaps_with_formation(leader, plant):
            found["rests_on_formation"] = True
    return found
