"""Water on a port."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import pyomo.core as pyo
from pyomo.core.base.block import BlockData, IndexedBlock
from pyomo.network import Port

from desorb.blocks.part import HUGE, plain
from desorb.core import dimensions as dim
from desorb.core.algebra import Value
from desorb.core.quantities import pyomo_unit
from desorb.core.trees import Tree
from desorb.properties.compounds import THMS, TTHM
from desorb.properties.fluids import ATMOSPHERE


@dataclass(frozen=True)
class Water:
    """Flow in m3/s, temperature in K, air pressure in Pa, and solutes in ug/L."""

    flow: Value
    temperature: Value
    pressure: Value
    ph: Value
    solutes: dict[str, Value]

    def __iter__(self) -> Iterator[Value]:
        return iter((self.flow, self.temperature, self.pressure, self.ph, *self.solutes.values()))

    def with_added(self, solutes: Mapping[str, Value]) -> "Water":
        return replace(self, solutes=self.solutes | {name: self.solutes[name] + each for name, each in solutes.items()})

    def outputs(self) -> Tree:
        return {
            "flow_m3_per_s": self.flow,
            "temperature_K": self.temperature,
            "pressure_Pa": self.pressure,
            "pH": self.ph,
            "solutes_ug_per_L": with_total(self.solutes),
        }


def with_total(by_solute: dict[str, Value]) -> dict[str, Value]:
    return {**by_solute, TTHM: sum((by_solute[name] for name in THMS if name in by_solute), 0.0)}


def water_on(port: Port) -> Water:
    """The water on one of desorb's ports."""
    solutes = {name: plain(var) for name, var in port.conc_mass_comp.items()}
    return Water(plain(port.flow_vol), plain(port.temperature), plain(port.pressure), port.pH, solutes)


@dataclass(frozen=True)
class End:
    """A port, its variables, and the same variables as pure numbers."""

    port: Port
    variables: Water
    water: Water


class StateData(BlockData):
    """The variables of one port, where the stream tables of IDAES look for them."""

    def define_state_vars(self) -> dict[str, pyo.Var]:
        return {var.local_name: var for var in self.component_objects(pyo.Var)}

    def define_display_vars(self) -> dict[str, pyo.Var]:
        return {"air_pressure" if name == "pressure" else name: var for name, var in self.define_state_vars().items()}


class State(IndexedBlock):
    """Indexed by the one time of a steady state."""

    _ComponentDataClass = StateData


def add_port(block: BlockData, name: str, solutes: Sequence[str], with_units: bool = True) -> End:
    """A port whose members are named as in IDAES."""
    unit = pyomo_unit if with_units else lambda dimension: None
    members = {
        "flow_vol": pyo.Var(units=unit(dim.FLOW), initialize=0.1, bounds=(0, HUGE)),
        "temperature": pyo.Var(units=unit(dim.TEMPERATURE), initialize=293.15, bounds=(250, 400)),
        "pressure": pyo.Var(units=unit(dim.PRESSURE), initialize=ATMOSPHERE, bounds=(1e4, 2e6)),
        "pH": pyo.Var(initialize=7.5, bounds=(0, 15)),
        "conc_mass_comp": pyo.Var(list(solutes), units=unit(dim.CONCENTRATION), initialize=100.0, bounds=(0, HUGE)),
    }
    block.add_component(f"{name}_state", State([0]))
    state = block.component(f"{name}_state")[0]
    for member, var in members.items():
        state.add_component(member, var)
        vars(block)[f"{name}_{member}"] = var  # as IDAES also names it
    block.add_component(name, Port(initialize=members))
    flow, temperature, pressure, ph, concentrations = members.values()
    port = block.component(name)
    return End(port, Water(flow, temperature, pressure, ph, dict(concentrations.items())), water_on(port))
