"""Water on a port."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import pyomo.core as pyo
from pyomo.core.base.block import BlockData, IndexedBlock
from pyomo.network import Port

from desorb.blocks.equations import HUGE, plain
from desorb.core import dimensions as dim
from desorb.core import released
from desorb.core.algebra import Value, exp
from desorb.core.quantities import pyomo_unit
from desorb.core.results.run import UnitKeys
from desorb.core.trees import Tree
from desorb.properties import carbonate
from desorb.properties.compounds import AMMONIA, CHLORAMINE, CHLORINE, H2S, RADON, THMS, TTHM
from desorb.properties.fluids import ATMOSPHERE
from desorb.properties.stream_properties import STREAM_PROPERTIES, Mean

IONISING_MASSES = {H2S: carbonate.SULFIDE, AMMONIA: carbonate.NITROGEN}
# The solutes that bring an equivalent of alkalinity with each mole and take it when they go, with their mg/mmol.
# Chloramine is made of one mole each of the other two, which spends one equivalent.
ALKALINE_MASSES = {AMMONIA: carbonate.NITROGEN, CHLORINE: carbonate.CHLORINE_GAS, CHLORAMINE: carbonate.CHLORINE_GAS}
# Each mineral's key in a result, and its factor from mmol/L. Alkalinity is as CaCO3.
MINERAL_KEYS = {
    "alkalinity": ("alkalinity_ug_per_L", 500 * carbonate.CALCITE),
    "carbon": ("inorganic_carbon_ug_per_L", 1000 * carbonate.CARBON),
    "ionic_strength": ("ionic_strength_mol_per_L", 1e-3),
    "calcium": ("calcium_ug_per_L", 1000 * carbonate.CALCIUM),
}
_USUAL_MINERALS = {"alkalinity": 2.0, "carbon": 2.1, "ionic_strength": 5.0, "calcium": 1.0}


@dataclass(frozen=True)
class StreamState:
    """Flow in m3/s, temperature in K, air pressure in Pa, solutes in ug/L, and any minerals in mmol/L."""

    flow: Value
    temperature: Value
    pressure: Value
    ph: Value
    solutes: dict[str, Value]
    minerals: dict[str, Value] = field(default_factory=dict)
    properties: dict[str, Value] = field(default_factory=dict)  # each in its own unit

    def __iter__(self) -> Iterator[Value]:
        yield from (self.flow, self.temperature, self.pressure, self.ph)
        for amounts in (self.solutes, self.minerals, self.properties):
            yield from amounts.values()

    def with_added(self, solutes: Mapping[str, Value]) -> "StreamState":
        return replace(self, solutes=self.solutes | {name: self.solutes[name] + each for name, each in solutes.items()})

    def with_properties(self, values: Mapping[str, Value]) -> "StreamState":
        """New values for those of these properties that the water carries."""
        return replace(self, properties={name: values.get(name, each) for name, each in self.properties.items()})

    @property
    def hydrogen(self) -> Value:
        return exp(-carbonate.LN10 * self.ph)

    @property
    def totals(self) -> carbonate.Totals:
        return carbonate.Totals(
            self.minerals["alkalinity"],
            self.minerals["carbon"],
            self.minerals.get("calcium", 0.0),
            self.solutes.get(H2S, 0.0) / (1000 * carbonate.SULFIDE),
            self.solutes.get(AMMONIA, 0.0) / (1000 * carbonate.NITROGEN),
            self.solutes.get(CHLORINE, 0.0) / (1000 * carbonate.CHLORINE_GAS),
        )

    @cached_property
    def constants(self) -> carbonate.Constants:
        return carbonate.Constants.at(self.temperature, self.minerals["ionic_strength"])

    @cached_property
    def saturation_index(self) -> Value:
        return self.constants.saturation_index(self.hydrogen, self.totals)

    def outputs(self) -> Tree:
        found = {
            "flow_m3_per_s": self.flow,
            "temperature_K": self.temperature,
            "pressure_Pa": self.pressure,
            "pH": self.ph,
            "solutes_ug_per_L": with_total(self.solutes),
        }
        found |= {MINERAL_KEYS[name][0]: MINERAL_KEYS[name][1] * each for name, each in self.minerals.items()}
        if "calcium" in self.minerals:
            found["calcite_saturation_index"] = self.saturation_index
        if self.properties:
            found["properties"] = {STREAM_PROPERTIES[name].key: each for name, each in self.properties.items()}
        if RADON in self.solutes:
            activity = self.solutes[RADON] / dim.BECQUEREL
            found |= {"radon_Bq_per_L": activity, "radon_pCi_per_L": activity / dict(dim.ACTIVITIES)["pci/l"]}
        return found

    @classmethod
    def of(cls, stream: UnitKeys) -> "StreamState":
        """From what `outputs` gave."""
        minerals = {name: stream[key] / factor for name, (key, factor) in MINERAL_KEYS.items() if key in stream}
        conditions = (stream[key] for key in ("flow_m3_per_s", "temperature_K", "pressure_Pa", "pH"))
        flow, temperature, pressure, ph = conditions
        carried = stream.get("properties", {})
        properties = {name: carried[each.key] for name, each in STREAM_PROPERTIES.items() if each.key in carried}
        return cls(flow, temperature, pressure, ph, stream["solutes_ug_per_L"], minerals, properties)


def with_total(by_solute: dict[str, Value]) -> dict[str, Value]:
    return {**by_solute, TTHM: sum((by_solute[name] for name in THMS if name in by_solute), 0.0)}


def blend(waters: Sequence[StreamState], flow: Value, mean: Mean) -> StreamState:
    """`mean` gives the blend's value from that of each water."""
    first = waters[0]
    return StreamState(
        flow,
        mean([water.temperature for water in waters]),
        mean([water.pressure for water in waters]),
        mean([water.ph for water in waters]),
        {name: mean([water.solutes[name] for water in waters]) for name in first.solutes},
        {name: mean([water.minerals[name] for water in waters]) for name in first.minerals},
        {
            name: STREAM_PROPERTIES[name].blended([water.properties[name] for water in waters], mean)
            for name in first.properties
        },
    )


