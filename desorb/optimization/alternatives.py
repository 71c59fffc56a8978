"""The designs of several structures, ranked."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from desorb.blocks.registry import type_named
from desorb.blocks.storage import is_chlorinated
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import Alternative, Designed, LimitRow, NoDesign, RunResult, units_by_period
from desorb.diagnostics.grouping import listed_under
from desorb.flowsheet import Flowsheet, residuals
from desorb.flowsheet.variants import Variant, choices_of_chlorine, dropped_tanks
from desorb.optimization import codes, sensitivity
from desorb.optimization.diagnosis import infeasible
from desorb.optimization.ranking import beside_the_best, rank

Entry = tuple[RunResult, Variant]
Explainer = Callable[[Variant], NoDesign | None]


def as_optimal(rated: Designed) -> Designed:
    """A plant with nothing free is as optimal as it can be, if it meets its limits."""
    return {**rated, "status": "optimal", "design": {}}


def as_infeasible(rated: Designed, missed: list[LimitRow], violation: float) -> NoDesign:
    why = listed_under(rated["diagnostics"], "message")
    return infeasible(why, rated, {"missed": missed, "causes": [], "overstep": violation})


def note_left_out(result: Designed, types: Mapping[str, str]) -> None:
    """`types` holds what each would have been, since a held design has `nothing` in its place."""
    result["left_out"] = list(types)
    for units in units_by_period(result):
        for name, kind in types.items():
            units[name] |= {"type": kind, "built": False}


def note_selection(result: Designed, flowsheet: Flowsheet, variant: Variant) -> None:
    if variant.left_out is None:
        return
    nodes = flowsheet.as_variant(variant).nodes
    note_left_out(result, {name: nodes[name].kind for name in variant.left_out})
    if variant.is_cut_short:
        result["diagnostics"].append(codes.SELECTION_STOPPED())


def _note_structure(result: Designed, flowsheet: Flowsheet, variant: Variant) -> None:
    note_selection(result, flowsheet, variant)
    for name, way in variant.closed:
        result["design"][name] = {"outlets": dict(result["units"][name]["fractions"])}
        result["diagnostics"].append(codes.BRANCH_CLOSED(unit=name, outlet=way))
    for name, other in dropped_tanks(flowsheet.nodes, variant.picks):
        if is_chlorinated(result["units"][name]["inlet"]):
            result["diagnostics"].append(codes.TANK_LEFT_OUT(unit=name, pick=variant.picks[name], other=other))
    choosing = list(choices_of_chlorine(flowsheet.nodes, variant.picks))
    if choosing and not residuals.DISINFECTION_NOT_LIMITED.among(result["diagnostics"]):
        result["diagnostics"] += residuals.undisinfected(
            flowsheet.as_variant(variant).specs()[0], result["limits"], choosing
        )


def _counts_on_a_tank(result: RunResult, variant: Variant) -> bool:
    """Whether the units of its picks stand in a tank that is not priced."""
    for name, unit in result["units"].items():
        is_picked = name in variant.picks or name.rpartition("_")[0] in variant.picks
        if is_picked and type_named(unit["type"]).is_existing_tank(unit):
            return True
    return False


def _listed(ranked: Sequence[Entry], objective: str) -> list[Alternative]:
    """The best design of each alternative."""
    by_label: dict[str, Alternative] = {}
    for result, variant in ranked:
        if variant.label not in by_label:
            found = beside_the_best(result, ranked[0][0], objective)
            by_label[variant.label] = {
                "name": variant.label,
                "picks": variant.picks,
                "status": result["status"],
                **found,
            }
            if _counts_on_a_tank(result, variant):
                by_label[variant.label]["assumes_existing_tank"] = True
    return list(by_label.values())


def _name_of(variant: Variant) -> str:
    if variant.label:
        return variant.label
    if variant.left_out is None:
        return "a closed branch"
    return "leaving the units out"


def _on_the_others(best: Designed, others: Sequence[Entry]) -> Iterator[Diagnostic]:
    if any(result["status"] == "failed" for result, _ in others):
        yield codes.STRUCTURE_FAILED()
    free = [(result, variant) for result, variant in others if result["cost"]["capital"] == 0]
    if free and best["cost"]["capital"] > 0:
        result, variant = free[0]
        yield codes.FREE_ALTERNATIVE(
            name=_name_of(variant), doubt=sensitivity.its_own_doubt(result["diagnostics"], best)
        )


def _on_the_ranking(alternatives: Sequence[Alternative]) -> Iterator[Diagnostic]:
    swapping = [f"'{each['name']}'" for each in alternatives if each.get("rests_on_formation")]
    if swapping:
        yield codes.RANKING_RESTS_ON_FORMATION(best=alternatives[0]["name"], others=swapping)
    close = [f"'{each['name']}'" for each in alternatives if each.get("too_close_to_call")]
    if close := [name for name in close if name not in swapping]:
        yield codes.TOO_CLOSE_TO_CALL(best=alternatives[0]["name"], others=close)
    if in_tanks := [f"'{each['name']}'" for each in alternatives if each.get("assumes_existing_tank")]:
        yield codes.ASSUMES_EXISTING_TANK(alternatives=in_tanks)


def best_of(flowsheet: Flowsheet, entries: Sequence[Entry], objective: str, explain: Explainer | None = None) -> Entry:
    """The best one's result holds the ranking. If none has a design, `explain` gives the nearest one's remedies."""
    for result, variant in entries:
        if result["status"] == "optimal":
            _note_structure(result, flowsheet, variant)
    ranked = sorted(entries, key=lambda entry: rank(entry[0], objective))
    listed = _listed(ranked, objective)
    result, winner = ranked[0]
    if result["status"] == "optimal":
        result["chosen"] = winner.picks
        sensitivity.take_least_cost(result, [(each, variant.label) for each, variant in ranked], objective)
        result["diagnostics"] += _on_the_others(result, ranked[1:])
    elif result["status"] == "infeasible" and explain:
        result = explain(winner) or result
    if winner.picks:
        if result["status"] == "infeasible":
            result["diagnostics"].insert(0, codes.NO_ALTERNATIVE(nearest=winner.label))
        result["alternatives"] = listed
        result["diagnostics"] += _on_the_ranking(listed)
    return result, winner
