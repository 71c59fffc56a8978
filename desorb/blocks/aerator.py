"""What all aerating units share: volatile solutes pass from the water to an off-gas."""

from collections.abc import Iterator
from dataclasses import replace

from desorb.blocks import scale, sulfide
from desorb.blocks.context import Assumed, Report
from desorb.blocks.effects import PH, TEMPERATURE, Effects, Modelled, NotModelled, Unchanged
from desorb.blocks.emitting import Emitting
from desorb.blocks.equations import Limit
from desorb.blocks.ph_profile import Contact, PhProfile, Transfer, neutral_share
from desorb.blocks.streams import StreamState
from desorb.core.algebra import Value, smooth_min
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code, Omission, quantity
from desorb.properties import hydraulics
from desorb.properties.chemistry import chloramine_henry, chlorine_henry
from desorb.properties.chlorination import UV254
from desorb.properties.compounds import CHLORAMINE, CO2, H2S, IONISING, NON_VOLATILE, TTHM
from desorb.properties.fluids import GAS_CONSTANT

PH_NOT_FOLLOWED = Omission(
    "ph_not_followed",
    "note",
    "the pH is taken to stay at the inlet's, but it rises as CO2 leaves.[ Give the feed's `{setting}`.]",
    clause="is taken not to raise the pH",
)
SULFIDE_AT_FIXED_PH = Omission(
    "sulfide_at_fixed_ph",
    "caveat",
    "the pH is taken to stay at the inlet's, but it rises as CO2 and H2S leave, and then far less sulfide strips."
    "[ Give the feed's `{setting}`.]",
    clause="strips sulfide at a pH that is assumed not to rise",
)
CHLORINE_STRIPS = Omission(
    "chlorine_strips",
    "warning",
    "chlorine is carried through unchanged, but this much air could take up to {most:.0%} of it.",
    clause="is taken to strip no chlorine",
)
AIR_SATURATES = Code(
    "air_saturates",
    "note",
    "At an air-to-water ratio of {air_to_water}, '{unit}' has a stripping factor under 1 for {solutes} "
    "({factors}): the air saturates, however tall the column.",
    keys=("message",),
)
SULFIDE_IS_IONISED = Code(
    "sulfide_is_ionised",
    "note",
    "The water leaves '{unit}' at pH {pH:.2f}, where little sulfide is H2S. Dose acid first.",
    keys=("message",),
)
_SLIGHT_LOSS = 0.05  # of the chlorine; assumed


def _removal(entering: float, leaving: float) -> float | None:
    return round(1 - leaving / entering, 14) if entering > 0 else None


