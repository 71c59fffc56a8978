"""What all aerating units share: volatile solutes pass from the water to an off-gas."""

from collections.abc import Iterator
from dataclasses import replace

from desorb.blocks import hazards, scale
from desorb.blocks.air_levels import by_mass
from desorb.blocks.equations import Limit
from desorb.blocks.off_gas import CEILINGS, dilution_at, dilution_curve, on_the_ground
from desorb.blocks.ph_profile import Contact, PhProfile, Transfer, neutral_share
from desorb.blocks.streams import StreamState, with_total
from desorb.blocks.unit import Context, Report, Unit
from desorb.core import dimensions as dim
from desorb.core.algebra import Value
from desorb.core.design import Design
from desorb.core.errors import CaseError
from desorb.core.fields import Flag, Number, Settings
from desorb.properties import dispersion, hydraulics
from desorb.properties.chemistry import chlorine_henry
from desorb.properties.compounds import CO2, H2S, IONISING, RADON, TTHM
from desorb.properties.fluids import GAS_CONSTANT, air_density

ASAP = "EPA ASAP's examples"
_BY_SIZE = "Left out: it rises with size, from 0.35 to 0.62."
BLOWER_EFFICIENCY = Number(doc=f"Efficiency of blower and motor together. {_BY_SIZE}", most=1, least=0.01)
PUMP_EFFICIENCY = Number(doc="Efficiency of pump and motor together.", most=1, least=0.01, default=0.8, source=ASAP)
FAN_EFFICIENCY = Number(doc=f"Efficiency of fan and motor together. {_BY_SIZE}", most=1, least=0.01)
EXISTING = Flag(doc="The tank stands already, so only what goes into it is priced.", default=False)
AIR_FLOW = Design(
    doc="Air to all duty units together, as it flows at the site, in place of `air_to_water`.",
    dimension=dim.FLOW,
    limits=(1e-5, 1e4),
    optional=True,
    operating=True,
)
_UNTREATED = (CO2, RADON, "methane")  # taken to pass through carbon and an oxidiser
_AIR_HEAT_CAPACITY = 1005.0  # J/kg/K


