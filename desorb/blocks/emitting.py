"""A unit that gives off solutes to the air: their treatment, their limits and their dangers."""

from collections.abc import Iterator
from typing import TypedDict

from desorb.blocks import hazards
from desorb.blocks.air_levels import by_mass
from desorb.blocks.context import AddedSettings, Context, Report
from desorb.blocks.equations import Limit
from desorb.blocks.off_gas import CEILINGS, OFF_GAS, dilution_at, dilution_curve, on_the_ground, rise_at_grade
from desorb.blocks.restrictions import Restriction
from desorb.blocks.streams import StreamState, with_total
from desorb.blocks.unit import Unit
from desorb.core import dimensions as dim
from desorb.core.algebra import Value
from desorb.core.batching import greatest
from desorb.core.errors import CaseError
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code
from desorb.properties import dispersion
from desorb.properties.compounds import CO2, RADON, THMS, TTHM, Compound
from desorb.properties.fluids import air_density

_UNTREATED = (CO2, RADON, "methane")  # taken to pass through carbon and an oxidiser
_AIR_HEAT_CAPACITY = 1005.0  # J/kg/K

PLUME_OUTSIDE_CURVES = Code(
    "plume_outside_curves",
    "caveat",
    "the plume is worst {distance} away, outside Briggs's curves ({low:bare} to {high}). Confirm the limit on the "
    "ground "
    "with a dispersion model.",
    clause="has a plume that is worst outside the range of its curves",
)
TREATMENT_EFFICIENCY_ASSUMED = Code(
    "treatment_efficiency_assumed",
    "caveat",
    "its off-gas is limited, and the treatment is assumed to remove {share:.0%} of every solute. Give the supplier's "
    "`off_gas.efficiency`.",
    clause="has its off-gas treated at an assumed efficiency",
)
TOWER_IS_ITS_OWN_STACK = Code(
    "tower_is_its_own_stack",
    "warning",
    "its own height lifts the plume, so some packing may be bought only for the limit on the ground. Try a taller "
    "`off_gas.stack_height`.",
)
GROUND_LIMIT_ON_ASSUMED_STACK = Code(
    "ground_limit_on_assumed_stack",
    "caveat",
    "the limit on the ground is met from a stack of the default height, {height}, but not from a vent near the ground. "
    "Give `off_gas.stack_height`.",
    clause="meets its limit on the ground from a stack whose height is assumed",
)


class EmittingSettings(TypedDict):
    compounds: dict[str, Compound]  # the volatile solutes
    dilution: Settings | None  # the curve that a limit on the ground needs


