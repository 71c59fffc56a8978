"""Any desorb unit as one IDAES unit model."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import pyomo.core as pyo
from idaes.core import UnitModelBlockData, declare_process_block_class, useDefault
from idaes.core.util.config import is_physical_parameter_block
from idaes.core.util.exceptions import InitializationError
from idaes.core.util.model_statistics import degrees_of_freedom
from idaes.core.util.tables import create_stream_table_dataframe
from idaes.logger import NOTSET, getInitLogger
from pyomo.common.config import ConfigValue, In
from pyomo.network import Port
from pyomo.opt import SolverFactory, check_optimal_termination

import desorb.solver.plugin  # noqa: F401  (registers the bundled solver)
from desorb.blocks.context import Report
from desorb.blocks.equations import EquationBlock
from desorb.blocks.registry import UNIT_TYPES
from desorb.blocks.starting import start
from desorb.blocks.unit import Unit
from desorb.core.algebra import Value, magnitude
from desorb.core.errors import CaseError, quoted, suggest
from desorb.core.plugins import load_plugins
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.trees import Written
from desorb.diagnostics.worded import warnings_of
from desorb.embedding import costing, scaling
from desorb.embedding.chemistry import conditions
from desorb.embedding.host_water import HostWater
from desorb.embedding.hosted import Hosted, host_unit, lost_on_the_way, not_returned

BUNDLED = "desorb.ipopt"
_OPTIONS: dict[str, tuple[object, str]] = {
    "property_package_args": (None, "Arguments for the state blocks."),
    "unit": (None, "A unit type of desorb, such as packed_column."),
    "settings": (None, "Its settings, as in a case file. What is left out is free."),
    "names": (None, "desorb's names for the package's components, where its catalogue does not know them."),
    "species": (None, "Compounds of your own, from Species.of."),
    "temperature": (None, "For a package that has none; 20 degC by default."),
    "pressure": (None, "Of the air; 1 atm by default."),
    "pH": (7.5, "Of the water that enters."),
    "chemistry": (None, "A feed's alkalinity, calcium, tds, uv254, further solutes and the like."),
    "chemistry_from": (None, "The DesorbUnit upstream whose pH and chemistry reach this one; for a mixer, a list."),
    "density": (1000.0, "kg/m3; the flow is the total mass flow over this."),
}


def _unit_type(kind: object) -> type[Unit]:
    load_plugins()
    usable = {name: each for name, each in UNIT_TYPES.items() if each.has_inlet}
    if kind not in usable:
        raise CaseError(f"{quoted(kind)} is no unit type that takes water. {suggest(kind, usable)}", ("unit",))
    return usable[str(kind)]


@declare_process_block_class("DesorbUnit")
class DesorbUnitData(UnitModelBlockData):
    """`unit` is the desorb block. Each of its ports has a state block and a port of the host's property package."""

    CONFIG = UnitModelBlockData.CONFIG()
    for steady in ("dynamic", "has_holdup"):
        CONFIG.get(steady).set_default_value(False)
        CONFIG.get(steady).set_domain(In([False]))
    CONFIG.declare("property_package", ConfigValue(default=useDefault, domain=is_physical_parameter_block))
    for key, (default, doc) in _OPTIONS.items():
        CONFIG.declare(key, ConfigValue(default=default, description=doc))
    del steady, key, default, doc

    def build(self) -> None:
        super().build()
        config = self.config
        self._get_property_package()
        make = _unit_type(config.unit)
        self._states = dict[str, Any]()
        first = self._add_state("inlet_1" if make.joins_streams else "inlet", is_inlet=True)
        self.host = HostWater(first, config.names or {}, config.species, None)
        if config.temperature is not None and "temperature" in first.vars:
            raise CaseError("this property package has a temperature of its own. Set that instead.", ("temperature",))
        given = conditions(config.temperature, config.pressure, config.pH, config.density, config.chemistry)
        earlier = self._chemistry_sources()
        self.hosted = host_unit(make, config.settings or {}, self.host, given, earlier)
        self.unit = self.hosted.unit
        if earlier and len(earlier) != len(self.unit.inlets):
            raise CaseError(f"give one unit for each of its {len(self.unit.inlets)} inlets.", ("chemistry_from",))
        self.entering = EquationBlock(given, is_named=True)
        self.leaving = EquationBlock({})
        self._inlets = [end.port.local_name for end in self.unit.inlets.values()]
        inlets = [first, *(self._add_state(name, is_inlet=True) for name in self._inlets[1:])]
        for port, end, source in zip_longest(inlets, self.unit.inlets.values(), earlier):
            self.host.lend(self.entering, port, end, source.leaving if source else None)
        self.entering.name_numbers()
        entering = sum(end.water.flow for end in self.unit.inlets.values())
        for end in self.unit.outlets.values():
            share = end.water.flow / magnitude(entering) if len(self.unit.outlets) > 1 else 1
            self.host.give_back(self.leaving, end.water, inlets, self._add_state(end.port.local_name, False), share)

    def _chemistry_sources(self) -> list[Hosted]:
        named = self.config.chemistry_from
        if named is None:
            return []
        sources = named if isinstance(named, list | tuple) else [named]
        if not all(isinstance(each, DesorbUnitData) for each in sources):
            raise CaseError("must be a DesorbUnit that is built already, or a list of them.", ("chemistry_from",))
        if self.config.chemistry is not None or self.config.get("pH")._userSet:
            raise CaseError("gives the pH and the chemistry. Remove `pH` and `chemistry`.", ("chemistry_from",))
        return [each.hosted for each in sources]

    def _units_upstream(self) -> "list[DesorbUnitData]":
        """The nearest of desorb's units on each way back through the host's."""
        found: list[DesorbUnitData] = []
        seen = {id(self)}
        waiting = [self]
        while waiting:
            ports = waiting.pop().component_data_objects(Port, descend_into=False)
            for block in [arc.source.parent_block() for port in ports for arc in port.sources()]:
                if id(block) not in seen:
                    seen.add(id(block))
                    (found if isinstance(block, DesorbUnitData) else waiting).append(block)
        return found

    def _chemistry_findings(self, report: Report) -> Iterator[Diagnostic]:
        for earlier in self._units_upstream():
            yield from lost_on_the_way(earlier.local_name, earlier.hosted, self.hosted, self.host, report)
        yield from not_returned(self.hosted, self.host)

    def _add_state(self, name: str, is_inlet: bool) -> Port:
        arguments = dict(self.config.property_package_args or {}) | {"defined_state": is_inlet}
        state = self.config.property_package.build_state_block(self.flowsheet().time, **arguments)
        self._states[name] = state
        self.add_component(f"properties_{name.replace('let', '', 1)}", state)
        return self.add_port(name=name, block=state)

    def initialize_build(
        self,
        state_args: Written | None = None,
        outlvl: int = NOTSET,
        solver: str | None = None,
        optarg: Written | None = None,
    ) -> None:
        """Start from the closed form, and solve if no design setting is free."""
        options = {"outlvl": outlvl, "solver": solver or BUNDLED, "optarg": optarg}
        held = {
            name: self._states[name].initialize(state_args=state_args, hold_state=True, **options)
            for name in self._inlets
        }
        try:
            for part in (self.entering, self.unit, self.leaving):
                start(part)
            self._scale()
            for name in self._states.keys() - held.keys():
                self._states[name].initialize(**options)
            if degrees_of_freedom(self) == 0:
                results = SolverFactory(solver or BUNDLED).solve(self, options=dict(optarg or {}))
                if not check_optimal_termination(results):
                    raise InitializationError(f"{self.name} did not solve: {results.solver.termination_condition}.")
        finally:
            for name, flags in held.items():
                self._states[name].release_state(flags, outlvl=outlvl)
        log = getInitLogger(self.name, outlvl, tag="unit")
        for text in warnings_of(self._chemistry_findings(self.unit.report(details=False))):
            log.warning(text)
        log.info("Initialization Complete.")

    def initialize(self, *arguments: Any, **options: Any) -> None:
        try:
            super().initialize(*arguments, **options)
        except InitializationError:
            for block in self._initialization_order:  # IDAES would leave the costing switched off
                block.activate()
            raise

    def calculate_scaling_factors(self) -> None:
        super().calculate_scaling_factors()
        self._scale()

    def _scale(self) -> None:
        ends = (*self.unit.inlets.values(), *self.unit.outlets.values())
        ports = [(self.component(end.port.local_name), end) for end in ends]
        scaling.scale(self.host, ports, self.unit, self.entering, self.leaving)

    @property
    def default_costing_method(self) -> Any:
        return costing.cost_desorb_unit

    def warnings(self) -> list[str]:
        """What lies outside an engineering limit, a correlation or a price curve, at the present values."""
        report = self.unit.report(details=False)
        prices = (block.desorb for block in self._initialization_order if hasattr(block, "desorb"))
        of_prices = [text for cost in prices for text in cost.warnings({"unit": report})]
        return [*self.unit.warnings(report), *warnings_of(self._chemistry_findings(report)), *of_prices]

    def report(self, time_point: float = 0, dof: bool = False, ostream: Any = None, prefix: str = "") -> None:
        super().report(time_point, dof, ostream, prefix)
        for text in self.warnings():
            print(f"{prefix}Warning: {text}", file=ostream)

    def _get_stream_table_contents(self, time_point: float = 0) -> Any:
        ports = {name.capitalize(): self.component(name) for name in self._states}
        return create_stream_table_dataframe(ports, time_point=time_point)

    def _get_performance_contents(self, time_point: float = 0) -> dict[str, dict[str, Value]]:
        design = {name: self.unit.component(name) for name in self.unit.design_fields}
        return {"vars": design, "exprs": {"electric power": self.unit.electric_power, **dict(self._removals())}}

    def _removals(self) -> Iterator[tuple[str, Value]]:
        for name, removed in self.unit.removed.items():
            (water,) = (end.water for end in self.unit.inlets.values())
            if pyo.value(water.flow * water.solutes[name]) > 0:
                yield f"share of {name} removed", removed / (water.flow * water.solutes[name])
