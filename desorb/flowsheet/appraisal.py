"""A solved plant's risk over the whole year."""

from collections.abc import Iterator, Mapping, Sequence

from desorb.assessment.risk import CAVEAT, neighbour_risk
from desorb.blocks.off_gas import rise_at_grade
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import RiskResult, UnitKeys
from desorb.core.trees import Tree
from desorb.diagnostics.code import Code
from desorb.flowsheet.plant import PlantModel

_OF_CONCERN = 1e-6  # the lifetime risk that EPA screens for; it serves where no one drinks the water

_SPARED = "[, more than the {spared:.2g} that a drinker is spared]"
RISK_MOVED_TO_NEIGHBOUR = Code(
    "risk_moved_to_neighbour",
    "warning",
    "off-gas: by a cautious screen, the nearest neighbour's lifetime cancer risk is {risk:.2g}" + _SPARED + ". Check "
    "`off_gas.nearest_receptor` and `stack_height`, or treat the off-gas.",
)
STACK_HEIGHT_ASSUMED = Code(
    "stack_height_assumed",
    "warning",
    "off-gas: a tank's air is taken to leave a stack of the default height. From a vent near the ground, the "
    "neighbour's risk would be {risk:.2g}" + _SPARED + ". Give `off_gas.stack_height`.",
)


def risk_of(people: float | None, risk: Tree, neighbour: float) -> RiskResult:
    avoided = risk["before"] - risk["after"]
    lives_saved = None
    if people is not None:
        is_rounding = abs(avoided) <= 1e-12 * risk["before"]
        lives_saved = 0.0 if is_rounding else people * avoided
    return {
        "before": risk["before"],
        "before_by_solute": risk["before_by_solute"],
        "after": risk["after"],
        "after_by_solute": risk["after_by_solute"],
        "neighbour": neighbour,
        "population": people,
        "lives_saved": lives_saved,
        "note": CAVEAT,
    }


def neighbours_risk(
    plant: PlantModel, periods: Sequence[Mapping[str, UnitKeys]], vents_at_grade: bool = False
) -> float:
    """All stacks are taken to be worst at one spot."""
    total: float = 0
    for share, spec, units in zip(plant.shares, plant.specs, periods, strict=True):
        for name, unit in units.items():
            if "yearly_mean_ug_per_m3" not in (unit.get("off_gas") or ()):
                continue
            risk = share * neighbour_risk(unit["off_gas"]["yearly_mean_ug_per_m3"], spec.risk)
            if vents_at_grade and "overall_height_m" not in unit:
                risk = risk * rise_at_grade(spec.settings[name]["off_gas"])
            total = total + risk
    return total


def moved_risk(risk: RiskResult, at_grade: float) -> Iterator[Diagnostic]:
    """A warning if the air puts more risk on a neighbour than the water takes off a drinker."""
    spared = None
    bearable = _OF_CONCERN
    if risk["before"]:
        spared = risk["before"] - risk["after"]
        bearable = max(spared, 0)
    if risk["neighbour"] > bearable:
        yield RISK_MOVED_TO_NEIGHBOUR(risk=risk["neighbour"], spared=spared)
    elif at_grade > bearable:
        yield STACK_HEIGHT_ASSUMED(risk=at_grade, spared=spared)


def per_life(amount: float, risk: RiskResult) -> float | None:
    lives = risk["lives_saved"]
    if lives and lives > 0:
        return amount / lives
    return None