class Emitting(Unit):
    """Its `fields` include `"off_gas": OFF_GAS`."""

    resolved = AddedSettings[EmittingSettings]()

    @classmethod
    def has_air_flow(cls, settings: Settings) -> bool:
        """False when the unit stands open to the air, with no stream that could be ducted."""
        return True

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        off_gas = dict(settings["off_gas"])
        for key in CEILINGS:
            ceilings = context.species.named(off_gas[key], "off_gas", key, total=True)
            if absent := sorted(ceilings.keys() - {TTHM, *context.species.compounds}):
                problem = f"no {absent[0]} leaves this water. Remove the limit, or add it to a feed."
                raise CaseError(problem, ("off_gas", key))
            off_gas[key] = by_mass(ceilings, context, "off_gas", key)
        needs_a_duct = off_gas["treatment"] != "none" or off_gas["max_stack_concentration"]
        if needs_a_duct and not cls.has_air_flow(settings):
            problem = "this unit has no air stream to treat or sample. Give it `ventilation`, or remove that key."
            raise CaseError(problem, ("off_gas",))
        curve = None
        if off_gas["max_ground_concentration"]:
            curve = dilution_curve(off_gas, cls.height_range(settings))
        added = EmittingSettings(compounds=context.species.compounds, dilution=curve)
        return {**settings, "off_gas": off_gas, **added}

    @classmethod
    def restrictions(cls, settings: Settings) -> Iterator[Restriction]:
        off_gas = settings["off_gas"]
        if off_gas["treatment"] == "none" and any(off_gas[key] for key in CEILINGS):
            treated = off_gas | {"treatment": "carbon"}
            yield Restriction("off_gas", "is untreated", treated, lambda _: "carbon", "`treatment: carbon`")

    @classmethod
    def height_range(cls, settings: Settings) -> tuple[float, float]:
        """The least and the most that `overall_height` can be."""
        return 0.0, 0.0

    def overall_height(self) -> Value:
        """Of a tower, whose off-gas leaves no lower than its top; None for other units."""
        return None

    def _emit(self, water: StreamState, lost: dict[str, Value], air_flow: Value, air_brings: dict[str, Value]) -> None:
        """Account for the ug/L that the water loses. `air_brings` holds the ug/m3 in the air supplied."""
        self.removed = {name: water.flow * concentration for name, concentration in lost.items()}
        load = {name: 1e-6 * rate for name, rate in self.removed.items()}  # kg/s
        if air_flow is not None:
            for name, concentration in air_brings.items():
                load[name] = load[name] + 1e-9 * concentration * air_flow
        emitted = with_total(self._treat(water, load, air_flow))
        results = self.outputs["off_gas"] = {"load_kg_per_s": with_total(load), "emission_kg_per_s": emitted}
        if RADON in emitted:
            results["radon_Bq_per_s"] = 1e9 * emitted[RADON] / dim.BECQUEREL
        if (height := self.overall_height()) is not None:
            self.outputs["overall_height_m"] = height
        if air_flow is not None:
            self.outputs["air_flow_m3_per_s"] = air_flow
            results["stack_concentration_ug_per_m3"] = {name: 1e9 * rate / air_flow for name, rate in emitted.items()}
            self._watch_hazards(water, load, air_flow)
        self._hold_to_ceilings(height)

    def _treat(self, water: StreamState, load: dict[str, Value], air_flow: Value) -> dict[str, Value]:
        """The kg/s that are left after any treatment of the off-gas."""
        off_gas = self.symbols["off_gas"]
        if off_gas["treatment"] == "none":
            return load
        treated = [name for name in load if name not in _UNTREATED]
        if off_gas["treatment"] == "carbon":
            self.install("off-gas carbon", "vapour_carbon", air_flow=air_flow)
            adsorbed = sum(load[name] for name in treated) * off_gas["efficiency"]
            self.consumption["carbon"] = adsorbed / off_gas["carbon_loading"]
        else:
            self.install("off-gas oxidiser", "oxidiser", air_flow=air_flow)
            air_mass = air_flow * air_density(water.temperature, water.pressure)
            self.consumption["fuel"] = air_mass * _AIR_HEAT_CAPACITY * off_gas["net_heating"]
        return load | {name: (1 - off_gas["efficiency"]) * load[name] for name in treated}

    def _hold_to_ceilings(self, height: Value) -> None:
        limited = dict(self.outputs["off_gas"])
        if self.resolved["dilution"]:
            dilution = self.let("dilution", dilution_at(height, self.symbols["dilution"]))
            emitted = limited["emission_kg_per_s"]
            limited["ground_concentration_ug_per_m3"] = {name: 1e9 * rate * dilution for name, rate in emitted.items()}
        for key, dimension in CEILINGS.items():
            quantity = key.removeprefix("max_")
            label = quantity.replace("_", " ")
            for name, bound in self.symbols["off_gas"][key].items():
                actual = limited[quantity + dimension.suffix].get(name, 0.0)
                self.require(Limit(f"{name} {label}", actual, bound, True, "quality", dimension.unit))

    def _richest_over_mean(self, name: str) -> Value:
        """A gas's level in the air that holds most of it, over its level in all the air."""
        return 1

    def _watch_hazards(self, water: StreamState, load: dict[str, Value], air_flow: Value) -> None:
        """The search keeps methane safe. Sulfide is only warned of, since sour wells have their off-gas scrubbed."""
        shares = {
            name: hazards.share_of_air(name, load[name], air_flow, water) * self._richest_over_mean(name)
            for name in hazards.HAZARDS
            if name in load
        }
        if shares:
            self.outputs["off_gas"]["richest_share"] = shares
        air = self.variables_behind("air_to_water", "air_flow", "ventilation", "ventilation_flow")
        if hazards.METHANE in shares and air:
            percent = 100 * shares[hazards.METHANE]
            most = 100 * hazards.HAZARDS[hazards.METHANE].most
            self.require(Limit("methane in the off-gas", percent, most, True, "engineering", "%"), air)

    def describe(self, report: Report, details: bool) -> None:
        emitted = report["off_gas"]["emission_kg_per_s"]
        report["off_gas"] |= on_the_ground(self.settings["off_gas"], report.get("overall_height_m", 0.0), emitted)

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        yield from hazards.diagnose(report["off_gas"].get("richest_share", {}))
        off_gas = self.settings["off_gas"]
        is_assumed = off_gas["treatment"] != "none" and OFF_GAS.fields["efficiency"].was_left_out(off_gas["efficiency"])
        if is_assumed and any(off_gas[key] for key in CEILINGS):
            yield TREATMENT_EFFICIENCY_ASSUMED(share=off_gas["efficiency"])
        if off_gas["max_ground_concentration"]:
            low, high = dispersion.BRIGGS_DISTANCES
            distance = report["off_gas"]["worst_distance_m"]
            if not low <= distance <= high:
                yield PLUME_OUTSIDE_CURVES(distance_m=distance, low_m=low, high_m=high)
            lowest, _ = self.height_range(self.settings)
            if report.get("overall_height_m", 0.0) > 1.01 * greatest([off_gas["stack_height"], lowest]):
                yield TOWER_IS_ITS_OWN_STACK()
            if self._rests_on_the_default_stack(report):
                yield GROUND_LIMIT_ON_ASSUMED_STACK(height_m=self.settings["off_gas"]["stack_height"])

    def _rests_on_the_default_stack(self, report: Report) -> bool:
        off_gas = self.settings["off_gas"]
        if report.get("overall_height_m", 0.0) >= off_gas["stack_height"]:
            return False
        levels = report["off_gas"]["ground_concentration_ug_per_m3"]
        rise = rise_at_grade(off_gas)
        ceilings = off_gas["max_ground_concentration"].items()
        return rise > 1 and any(rise * levels.get(name, 0) > most for name, most in ceilings)

    def limited_properties(self) -> dict[str, list[str]]:
        names = (name for key in CEILINGS for name in self.settings["off_gas"][key])
        return {f"{name} in the off-gas": list(THMS) if name == TTHM else [name] for name in names}
