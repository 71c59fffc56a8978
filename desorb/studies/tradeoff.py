"""The front of cost against the outlet, traced by moving a limit."""

from collections.abc import Iterator

import numpy as np

from desorb.assessment.risk import CAVEAT
from desorb.blocks.bounds import BOUND, Bounds, bounds_on
from desorb.blocks.registry import is_network
from desorb.cases import paths
from desorb.cases.case import LoadedCase
from desorb.cases.written import key_in
from desorb.core.dimensions import BECQUEREL
from desorb.core.errors import CaseError, KeyPath
from desorb.core.fields import read_at
from desorb.core.results.heading import RELEASE, Status
from desorb.core.results.jobs import FrontPoint, TradeoffResult
from desorb.core.results.run import Designed, RunResult, UnitKeys, at_worst, designed
from desorb.diagnostics.code import quantity
from desorb.diagnostics.grouping import listed_under
from desorb.diagnostics.worded import message_of
from desorb.optimization import rounding
from desorb.optimization.ranking import objective_value, summary
from desorb.pricing.stock_sizes import stock_lists
from desorb.properties.compounds import RADON
from desorb.properties.names import known_name
from desorb.studies import codes
from desorb.studies.answer import asks_reliability
from desorb.studies.running import JOBS, Execution

_POINTS = 8
_FIRST_SHARE = 0.9
_NUDGE = 1e-3
_NETWORK_NUDGE = 0.02  # a network's design lands only near its limit
_DISCRETE = ("packing", "columns", "stages")


def _at(case: LoadedCase, keys: KeyPath, limit: float) -> RunResult:
    return case.changed([(keys, f"{limit!r} ug/L")]).solve(details=False)


def _judged_levels(result: Designed, product: str, solute: str) -> Iterator[float]:
    """In ug/L, as the product's own limit on the solute sees them."""
    for row in result["limits"]:
        is_own = row["unit"] == product and row.get("on") == solute and "regulation" not in row
        if is_own and row["sense"] == "max" and not row.get("beyond_reach"):
            if solute == RADON:
                yield row["value"] * BECQUEREL
            else:
                yield row["value"]


def _marginal(
    case: LoadedCase, keys: KeyPath, limit: float, result: Designed, objective: str, solute: str
) -> float | None:
    """What one ug/L less at the outlet costs with the same packing and counts: the slope of the front."""
    product: UnitKeys = result["units"][str(keys[1])]
    held = {
        name: {key: value for key, value in each.items() if key in _DISCRETE}
        for name, each in result.get("design", {}).items()
    }
    same = case.as_built(held, result.get("chosen", {}), result.get("left_out"))
    kept = 1 - product["safety_margin"]
    # Where the law or a bound holds the outlet below this limit, the next ug/L starts from that outlet.
    if outlets := list(_judged_levels(result, str(keys[1]), solute)):
        limit = max(outlets) / kept or limit
    nudge = _NETWORK_NUDGE if is_network(product) else _NUDGE
    here = objective_value(result, objective)
    if stock_lists(case.settings):  # the slope of a staircase says nothing
        same = same.without("sizes", "stock")
        here = objective_value(_at(same, keys, limit), objective)
    for other in (limit * (1 - nudge), limit * (1 + nudge)):
        nudged = _at(same, keys, other)
        there = objective_value(nudged, objective)
        if nudged["status"] == "optimal" and there is not None and here is not None:
            return max((there - here) / ((limit - other) * kept), 0.0)
    return None


def _point(case: LoadedCase, keys: KeyPath, limit: float, result: RunResult, objective: str, solute: str) -> FrontPoint:
    outlet = None
    marginal_cost = None
    if plant := designed(result):
        outlet = at_worst(plant["units"][str(keys[1])]).get(solute)
        marginal_cost = _marginal(case, keys, limit, plant, objective, solute)
    return {
        "limit_ug_per_L": limit,
        "status": result["status"],
        **summary(result, objective),
        "outlet_ug_per_L": outlet,
        "marginal_cost_per_ug_per_L": marginal_cost,
        "chosen": result.get("chosen", {}),
    }


