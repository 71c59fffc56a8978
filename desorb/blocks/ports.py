"""The ports of a unit, and the water as it leaves them."""

from collections.abc import Mapping
from dataclasses import replace

import pyomo.core as pyo

from desorb.blocks.adjustable import Adjustable
from desorb.blocks.buffering import Acidity, at_equilibrium, is_undisturbed, with_minerals_of
from desorb.blocks.context import Resolved
from desorb.blocks.effects import MINERALS, PH, TEMPERATURE, Effects, Modelled
from desorb.blocks.equations import HUGE, TINY, Decision
from desorb.blocks.presence import PRESENCE, partly_treated
from desorb.blocks.streams import MINERAL_KEYS, StreamPort, StreamState, add_port, as_carried
from desorb.core.algebra import Value, smooth_max
from desorb.properties.compounds import CO2, IONISING


class Ported(Adjustable):
    def __init__(self, resolved: Resolved) -> None:
        super().__init__(resolved.settings, resolved.with_units, resolved.is_named)
        self.solutes = resolved.solutes
        self.minerals = resolved.minerals
        self.stream_properties = resolved.properties
        self.inlets: dict[str, StreamPort] = {}
        self.outlets: dict[str, StreamPort] = {}
        self.removed: dict[str, Value] = {}  # mg/s, by solute
        self.formed: dict[str, Value] = {}  # mg/s, by solute; negative when consumed
        self.added: dict[str, Value] = {}  # mg/s of alkalinity as CaCO3, and of calcium
        self.untouched: StreamState | None = None  # what would leave if the unit were left out, if not what enters
        self._acidity: Acidity | None = None
        if self.settings.get("relaxed"):
            self.add_component(PRESENCE, pyo.Var(bounds=(0, 1), initialize=0.5))
            self.decisions[PRESENCE] = Decision(PRESENCE, self.share_built, 0.5, positive=False)

    @property
    def water_properties(self) -> tuple[str, ...]:
        """All that its ports carry and that a limit can depend on."""
        minerals = (name for name in MINERALS if name in self.minerals)
        return (*self.solutes, TEMPERATURE, PH, *minerals, *self.stream_properties)

    @property
    def share_built(self) -> Value:
        return self.component(PRESENCE) if self.settings.get("relaxed") else 1

    def _add_port(self, name: str) -> StreamPort:
        return add_port(self, name, self.solutes, self._with_units, self.minerals, self.stream_properties)

    def _fill(self, port: StreamPort, water: StreamState) -> None:
        for var, expression in zip(port.variables, as_carried(water), strict=True):
            self.define(var, expression)

    def receive(self, name: str = "inlet") -> StreamState:
        self.inlets[name] = self._add_port(name)
        return self.inlets[name].water

    @property
    def is_before_treatment(self) -> bool:
        """Whether this block is the copy from which the risk before treatment is worked out."""
        return bool(self.settings.get("unaerated"))

    def react(self, water: StreamState, levels: Mapping[str, Value]) -> StreamState:
        """The water with these new ug/L of some solutes. The unit's balance counts the change as formed or used."""
        for name, level in levels.items():
            self.formed[name] = self.formed.get(name, 0) + water.flow * (level - water.solutes[name])
        return replace(water, solutes=water.solutes | dict(levels))

    def add_minerals(self, water: StreamState, **amounts: Value) -> StreamState:
        """The water with more mmol/L of `alkalinity`, `calcium` or `ionic_strength`, before its pH is worked out."""
        minerals = dict(water.minerals)
        for name in (each for each in amounts if each in minerals):
            minerals[name] = minerals[name] + amounts[name]
            if name in MINERALS:
                self.added[name] = self.added.get(name, 0) + water.flow * MINERAL_KEYS[name][1] * amounts[name]
        return replace(water, minerals=minerals)

    def discharge(self, water: StreamState, name: str = "outlet") -> None:
        port = self.outlets[name] = self._add_port(name if name == "outlet" else f"outlet_{name}")
        water = self._as_it_leaves(water)
        solutes = {each: water.solutes[each] for each in self.solutes}
        properties = {each: water.properties[each] for each in self.stream_properties}
        self._fill(port, replace(water, solutes=solutes, properties=properties))  # in the port's order

    def _as_it_leaves(self, water: StreamState) -> StreamState:
        inlet = self.inlets["inlet"].water if "inlet" in self.inlets else None
        if inlet:
            water = replace(water, properties=inlet.properties | water.properties)
        if self.minerals and inlet:
            water = with_minerals_of(inlet, water)
        if self.settings.get("relaxed") and inlet:
            untouched = self.untouched or inlet
            if self.minerals:
                untouched = with_minerals_of(inlet, untouched)
            water = partly_treated(untouched, water, self.share_built, self.settings["relaxed"])
        if self.minerals and self.inlets and (self._acidity or not inlet or not is_undisturbed(inlet, water)):
            water = at_equilibrium(self, water, self.leaving_acidity())
        return water

    def leaving_acidity(self) -> Acidity:
        self._acidity = self._acidity or Acidity(self, "leaving")
        return self._acidity

    def leaving_ph(self, water: StreamState) -> Value:
        """The pH at the outlet, for equations that come before `discharge`. With no alkalinity, the inlet's."""
        return self.leaving_acidity().ph if self.minerals else water.ph

    def carbonate_effects(self) -> Effects:
        """`discharge` computes the pH and the free CO2 of water whose alkalinity is known."""
        if not self.minerals:
            return {}
        minerals = [name for name in MINERALS if name in self.minerals]
        from_the_totals = Modelled(at_outlet=(PH, CO2, TEMPERATURE, *minerals, *IONISING))
        return {PH: from_the_totals, CO2: from_the_totals, **dict.fromkeys(minerals, Modelled())}

    def throughput(self, water: StreamState) -> Value:
        """The flow, kept just above zero so that loadings and their powers stay defined."""
        return self.let_step("working_flow", smooth_max(water.flow, 0, 1e-10), (TINY, HUGE))

    def _add_stream_outputs(self) -> None:
        balance = {"removed_mg_per_s": self.removed, "formed_mg_per_s": self.formed, "added_mg_per_s": self.added}
        self.outputs |= {key: dict(rates) for key, rates in balance.items() if rates}
        for single, several, ports in (("inlet", "inlets", self.inlets), ("outlet", "outlets", self.outlets)):
            if single in ports:
                self.outputs[single] = ports[single].water.outputs()
            elif ports:
                self.outputs[several] = {name: port.water.outputs() for name, port in ports.items()}
