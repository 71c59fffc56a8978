"""Results compared with each other."""

from collections.abc import Iterator, Sequence

from desorb.blocks.registry import with_role
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import Alternative, Designed, RunResult, Summary, at_worst, designed
from desorb.optimization import codes
from desorb.properties.compounds import TTHM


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


def mark_close_calls(alternatives: Sequence[Alternative]) -> Iterator[Diagnostic]:
    """Flag those whose cost the best one's range reaches, or whose range reaches the best, and warn of them."""
    best, *others = alternatives
    for other in others:
        if other.get("extrapolated") != best.get("extrapolated"):
            continue
        ours = best["objective_range"]
        theirs = other["objective_range"]
        first = best["objective"]
        second = other["objective"]
        if ours and theirs and first is not None and second is not None:
            other["too_close_to_call"] = second <= ours[1] or theirs[0] <= first
    if close := [f"'{other['name']}'" for other in others if other.get("too_close_to_call")]:
        yield codes.TOO_CLOSE_TO_CALL(best=best["name"], others=close)
