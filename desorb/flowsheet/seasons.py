"""One set of equipment over several periods, and the totals that an objective is made of."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pyomo.core.base.block import BlockData

from desorb.blocks.equations import Decision, EquationBlock, Limit, has_freedom
from desorb.core.algebra import Value
from desorb.core.errors import CaseError
from desorb.core.fields import LARGEST
from desorb.flowsheet.spec import FlowsheetSpec
from desorb.flowsheet.wiring import Units


@dataclass(frozen=True)
class Calendar:
    names: tuple[str, ...]
    shares: tuple[float, ...]  # of the year; they add up to 1
    averaged: bool = False  # upper limits on the water hold for the year's mean, not for each period
    adjustable: bool = True  # air flows may differ between periods
    is_a_year: bool = True  # or else its periods are the design points of a reliability


def check_same_shape(specs: Sequence[FlowsheetSpec], calendar: Calendar) -> None:
    for name, spec in zip(calendar.names, specs, strict=True):
        if spec.shape() != specs[0].shape():
            problem = f"'{name}' differs from '{calendar.names[0]}' in more than numbers."
            raise CaseError(f"{problem} Give the same settings and solutes for every period.", ("seasons",))


def share_equipment(periods: Sequence[Units], spec: FlowsheetSpec, calendar: Calendar) -> None:
    """Make every later period use the first one's design."""
    for name, leader in periods[0].items():
        if "diameter" in leader.settings.get("hydraulic_specs", {}).values():
            problem = "one diameter cannot give this value in every period. Give it as a range, like {max: ...}."
            raise CaseError(problem, (*spec.nodes[name].path, next(iter(leader.settings["hydraulic_specs"]))))
        is_adjusted = calendar.adjustable and spec.nodes[name].tank is None
        operating = [key for key, declared in leader.design_fields.items() if declared.operating and is_adjusted]
        for units in periods[1:]:
            units[name].follow(leader, except_for=operating)


class Totals(EquationBlock):
    """Gives `capital`, `annual`, `power`, `before` and `after` for the year."""

    def __init__(self, blocks: Sequence[BlockData], periods: Sequence[Units], calendar: Calendar | None) -> None:
        shares = calendar.shares if calendar else (1.0,)
        super().__init__({"shares": shares})
        costs = [block.cost for block in blocks]
        risks = [block.risk for block in blocks]
        designing = any(has_freedom(unit) for units in periods for unit in units.values())
        capital = costs[0].capital
        if len(periods) > 1 and designing:
            peaks = {item: self._largest([cost.installed[item] for cost in costs]) for item in costs[0].installed}
            capital = sum(costs[0].with_allowances(peaks).values())
        self.let("capital", capital)
        self.let("annual", costs[0].symbols["yearly_share"] * capital + self._mean([cost.operating for cost in costs]))
        self.let("power", self._mean([cost.power for cost in costs]))
        self.let("before", self._mean([risk.before for risk in risks]))
        self.let("after", self._mean([risk.after for risk in risks]))
        self.averaged: list[tuple[str, Limit]] = []
        if calendar and calendar.averaged:
            self._average_limits(periods)

    def _mean(self, values: Sequence[Value]) -> Value:
        return sum(share * value for share, value in zip(self.symbols["shares"], values, strict=True))

    def _largest(self, prices: Sequence[Value]) -> Value:
        """Each item is bought for its hardest period. One unit of money keeps a free item off zero."""
        name = f"peak_{len(self.decisions)}"
        peak = self.positive(name)
        peak.setub(LARGEST)  # in a solve for feasibility alone, nothing else holds it down
        self.decisions[name] = Decision(name, peak, 1.1 * sum((price + 1) ** 4 for price in prices) ** 0.25)
        for price in prices:
            self.require(Limit(name, price + 1, peak, True, "internal"))
        return peak

    def _average_limits(self, periods: Sequence[Units]) -> None:
        for name, product in periods[0].items():
            if product.role != "delivery":
                continue
            for index, limit in enumerate(product.limits):
                if limit.is_max and limit.kind == "quality" and not limit.is_index:
                    each = [units[name].limits[index] for units in periods]
                    for one in each:
                        one.constraint.deactivate()
                    actual = self._mean([one.actual for one in each])
                    mean = replace(limit, name=f"{limit.name}, annual average", actual=actual, is_annual_average=True)
                    self.require(mean)
                    self.averaged.append((name, mean))
