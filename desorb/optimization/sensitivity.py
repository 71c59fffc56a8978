"""What an optimum per life saved rests on.

The more a plant costs before it removes anything, the more removal it pays to buy. So the design moves with the site
work, which is the least certain of the costs.
"""

from collections.abc import Iterator, Sequence
from typing import cast

from desorb.assessment.confidence import CAPITAL_RANGE
from desorb.core.dimensions import BECQUEREL
from desorb.core.results.diagnostic import Diagnostic, Quantity, Statement
from desorb.core.results.run import Designed, OtherOptimum, OtherOptimumBasis, RunResult, designed
from desorb.core.trees import Tree
from desorb.diagnostics.code import Code, Phrase, quantity
from desorb.diagnostics.grouping import new_beside, with_severity
from desorb.flowsheet import taps
from desorb.optimization import rounding
from desorb.optimization.codes import NO_TREATMENT_NEEDED
from desorb.optimization.local_solver import Branch
from desorb.optimization.program import NonlinearProgram
from desorb.optimization.ranking import summary
from desorb.optimization.search import Search
from desorb.properties.compounds import RADON
from desorb.solver.ipopt import Vector

_FIXED = ("site", "controls")  # the kinds whose price no design changes
_GAP = 3e-3

OPTIMUM_MOVES = Code(
    "optimum_moves",
    "note",
    "The best cost per life saved rests on the fixed costs. At {low:2} and {high:2} times those, the design would "
    "leave {most:bare} and {least} of {solute}, and its capital would change by {down:+.0%} and {up:+.0%}.",
)
LEAST_COST = Code(
    "least_cost",
    "note",
    "The design of least {what} that meets the limits[, with '{alternative}',] costs {currency} {amount}, which is "
    "{saving:.0%} less[, but {doubt}].",
)
IN_DOUBT = Phrase("in_doubt", "that pass has doubts of its own")
NOTHING_COSTS_LEAST = Code("nothing_costs_least", "note", "The limits can be met at no capital[, but {doubt}].")


def _design(program: NonlinearProgram, places: list[int], factor: float, root: Branch | None) -> Designed | None:
    """The optimum with some parameters scaled, priced as the case has it."""
    with program.scaled(places, factor):
        points = Search(program, "bundled", gap=_GAP, wide=False).run(root=root).points
    return rounding.other_design(program, points[0].x) if points else None


def _with_its_choices(program: NonlinearProgram, x: Vector) -> Branch:
    branch = Branch(program.lower, program.upper, x)
    for indices in program.weights:
        branch = branch.holding(indices[x[indices] < 0.5], 0)
    return branch


def other_optima(program: NonlinearProgram, x: Vector, objective: str) -> list[OtherOptimum]:
    """A network's would rest on its linear model alone, so it gets none."""
    plant = program.plant
    if not objective.endswith("per_life_saved") or taps.networks(plant):
        return []
    found: dict[OtherOptimumBasis, Designed | None] = {}
    fixed = program.places_of(block.cost.symbols["factors"][kind] for block in plant.blocks for kind in _FIXED)
    if fixed:
        low, high = CAPITAL_RANGE["equipment"]
        found["low_fixed_costs"] = _design(program, fixed, low, _with_its_choices(program, x))
        found["high_fixed_costs"] = _design(program, fixed, high, _with_its_choices(program, x))
    if program.is_quality.any():
        found["least_cost"] = _design(program, program.places_of([program.elastic.on_lives]), 0.0, None)
    return [{"basis": basis, **summary(each, objective)} for basis, each in found.items() if each]


def _cost_key(objective: str) -> str:
    return "annual" if objective.startswith("annual") else "capital"


def take_least_cost(best: Designed, entries: Sequence[tuple[RunResult, str]], objective: str) -> None:
    """Over all the structures, each with its name. One with nothing free is its own least cost."""
    others = best.get("other_optima")
    if not others:
        return
    candidates: list[OtherOptimum] = []
    for result, name in entries:
        if plant := designed(result):
            own: OtherOptimum = {"basis": "least_cost", **summary(plant, objective)}
            listed = [each for each in plant.get("other_optima", []) if each["basis"] == "least_cost"]
            candidates += [{**each, "alternative": name} for each in listed or [own]]
    cheapest = min(candidates, key=lambda each: cast(Tree, each)[_cost_key(objective)])
    best["other_optima"] = [each for each in others if each["basis"] != "least_cost"] + [cheapest]


def its_own_doubt(diagnostics: list[Diagnostic], best: Designed) -> Statement | None:
    """For another design that has a caveat which the best one lacks."""
    if new_beside(best["diagnostics"], with_severity(diagnostics, "caveat")):
        return IN_DOUBT()
    return None


def _movement(plant: Designed, low: OtherOptimum, high: OtherOptimum) -> Iterator[Diagnostic]:
    loose = low.get("governing")
    tight = high.get("governing")
    capital = plant["cost"]["capital"]
    if not (loose and tight and capital):
        return
    levels = [_level(each["solute"], each["outlet_ug_per_L"]) for each in (loose, tight)]
    ends = CAPITAL_RANGE["equipment"]
    down, up = (round((each["capital"] or 0) / capital - 1, 2) + 0.0 for each in (low, high))
    solute = " and ".join(dict.fromkeys([loose["solute"], tight["solute"]]))
    yield OPTIMUM_MOVES(low=ends[0], high=ends[1], most=levels[0], least=levels[1], solute=solute, down=down, up=up)


def remarks(plant: Designed, objective: str) -> Iterator[Diagnostic]:
    by_basis = {each["basis"]: each for each in plant.get("other_optima", [])}
    if "low_fixed_costs" in by_basis and "high_fixed_costs" in by_basis:
        yield from _movement(plant, by_basis["low_fixed_costs"], by_basis["high_fixed_costs"])
    cheapest = by_basis.get("least_cost")
    if not cheapest or NO_TREATMENT_NEEDED.among(plant["diagnostics"]):
        return
    doubt = its_own_doubt(cheapest["diagnostics"], plant)
    key = _cost_key(objective)
    amount = cast(Tree, cheapest)[key]
    if not amount:
        yield NOTHING_COSTS_LEAST(doubt=doubt)
        return
    yield LEAST_COST(
        what="annual cost" if key == "annual" else "capital",
        alternative=cheapest.get("alternative") or None,
        currency=plant["cost"]["currency"],
        amount=amount,
        doubt=doubt,
        saving=max(1 - amount / cast(Tree, plant["cost"])[key], 0.0),
    )


def _level(solute: str, level: float) -> Quantity:
    return quantity(level / BECQUEREL, "Bq/L") if solute == RADON else quantity(level, "ug/L")