class Aerator(Emitting):
    """A unit that strips volatile solutes. Its `fields` include `"off_gas": OFF_GAS`.

    Args:
        species: The solutes' names, or a `Species`.
        settings: The keys that its `fields` declare.
    """

    removes = True
    opens_to_air = True

    def henry_constants(self, water: StreamState) -> dict[str, Value]:
        """Those of sulfide and ammonia are over their totals, at the pH with which the water leaves."""
        constants = {name: each.henry(water.temperature, water.ph) for name, each in self.symbols["compounds"].items()}
        for name in IONISING:
            if name not in constants or not self.minerals:
                continue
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
        if not self.minerals or self.resolved["compounds"].keys().isdisjoint(IONISING):
            return None
        return self.contact(water).countercurrent(self.symbols["air_to_water"], transfer_units)

    def air_supply(self, flow: Value) -> Value:
        """m3/s of air, from `air_flow` if the case gives it and else from `air_to_water`."""
        if self.settings["air_flow"]:
            self.express("air_to_water", self.symbols["air_flow"] / flow, through="air_flow")
            self.start_at("air_flow", 30 * flow)
        return flow * self.symbols["air_to_water"]

    def keep_buyable(self, name: str, duty: Value, smallest: Value, reachable: Value, *settings: str) -> None:
        """Hold a machine to the smallest that is sold, if these settings leave it wholly to the search.

        A bench-scale flow could not take so much, and is asked only for what is `reachable`.
        """
        given = [self.settings[each] for each in settings if self.settings[each]]
        if all(each.is_open and not each.high_given for each in given):
            bound = smooth_min(smallest, reachable, 1e-9)
            self.require(Limit(name, duty, bound, False, "engineering", "m3/s"), self.variables_behind(*settings))

    def drive_air(self, label: str, air_power: Value, count: Value = 1) -> Value:
        """The W that `count` equal machines draw. `label` is `fan` or `blower`, as in the efficiency setting."""
        key = f"{label}_efficiency"
        efficiency = self.symbols[key] if self.settings[key] else hydraulics.fan_efficiency(air_power / count)
        self.outputs[key] = efficiency = self.let_step(f"{label}_overall_efficiency", efficiency, (1e-3, 1.001))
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
        if course:
            remaining = remaining | course.remaining
            if course.remaining:
                self.outputs["pH_by_step"] = {str(step): ph for step, ph in enumerate(course.ph_by_step, 1)}
        remaining = self.let_each("remaining", remaining)
        in_air = (
            name
            for name in remaining
            if name in self.resolved["compounds"] and self.resolved["compounds"][name].in_air is not None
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

    def describe(self, report: Report, details: bool) -> None:
        inlet = report["inlet"]["solutes_ug_per_L"]
        outlet = report["outlet"]["solutes_ug_per_L"]
        before = report.get("without_removal_ug_per_L", inlet)  # an existing tank forms its THMs with or without air
        volatile = (*self.resolved["compounds"], TTHM)
        report["removal"] = {name: _removal(before[name], outlet[name]) for name in volatile}
        super().describe(report, details)
        flow = report["inlet"]["flow_m3_per_s"]
        if "chlorine" in inlet and "air_flow_m3_per_s" in report and flow > 0:
            henry = chlorine_henry(report["outlet"]["pH"], report["inlet"]["temperature_K"])
            report["chlorine_loss_at_most"] = min(1.0, henry * report["air_flow_m3_per_s"] / flow)
            if inlet.get(CHLORAMINE) and CHLORAMINE not in self.removed:
                henry = chloramine_henry(report["inlet"]["temperature_K"])
                report["chloramine_loss_at_most"] = min(1.0, henry * report["air_flow_m3_per_s"] / flow)

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        yield from scale.diagnose(report)
        yield from sulfide.diagnose(report)
        yield from super().diagnose(report)

    def effects(self, report: Report) -> Effects:
        effects: Effects = dict.fromkeys((*NON_VOLATILE, UV254), Unchanged("it does not strip"))
        effects[TEMPERATURE] = Unchanged("the air holds little heat beside the water")
        for name in self.removed:
            conditions = (TEMPERATURE, PH) if name in (CO2, *IONISING) else (TEMPERATURE,)
            effects[name] = Modelled(at_outlet=conditions)
        if (loss := report.get("chlorine_loss_at_most", 0)) > _SLIGHT_LOSS:
            effects["chlorine"] = NotModelled(CHLORINE_STRIPS(most=loss))
        else:
            effects["chlorine"] = Unchanged("little of it strips")
        if (loss := report.get("chloramine_loss_at_most", 0)) > _SLIGHT_LOSS:
            effects[CHLORAMINE] = NotModelled(CHLORINE_STRIPS(most=loss))
        remedy = None if self.settings.get("in_network") else "alkalinity"  # a network never follows the pH
        if self.minerals:
            effects |= self.carbonate_effects()
        elif report["inlet"]["solutes_ug_per_L"].get(H2S, 0) > 0:
            effects[PH] = NotModelled(SULFIDE_AT_FIXED_PH(setting=remedy))
        else:
            effects[PH] = NotModelled(PH_NOT_FOLLOWED(setting=remedy))
        return effects

    def pinches(self, report: Report) -> Iterator[Diagnostic]:
        factors = report.get("stripping_factor")
        if not isinstance(factors, dict):
            return
        present = report["inlet"]["solutes_ug_per_L"]
        low = {name: quantity(factor) for name, factor in factors.items() if factor < 1 and present[name] > 0}
        if low:
            yield AIR_SATURATES(air_to_water=report["air_to_water"], solutes=list(low), factors=low.values())
        if H2S in low:
            yield SULFIDE_IS_IONISED(pH=report["outlet"]["pH"])

    def extra_assumptions(self, report: Report) -> Iterator[Assumed]:
        if not self.minerals:
            yield "pH", "unchanged by aeration", "assumption; with the feed's `alkalinity` it is computed"
        for label in self.power:
            key = f"{label}_efficiency"
            if key in self.outputs and not self.settings[key]:
                yield key, f"{report[key]:.2f}", "by size, from EU Regulation 327/2011 for fans"