class Aerator(Unit):
    """A unit that strips volatile solutes. Its `fields` include `"off_gas": OFF_GAS`."""

    removes = True

    @classmethod
    def has_air_flow(cls, settings: Settings) -> bool:
        """False when the unit stands open to the air, with no stream that could be ducted."""
        return True

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        off_gas = dict(settings["off_gas"])
        for key in CEILINGS:
            off_gas[key] = context.species.named(off_gas[key], "off_gas", key, total=True)
            for name in off_gas[key].keys() - {TTHM, *context.species.compounds}:
                raise CaseError(
                    f"no {name} leaves this water. Remove the limit, or add it to a feed.", ("off_gas", key)
                )
            off_gas[key] = by_mass(off_gas[key], context, "off_gas", key)
        if not cls.has_air_flow(settings) and (off_gas["treatment"] != "none" or off_gas["max_stack_concentration"]):
            problem = "this unit has no air stream to treat or sample. Give it `ventilation`, or remove that key."
            raise CaseError(problem, ("off_gas",))
        curve = dilution_curve(off_gas, cls.height_range(settings)) if off_gas["max_ground_concentration"] else None
        return settings | {"off_gas": off_gas, "compounds": context.species.compounds, "dilution": curve}

    @classmethod
    def height_range(cls, settings: Settings) -> tuple[float, float]:
        """The least and the most that `overall_height` can be."""
        return 0.0, 0.0

    def overall_height(self) -> Value:
        """Of a tower, whose off-gas leaves no lower than its top; None for other units."""
        return None

    def henry_constants(self, water: StreamState) -> dict[str, Value]:
        """Those of sulfide and ammonia are over their totals, at the pH with which the water leaves."""
        constants = {name: each.henry(water.temperature, water.ph) for name, each in self.symbols["compounds"].items()}
        for name in (name for name in IONISING if name in constants and self.minerals):
            share = neutral_share(name, water.constants, self.leaving_acidity().hydrogen)
            constants[name] = share * self.symbols["compounds"][name].neutral_henry(water.temperature)
        self.outputs["henry"] = self.let_each_positive("henry", constants, (1e-15, 1e6))
        return self.outputs["henry"]

    def _in_clean_air(self, name: str, water: StreamState) -> tuple[Value, Value]:
        """A gas's ug/m3 in the air, and the ug/L of water in equilibrium with that."""
        gas = self.symbols["compounds"][name]
        level = 1e6 * gas.in_air * gas.molar_mass * water.pressure / (GAS_CONSTANT * water.temperature)
        return level, level / 1000 / gas.henry(water.temperature, water.ph)

    def contact(self, water: StreamState) -> Contact:
        return Contact(self, water, self.symbols["compounds"], self._in_clean_air(CO2, water)[1])

    def countercurrent_ph_profile(self, water: StreamState, transfer_units: Transfer) -> PhProfile | None:
        """What `strip` needs where the pH on the way matters."""
        if not self.minerals or self.settings["compounds"].keys().isdisjoint(IONISING):
            return None
        return self.contact(water).countercurrent(self.symbols["air_to_water"], transfer_units)

    def air_supply(self, flow: Value) -> Value:
        """m3/s of air, from `air_flow` if the case gives it and else from `air_to_water`."""
        if self.settings["air_flow"]:
            self.express("air_to_water", self.symbols["air_flow"] / flow, through="air_flow")
            self.start_at("air_flow", 30 * flow)
        return flow * self.symbols["air_to_water"]

    def drive_air(self, label: str, air_power: Value, count: Value = 1) -> Value:
        """The W that `count` equal machines draw. `label` is `fan` or `blower`, as in the efficiency setting."""
        key = f"{label}_efficiency"
        efficiency = self.symbols[key] if self.settings[key] else hydraulics.fan_efficiency(air_power / count)
        self.outputs[key] = efficiency = self.let(f"{label}_overall_efficiency", efficiency)
        self.power[label] = air_power / efficiency
        return self.power[label]

    def strip(
        self,
        water: StreamState,
        remaining: dict[str, Value],
        air_flow: Value = None,
        inlet_air: dict[str, tuple[Value, Value]] | None = None,
        forming: dict[str, tuple[Value, Value]] | None = None,
        course: PhProfile | None = None,
    ) -> None:
        """Discharge the water with the share `remaining` of each solute; the rest joins `air_flow` (m3/s).

        `inlet_air` holds a solute's ug/m3 in the air supplied, and the ug/L of water in equilibrium with it.
        `forming` holds the ug/L of a solute that form in the unit, and the share of those that stays in the water.
        """
        remaining = self.let_each("remaining", remaining | (course.remaining if course else {}))
        in_air = (
            name
            for name in remaining
            if name in self.settings["compounds"] and self.settings["compounds"][name].in_air is not None
        )
        inlet_air = {name: self._in_clean_air(name, water) for name in in_air} | (inlet_air or {})
        solutes = dict(water.solutes)
        lost = {}
        for name, share in remaining.items():
            floor = inlet_air[name][1] if name in inlet_air else 0
            solutes[name] = floor + (water.solutes[name] - floor) * share
            lost[name] = (water.solutes[name] - floor) * (1 - share)
        if course and course.dioxide_lost is not None:
            solutes[CO2] = water.solutes[CO2] - course.dioxide_lost
            lost[CO2] = course.dioxide_lost
        for name, (amount, share) in (forming or {}).items():
            solutes[name] = solutes[name] + amount * share
            lost[name] = lost[name] + amount * (1 - share)
        self._emit(water, lost, air_flow, {name: pair[0] for name, pair in inlet_air.items()})
        self.discharge(replace(water, solutes=solutes))

    def _emit(self, water: StreamState, lost: dict[str, Value], air_flow: Value, air_brings: dict[str, Value]) -> None:
        """Account for what the water loses: the off-gas, its treatment and its limits."""
        off_gas = self.symbols["off_gas"]
        self.removed = {name: water.flow * concentration for name, concentration in lost.items()}
        load = {name: 1e-6 * rate for name, rate in self.removed.items()}
        if air_flow is not None:
            for name, concentration in air_brings.items():
                load[name] = load[name] + 1e-9 * concentration * air_flow
        treated = [name for name in load if name not in _UNTREATED and off_gas["treatment"] != "none"]
        if off_gas["treatment"] == "carbon":
            self.install("off-gas carbon", "vapour_carbon", air_flow=air_flow)
            self.consumption["carbon"] = (
                sum(load[name] for name in treated) * off_gas["efficiency"] / off_gas["carbon_loading"]
            )
        elif off_gas["treatment"] == "catalytic_oxidation":
            self.install("off-gas oxidiser", "oxidiser", air_flow=air_flow)
            air_mass = air_flow * air_density(water.temperature, water.pressure)
            self.consumption["fuel"] = air_mass * _AIR_HEAT_CAPACITY * off_gas["net_heating"]

        emitted = with_total(load | {name: (1 - off_gas["efficiency"]) * load[name] for name in treated})
        results = self.outputs["off_gas"] = {"load_kg_per_s": with_total(load), "emission_kg_per_s": emitted}
        if RADON in emitted:
            results["radon_Bq_per_s"] = 1e9 * emitted[RADON] / dim.BECQUEREL
        if (height := self.overall_height()) is not None:
            self.outputs["overall_height_m"] = height
        if air_flow is not None:
            self.outputs["air_flow_m3_per_s"] = air_flow
            results["stack_concentration_ug_per_m3"] = {name: 1e9 * rate / air_flow for name, rate in emitted.items()}
            self._watch_hazards(water, load, air_flow)
        limited = dict(results)
        if self.settings["dilution"]:
            dilution = self.let("dilution", dilution_at(height, self.symbols["dilution"]))
            limited["ground_concentration_ug_per_m3"] = {name: 1e9 * rate * dilution for name, rate in emitted.items()}
        for key, dimension in CEILINGS.items():
            quantity = key.removeprefix("max_")
            for name, bound in off_gas[key].items():
                actual = limited[quantity + dimension.suffix].get(name, 0.0)
                label = quantity.replace("_", " ")
                self.require(Limit(f"{name} {label}", actual, bound, True, "quality", dimension.unit))

    def _richest_over_mean(self, name: str) -> Value:
        """A gas's level in the air that holds most of it, over its level in all the air."""
        return 1

    def _watch_hazards(self, water: StreamState, load: dict[str, Value], air_flow: Value) -> None:
        """The search keeps methane safe. Sulfide is only warned of, since sour wells have their off-gas scrubbed."""
        for name in (name for name in hazards.HAZARDS if name in load):
            share = hazards.share_of_air(name, load[name], air_flow, water) * self._richest_over_mean(name)
            self.outputs["off_gas"].setdefault("richest_share", {})[name] = share
            air = self.variables_behind("air_to_water", "air_flow", "ventilation", "ventilation_flow")
            if name == hazards.METHANE and air:
                most = hazards.HAZARDS[name].most
                self.require(Limit("methane in the off-gas", 100 * share, 100 * most, True, "engineering", "%"), air)

    def describe(self, report: Report, details: bool) -> None:
        inlet = report["inlet"]["solutes_ug_per_L"]
        outlet = report["outlet"]["solutes_ug_per_L"]
        volatile = (*self.settings["compounds"], TTHM)
        report["removal"] = {
            name: round(1 - outlet[name] / inlet[name], 14) if inlet[name] > 0 else None for name in volatile
        }
        emitted = report["off_gas"]["emission_kg_per_s"]
        report["off_gas"] |= on_the_ground(self.settings["off_gas"], report.get("overall_height_m", 0.0), emitted)
        flow = report["inlet"]["flow_m3_per_s"]
        if "chlorine" in inlet and "air_flow_m3_per_s" in report and flow > 0:
            henry = chlorine_henry(report["outlet"]["pH"], report["inlet"]["temperature_K"])
            report["chlorine_loss_at_most"] = min(1.0, henry * report["air_flow_m3_per_s"] / flow)

    def review(self, report: Report) -> Iterator[str]:
        yield from scale.review(report)
        if self._holds_the_ph(report):
            yield (
                "the pH is taken to stay at the inlet's, but it rises as CO2 and H2S leave, and then far less sulfide "
                "strips. Give the feed's `alkalinity`."
            )
        yield from (warning for _, warning in hazards.exceeded(report["off_gas"].get("richest_share", {})))
        if report.get("chlorine_loss_at_most", 0) > 0.05:
            most = report["chlorine_loss_at_most"]
            yield f"chlorine is carried through unchanged, but this much air could take up to {most:.0%} of it."
        if self.settings["off_gas"]["max_ground_concentration"]:
            low, high = dispersion.BRIGGS_DISTANCES
            distance = report["off_gas"]["worst_distance_m"]
            if not low <= distance <= high:
                yield f"the plume is worst {distance:.0f} m away, outside Briggs's curves ({low:g} to {high:g} m)."

    def _holds_the_ph(self, report: Report) -> bool:
        return not self.minerals and report["inlet"]["solutes_ug_per_L"].get(H2S, 0) > 0

    def caveats(self, report: Report) -> Iterator[str]:
        if self._holds_the_ph(report):
            yield "strips sulfide at a pH that is assumed not to rise"
        for name, _ in hazards.exceeded(report["off_gas"].get("richest_share", {})):
            yield f"gives off a dangerous level of {name}"

    def extra_assumptions(self, report: Report) -> Iterator[tuple[str, str, str]]:
        if not self.minerals:
            yield "pH", "unchanged by aeration", "assumption; with the feed's `alkalinity` it is computed"
        for key in (f"{label}_efficiency" for label in self.power):
            if key in self.outputs and not self.settings[key]:
                yield key, f"{report[key]:.2f}", "by size, from EU Regulation 327/2011 for fans"
