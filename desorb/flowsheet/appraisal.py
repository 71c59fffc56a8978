"""A solved plant's equipment, cost and risk over the whole year."""

from collections.abc import Iterator, Mapping, Sequence

from desorb.assessment.confidence import CAPITAL_RANGE
from desorb.assessment.cost import SITE_WORK, Cost
from desorb.assessment.risk import CAVEAT, neighbour_risk
from desorb.blocks.adjustable import TOLERANCE
from desorb.blocks.off_gas import rise_at_grade
from desorb.core import trees
from desorb.core.batching import is_close
from desorb.core.dimensions import unit_suffix
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import CostResult, EquipmentRow, RiskResult, UnitKeys
from desorb.core.trees import Tree
from desorb.diagnostics.code import Code
from desorb.flowsheet.plant import PlantModel
from desorb.pricing.equipment import SIZE_UNITS, as_machines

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


def mean(shares: Sequence[float], each: Sequence[Tree]) -> Tree:
    if len(each) == 1:
        return each[0]
    by_period = zip(*map(trees.leaves, each), strict=True)
    means = (sum(share * number for share, number in zip(shares, numbers, strict=True)) for numbers in by_period)
    return trees.with_leaves(each[0], means)


def cost_of(settings: Settings, shares: Sequence[float], costs: Sequence[Tree]) -> CostResult:
    items = as_bought(costs)["capital_items"]
    running = mean(shares, costs)["operating_items"]
    capital = sum(items.values(), 0.0)
    operating = sum(running.values())
    ends = [capital * ratio for ratio in CAPITAL_RANGE[settings["model"]]]
    return {
        "model": settings["model"],
        "currency": settings["currency"],
        "year": settings["year"],
        "capital": capital,
        "annual": settings["yearly_share"] * capital + operating,
        "operating": operating,
        "capital_range": ends,
        "annual_range": [settings["yearly_share"] * end + operating for end in ends],
        "capital_items": items,
        "operating_items": running,
    }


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


def as_bought(costs: Sequence[Tree]) -> Tree:
    """Each item's price and sizes in the period that it is bought for: the dearest, and of those the largest."""

    def hardest(name: str) -> Tree:
        return max(costs, key=lambda cost: (cost["capital_items"].get(name, 0), *cost["sizes"][name].values()))

    return {
        "capital_items": {
            item: max(cost["capital_items"][item] for cost in costs) for item in costs[0]["capital_items"]
        },
        "sizes": {name: hardest(name)["sizes"][name] for name in costs[0]["sizes"]},
    }


def _keyed(sizes: Mapping[str, float]) -> dict[str, float]:
    return {key + unit_suffix(SIZE_UNITS.get(key, "")): size for key, size in sizes.items()}


def equipment_of(cost: Cost, costs: Sequence[Tree]) -> list[EquipmentRow]:
    """With seasons, an item has the largest of each size that any period asks for."""
    bought = as_bought(costs)
    rows = list[EquipmentRow]()
    for name, item in cost.items.items():
        held = cost.settings.get("held_sizes", {}).get(name, {})
        priced = bought["sizes"][name] | held
        count = priced.pop("count")
        largest = {key: max(each["sizes"][name][key] for each in costs) for key in priced}
        machines, sizes = as_machines(item.kind, largest | held)
        if count > TOLERANCE:
            if is_close(round(count), count, TOLERANCE):
                count = round(count)
            unit = None if name == SITE_WORK else name.rpartition(": ")[0]
            capital = 0.0 if item.existing else bought["capital_items"].get(name)
            row: EquipmentRow = {
                "item": name,
                "unit": unit,
                "kind": item.kind,
                "count": machines * count,
                "size": _keyed(sizes),
                "existing": item.existing,
                "capital": capital,
            }
            if sizes != priced:
                row["priced_for"] = _keyed(priced)
            rows.append(row)
    return rows