def _indexed(port: Port, member: str) -> dict[str, Value]:
    return dict(port.vars[member].items()) if member in port.vars else {}


def water_on(port: Port) -> StreamState:
    """The water on one of desorb's ports."""
    solutes = {name: plain(var) for name, var in port.conc_mass_comp.items()}
    if RADON in solutes:
        solutes[RADON] = solutes[RADON] * dim.BECQUEREL
    conditions = (plain(port.flow_vol), plain(port.temperature), plain(port.pressure), port.pH)
    return StreamState(*conditions, solutes, _indexed(port, "minerals"), _indexed(port, "properties"))


def as_carried(water: StreamState) -> StreamState:
    """The values of a port's variables. Radon's is in Bq/L, since its mass is too small for any solver's tolerance."""
    if RADON not in water.solutes:
        return water
    return replace(water, solutes=water.solutes | {RADON: water.solutes[RADON] / dim.BECQUEREL})


@dataclass(frozen=True)
class StreamPort:
    """A port, its variables, and the same variables as pure numbers."""

    port: Port
    variables: StreamState
    water: StreamState


class StateData(BlockData):
    """The variables of one port, where the stream tables of IDAES look for them."""

    def define_state_vars(self) -> dict[str, pyo.Var]:
        return {var.local_name: var for var in self.component_objects(pyo.Var)}

    def define_display_vars(self) -> dict[str, pyo.Var]:
        return {"air_pressure" if name == "pressure" else name: var for name, var in self.define_state_vars().items()}


class State(IndexedBlock):
    """Indexed by the one time of a steady state."""

    _ComponentDataClass = StateData


def add_port(
    block: BlockData,
    name: str,
    solutes: Sequence[str],
    with_units: bool = True,
    minerals: Sequence[str] = (),
    properties: Sequence[str] = (),
) -> StreamPort:
    """A port whose members are named as in IDAES."""
    unit = pyomo_unit if with_units else lambda dimension: None
    members = {
        "flow_vol": pyo.Var(units=unit(dim.FLOW), initialize=0.1, bounds=(0, HUGE)),
        "temperature": pyo.Var(units=unit(dim.TEMPERATURE), initialize=293.15, bounds=(250, 400)),
        "pressure": pyo.Var(units=unit(dim.PRESSURE), initialize=ATMOSPHERE, bounds=(1e4, 2e6)),
        "pH": pyo.Var(initialize=7.5, bounds=(0, 15)),
        "conc_mass_comp": pyo.Var(list(solutes), units=unit(dim.CONCENTRATION), initialize=100.0, bounds=(0, HUGE)),
    }
    if minerals:
        members["minerals"] = pyo.Var(
            list(minerals),
            initialize=lambda _, each: _USUAL_MINERALS[each],
            bounds=lambda _, each: (-HUGE if each == "alkalinity" else 0, HUGE),
        )
    if properties:
        members["properties"] = pyo.Var(list(properties), initialize=1.0, bounds=(0, HUGE))
    block.add_component(f"{name}_state", State([0]))
    state = block.component(f"{name}_state")[0]
    for member, var in members.items():
        state.add_component(member, var)
        vars(block)[f"{name}_{member}"] = var  # as IDAES also names it
    block.add_component(name, Port(initialize=members))
    port = block.component(name)
    amounts = (_indexed(port, member) for member in ("conc_mass_comp", "minerals", "properties"))
    variables = StreamState(port.flow_vol, port.temperature, port.pressure, port.pH, *amounts)
    return StreamPort(port, variables, water_on(port))


if not TYPE_CHECKING:
    __getattr__ = released.moved_from(__name__)