def _limits(case: LoadedCase, keys: KeyPath, solute: str) -> list[float]:
    written = case.settings["tradeoff"]["values"]
    if written:
        try:
            return sorted({read_at(index, BOUND, value) for index, value in enumerate(written)}, reverse=True)
        except CaseError as error:
            raise error.under("tradeoff", "values") from None
    loosest = _at(case, keys, 1e9)
    levels = [
        at_worst(unit).get(solute, 0) for unit in loosest["units"].values() if "outlet" in unit and "tank" not in unit
    ]
    if not max(levels, default=0):
        raise CaseError(f"no level of {solute} to start from was found. Give `values`.", ("tradeoff",))
    plant = designed(loosest)
    limits = plant["limits"] if plant else []
    lawful = [row["limit"] / _FIRST_SHARE for row in limits if row.get("on") == solute and "regulation" in row]
    top = min([max(levels), *lawful])  # the law holds whatever this limit is
    return [float(f"{share * top:.3g}") for share in np.linspace(_FIRST_SHARE, 0.2, _POINTS)]


def _governing_limit(case: LoadedCase) -> str:
    """The path of a limit on the solute that governs the case as it is written."""
    result = case.solve(details=False)
    if "governing" not in result:
        why = message_of(result["diagnostics"])
        raise CaseError(f"the case does not show which solute governs. Name its `limit`. {why}", ("tradeoff",))
    return f"{result['governing']['unit']}.limits.{result['governing']['solute']}"


def _limit_keys(case: LoadedCase, path: str) -> KeyPath:
    try:
        target = paths.resolve(case.raw, path)
        is_on_a_solute = isinstance(target.setting, Bounds) and not bounds_on(target.keys[-1])
        if not is_on_a_solute or str(target.keys[-2]).lower() != "limits":
            raise CaseError("must be a limit on a solute at a product, like tap.limits.TTHM.")
    except CaseError as error:
        raise error.under("tradeoff", "limit") from None
    return target.keys


def tradeoff(case: LoadedCase, how: Execution) -> TradeoffResult:
    objective = "annual_cost" if case.settings["minimize"].startswith("annual") else "capital"
    subject = case.changed([((key_in(case.raw, "minimize"),), objective)])
    with case.located():
        path = case.settings["tradeoff"]["limit"] or _governing_limit(subject)
        keys = _limit_keys(case, path)
        solute = known_name(str(keys[-1])) or str(keys[-1])
        limits = _limits(subject, keys, solute)
    subject = subject.without(*JOBS)
    currency = None
    found = list(case.notes)
    if asks_reliability(case):
        found.append(codes.RELIABILITY_NOT_APPLIED())
    points: list[FrontPoint] = []
    for limit in limits:
        with rounding.for_every_design():
            result = _at(subject, keys, limit)
        if result["status"] == "solved":
            with case.located():
                raise CaseError("fixes every setting, so there is nothing to trade. Leave some free.")
        points.append(_point(subject, keys, limit, result, objective, solute))
        if solute == RADON:
            level = quantity(limit / BECQUEREL, "Bq/L")
        else:
            level = quantity(limit, "ug/L")
        found += [codes.AT_LIMIT.around(each, limit=level) for each in listed_under(result["diagnostics"], "warnings")]
        currency = result["cost"]["currency"] or currency
        if how.progress:
            how.progress(len(points), len(limits))
    statuses = {point["status"] for point in points}
    status: Status = "optimal"
    if "optimal" not in statuses:
        status = "failed" if "failed" in statuses else "infeasible"
        found += listed_under(points[0]["diagnostics"], "message")
    return {
        **RELEASE,
        "kind": "tradeoff",
        "status": status,
        "diagnostics": found,
        **case.stamp(),
        "limit": path,
        "solute": solute,
        "minimize": objective,
        "currency": currency,
        "points": points,
        "note": CAVEAT,
    }
