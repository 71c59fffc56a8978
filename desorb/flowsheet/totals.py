"""The totals that an objective is made of."""

from collections.abc import Sequence
from dataclasses import replace

from pyomo.core.base.block import BlockData

from desorb.assessment.cost import Cost
from desorb.blocks.equations import Decision, EquationBlock, Limit, has_freedom
from desorb.core.algebra import Value
from desorb.core.fields import LARGEST
from desorb.core.results.run import LimitKind
from desorb.core.stock import Stock
from desorb.flowsheet.seasons import Calendar
from desorb.flowsheet.wiring import Units
from desorb.pricing.equipment import KINDS
from desorb.pricing.machines import banks_of

_MOST_NAMEPLATES = 4  # with more machines than this, each is rounded up only after the search


class Totals(EquationBlock):
    """Gives `capital`, `annual`, `power`, `before` and `after` for the year."""

    def __init__(self, blocks: Sequence[BlockData], periods: Sequence[Units], calendar: Calendar | None) -> None:
        shares = calendar.shares if calendar else (1.0,)
        super().__init__({"shares": shares})
        costs = [block.cost for block in blocks]
        risks = [block.risk for block in blocks]
        self._costs = costs
        self._nameplates: dict[str, str] = {}  # each such decision, with its kind of equipment
        capital = costs[0].capital
        units = [unit for each in periods for unit in each.values()]
        if any(map(has_freedom, units)):
            is_relaxed = any(unit.settings.get("relaxed") for unit in units)
            capital = self._capital_of_a_design(costs, [] if is_relaxed else costs[0].stocked)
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

    def _capital_of_a_design(self, costs: Sequence[Cost], stocked: Sequence[str]) -> Value:
        """Each item is bought for its hardest period, and a machine in a stock size."""
        prices = {name: [cost.installed[name] for cost in costs] for name in costs[0].installed}
        if len(stocked) <= _MOST_NAMEPLATES:
            prices |= self._from_stock(costs, stocked)
        installed = {name: self._dearest(each) for name, each in prices.items()}
        return sum(costs[0].with_allowances(installed).values())

    def _from_stock(self, costs: Sequence[Cost], stocked: Sequence[str]) -> dict[str, list[Value]]:
        prices = {}
        by_duty: dict[int, Value] = {}  # a blower and its drive share one
        for name in stocked:
            kind = costs[0].items[name].kind
            key = KINDS[kind].stocked
            duties = [cost.items[name].size[key] for cost in costs]
            if id(duties[0]) not in by_duty:
                decision = f"nameplate_{len(self.decisions)}"
                self._nameplates[decision] = kind
                # Not `internal`, which may never be broken: a branch can hold a nameplate that is too small.
                by_duty[id(duties[0])] = self._at_least(decision, duties, "engineering")
            prices[name] = [cost.price_at(name, {key: by_duty[id(duties[0])]}) for cost in costs]
        return prices

    def stock_of(self, decision: str) -> Stock | None:
        if decision not in self._nameplates:
            return None
        return banks_of(self._nameplates[decision], self._costs[0].settings)

    def _dearest(self, prices: Sequence[Value]) -> Value:
        """One unit of money keeps a free item off zero."""
        if len(prices) == 1:
            return prices[0]
        return self._at_least(f"peak_{len(self.decisions)}", [price + 1 for price in prices], "internal")

    def _at_least(self, name: str, amounts: Sequence[Value], kind: LimitKind) -> Value:
        peak = self.positive(name)
        peak.setub(LARGEST)  # in a solve for feasibility alone, nothing else holds it down
        self.decisions[name] = Decision(name, peak, 1.1 * sum(amount**4 for amount in amounts) ** 0.25)
        for amount in amounts:
            self.require(Limit(name, amount, peak, True, kind, is_reported=False))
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
