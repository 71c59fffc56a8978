"""The Pyomo model of a flowsheet: its units, cost and risk in each period, and the totals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pyomo.core as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.var import VarData

from desorb.assessment.cost import Cost
from desorb.assessment.risk import Risk
from desorb.blocks.equations import EquationBlock, Limit, plain
from desorb.core.algebra import Value
from desorb.core.batching import BatchValue
from desorb.core.fields import Settings
from desorb.core.trees import Tree
from desorb.flowsheet import wiring
from desorb.flowsheet.seasons import Calendar, check_same_shape, share_equipment
from desorb.flowsheet.spec import FlowsheetSpec
from desorb.flowsheet.totals import Totals


@dataclass(frozen=True)
class PlacedLimit:
    unit: str
    period: int | None  # None for a limit on the whole year
    limit: Limit


class PlantModel:
    """`specs`, `blocks` and `units` hold one entry for each period; a case without seasons has one."""

    def __init__(self, specs: Sequence[FlowsheetSpec], calendar: Calendar | None = None) -> None:
        self.model = pyo.ConcreteModel()
        self.specs = specs
        self.calendar = calendar
        self.blocks = [self.model]
        self.shares = calendar.shares if calendar else (1.0,)
        if calendar:
            check_same_shape(specs, calendar)
            self.model.period = pyo.Block(range(len(specs)))
            self.blocks = list(self.model.period.values())
        self.units: list[wiring.Units] = []
        self._twins: list[wiring.Units] = []
        self._links: list[wiring.Link] = []
        for block, spec in zip(self.blocks, specs, strict=True):
            self._add_period(block, spec)
        if calendar:
            share_equipment(self.units, specs[0], calendar)
        self.model.totals = Totals(self.blocks, self.units, calendar)
        self.limits = self._placed_limits()
        self._expanded = False

    def period_name(self, period: int | None) -> str | None:
        if self.calendar is None or period is None:
            return None
        return self.calendar.names[period]

    def _add_period(self, block: BlockData, spec: FlowsheetSpec) -> None:
        units = wiring.add_units(block, spec)
        twins = wiring.add_untreated_twins(block, spec, units)
        self._links += wiring.add_arcs(block, spec, units, twins)
        taps = wiring.taps(spec, units)
        before = [wiring.end_behind(spec, wiring.untreated(units, twins), tap).port for tap in taps]
        after = [wiring.end_behind(spec, units, tap).port for tap in taps]
        first = wiring.first_structures(spec, units)
        shares = wiring.site_shares(spec, units)
        block.cost = Cost(units, spec.cost, first_in_line=first, site_shares=shares, is_named=spec.is_named)
        block.risk = Risk(spec.species, before, after, spec.risk, is_named=spec.is_named)
        self.units.append(units)
        self._twins.append(twins)

    def _placed_limits(self) -> list[PlacedLimit]:
        by_period = [
            PlacedLimit(name, period, limit)
            for period, units in enumerate(self.units)
            for name, unit in units.items()
            for limit in unit.limits
            if limit.holds
        ]
        totals = self.model.totals
        averaged = {id(limit): name for name, limit in totals.averaged}
        return by_period + [PlacedLimit(averaged.get(id(limit), ""), None, limit) for limit in totals.limits]

    def equation_blocks(self) -> Iterator[EquationBlock]:
        for block, units, twins in zip(self.blocks, self.units, self._twins, strict=True):
            yield from (*units.values(), *twins.values(), block.cost, block.risk)
        yield self.model.totals

    def definitions(self) -> Iterator[tuple[VarData, Value]]:
        """Every explicit equation, the arcs among them."""
        for block in self.equation_blocks():
            yield from block.definitions
        for source, inlet in self._links:
            yield from zip(inlet.variables, map(plain, source.variables), strict=True)

    def _untreated_at_products(self, period: int) -> Tree:
        """The solutes that would reach each if nothing were removed."""
        spec = self.specs[period]
        units = self.units[period]
        passed = wiring.untreated(units, self._twins[period])
        return {
            name: wiring.end_behind(spec, passed, spec.links[name][0]).water.outputs()["solutes_ug_per_L"]
            for name, unit in units.items()
            if unit.role == "delivery" and not unit.hosts_units
        }

    def outputs(self) -> Tree:
        """The expressions that a result is read from."""
        periods = {}
        for period, (spec, block, units) in enumerate(zip(self.specs, self.blocks, self.units, strict=True)):
            unbuilt = [name for name in spec.nodes if name not in units]
            periods[str(period)] = {
                "units": {name: unit.outputs for name, unit in units.items()},
                "passing": {name: wiring.end_behind(spec, units, (name, "outlet")).water.outputs() for name in unbuilt},
                "untreated": self._untreated_at_products(period),
                "cost": block.cost.outputs,
                "risk": block.risk.outputs,
            }
        limits = {
            str(index): {"actual": each.limit.actual, "bound": each.limit.bound}
            for index, each in enumerate(self.limits)
            if each.limit.is_reported
        }
        return {"periods": periods, "limits": limits}

    def _settings_in(self, specs: Sequence[FlowsheetSpec]) -> Iterator[tuple[EquationBlock, Settings]]:
        for spec, block, units, twins in zip(specs, self.blocks, self.units, self._twins, strict=True):
            for name, unit in units.items():
                yield unit, spec.settings[name]
            for name, twin in twins.items():
                yield twin, spec.settings[name] | wiring.twin_settings(twin)
            yield block.cost, spec.cost
            yield block.risk, spec.risk

    def update(self, specs: Sequence[FlowsheetSpec]) -> None:
        """Take the numbers of other specs of the same shape."""
        self.specs = specs
        for block, given in self._settings_in(specs):
            block.update(given)

    def stand_for(self, specs: Sequence[FlowsheetSpec]) -> dict[int, BatchValue]:
        """Report on a batch until the next `update`. Gives what varies in it, by the id of its Pyomo component."""
        self.specs = specs
        varying = dict[int, BatchValue]()
        for block, settings in self._settings_in(specs):
            block.settings = settings
            varying |= {id(holder): each for holder, each in block.numbers_in(settings) if isinstance(each, BatchValue)}
        return varying

    def expand_arcs(self) -> None:
        """Turn the arcs into constraints. The bundled solver has no need of it."""
        if not self._expanded:
            from pyomo.network.plugins.expand_arcs import ExpandArcs

            ExpandArcs().apply_to(self.model)
            self._expanded = True
