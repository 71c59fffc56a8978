"""Ammonia stripping towers (Huang & Shang)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pyomo.core as pyo

from desorb.blocks.aerator import Aerator
from desorb.blocks.as_built import AsBuiltSetting, largest
from desorb.blocks.buffering import held_constants
from desorb.blocks.chemicals import CHEMICALS, dosed
from desorb.blocks.context import AddedSettings, Context, Report, one_of
from desorb.blocks.effects import PH, TEMPERATURE, Effects, Modelled, NotModelled, add_omission
from desorb.blocks.emitting import EmittingSettings
from desorb.blocks.registry import register
from desorb.blocks.streams import StreamState
from desorb.core import dimensions as dim
from desorb.core.algebra import Value, bisect, exp, log, magnitude, saturation, smooth_max, smooth_min
from desorb.core.errors import CaseError
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.properties import carbonate, contactors
from desorb.properties.chemistry import free_ammonia
from desorb.properties.compounds import AMMONIA, CO2, Compound
from desorb.properties.fluids import ATMOSPHERE, FREEZING, air_density, water_density
from desorb.units.ammonia_tower import checks
from desorb.units.ammonia_tower.settings import FIELDS, height_and_stages, titrated_dose


def handbook_henry(temperature: Value) -> Value:
    """Mole fraction of NH3 in air over that in water, at 1 atm.

    >>> round(handbook_henry((85 + 459.67) / 1.8), 4)
    1.0287
    """
    return 0.1117 * exp(0.02612 * (1.8 * temperature - 459.67))


class TowerSettings(EmittingSettings):
    titrated_dose: float | None  # ug/L of lime, read from the case's titration


@register
class AmmoniaTower(Aerator):
    """A tower that strips ammonia with much air at high pH."""

    kind = "ammonia_tower"
    governing_equations = (
        "A = free share of ammonia x H x G / L",
        "transfer units = packing in the air's path / htu, countercurrent or in unmixed cross-flow",
    )
    summary = "a {arrangement} ammonia tower of {plan_area_m2}, with {height_m} of packing"
    fields = FIELDS
    resolved = AddedSettings[TowerSettings]()

    @classmethod
    def summary_of(cls, result: UnitKeys) -> str:
        if result.get("stages", 1) == 1:
            return cls.summary
        return "{stages} {arrangement} ammonia towers in series, each of {plan_area_m2}, with {height_m} of packing"

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        if "ammonia" not in context.species.names:
            raise CaseError("the water carries no ammonia. Add it, as N, to the feed's `solutes`.")
        one_of(settings, "liquid_loading", "plan_area")
        one_of(settings, "gas_to_liquid", "air_flow")
        return super().resolve(settings | height_and_stages(settings), context) | {
            "titrated_dose": titrated_dose(settings, bool(context.species.minerals))
        }

    @classmethod
    def as_built_settings(cls, settings: Settings, periods: Sequence[UnitKeys]) -> Iterator[AsBuiltSetting]:
        yield AsBuiltSetting("liquid_loading", "plan_area", largest(periods, "plan_area", dim.AREA))
        yield AsBuiltSetting("gas_to_liquid", "air_flow", largest(periods, "air_flow", dim.FLOW))

    @classmethod
    def transfer_setting(cls, settings: Settings) -> tuple[str, float, str]:
        return "transfer_factor", settings["transfer_factor"], ""

    @classmethod
    def height_range(cls, settings: Settings) -> tuple[float, float]:
        return settings["height"].reach

    def overall_height(self) -> Value:
        return self.symbols["height"]

    def _mass_henry(self, ammonia: Compound, temperature: Value, pressure: Value, ph: Value) -> Value:
        """Ammonia per mass of air over total ammonia per mass of water, at equilibrium."""
        if self.settings["henry"] == "handbook":
            return free_ammonia(ph, temperature) * handbook_henry(temperature) * 18 / 29 * ATMOSPHERE / pressure
        return ammonia.henry(temperature, ph) * water_density(temperature) / air_density(temperature, pressure)

    def _remaining(self, factor: Value, across: Value, down: Value) -> Value:
        if self.settings["arrangement"] == "crosscurrent":
            return contactors.crosscurrent(across, down)
        return contactors.countercurrent(factor, down)

    def _cooled(self, warm: Value) -> tuple[Value, Value]:
        """The water's mean temperature over the height, and its temperature at the bottom."""
        if not self.settings["wet_bulb"]:
            return warm, warm
        coldest = smooth_max(smooth_min(self.symbols["wet_bulb"], warm, 0.01), FREEZING, 0.01)
        if not self.settings["cooling_htu"]:
            return coldest, coldest
        units = self.symbols["stages"] * self.symbols["height"] / self.symbols["cooling_htu"]
        return coldest + (warm - coldest) * saturation(units) / units, coldest + (warm - coldest) * exp(-units)

    def build(self) -> None:
        symbols = self.symbols
        water = self.receive()
        flow = self.throughput(water)
        ratio = symbols["gas_to_liquid"]
        limed = self._lime(water, flow)
        ph = self.leaving_ph(limed) if self.minerals else limed.ph
        cooled, leaving = self._cooled(water.temperature)
        mean = self.mean_temperature = pyo.Var(bounds=self.inlet.temperature.bounds, initialize=293.15)
        self.define(mean, cooled)
        henry = self._mass_henry(symbols["compounds"]["ammonia"], mean, water.pressure, ph)
        factor = self.let("stripping_factor", henry * ratio)
        htu = symbols["htu"] / symbols["transfer_factor"]
        if self.settings["htu_at"]:
            htu = htu * (ratio / symbols["htu_at"]) ** symbols["htu_exponent"]
        after_one = self._remaining(factor, *self._transfer_units(factor, htu))
        remaining = exp(symbols["stages"] * log(magnitude(after_one)))
        plan = self._plan(flow * water_density(water.temperature))
        air_flow, drop = self._draught(plan, air_density(mean, water.pressure))
        self.strip(replace(limed, temperature=leaving), {"ammonia": remaining}, air_flow)

        self._equip(water, plan, air_flow, drop)
        self.start_at("height", 7.0)
        self.start_at("stages", 2.0)
        self.outputs |= {
            "pH": ph,
            "free_ammonia": free_ammonia(ph, mean),
            "mean_temperature_K": mean,
            "stripping_factor": factor,
            "working_htu_m": htu,
            "plan_area_m2": plan,
            "length_m": plan / symbols["width"],
            "pressure_drop_Pa": drop,
        }

    def _transfer_units(self, factor: Value, htu: Value) -> tuple[Value, Value]:
        """Across a section and down it, as variables, so that the long crosscurrent series refers to nothing deeper."""
        across = self.positive("units_across")
        down = self.positive("units_down")
        self.define(across, self.symbols["width"] / 2 / htu)
        self.define(down, factor * self.symbols["height"] / htu)
        return across, down

    def _plan(self, mass_flow: Value) -> Value:
        if self.settings["plan_area"]:
            self.express("liquid_loading", mass_flow / self.symbols["plan_area"], through="plan_area")
            self.start_at("plan_area", mass_flow)
        return mass_flow / self.symbols["liquid_loading"]

    def _draught(self, plan: Value, density: Value) -> tuple[Value, Value]:
        """The flow of air, and the pressure that it loses."""
        symbols = self.symbols
        path = symbols["width"] / 2 if self.settings["arrangement"] == "crosscurrent" else symbols["height"]
        face = symbols["stages"] * plan * symbols["height"] / path  # the packed volume over the path
        if self.settings["air_flow"]:
            ratio = symbols["air_flow"] * density / face / symbols["liquid_loading"]
            self.express("gas_to_liquid", ratio, through="air_flow")
            self.start_at("air_flow", 3 * face)
        speed = symbols["gas_to_liquid"] * symbols["liquid_loading"] / density
        return speed * face, symbols["velocity_heads"] * path * density * speed**2 / 2

    def _equip(self, water: StreamState, plan: Value, air_flow: Value, drop: Value) -> None:
        symbols = self.symbols
        stages = symbols["stages"]
        drawn = self.drive_air("fan", air_flow * drop, stages)
        self.install("tower", "ammonia_tower", stages, volume=plan * symbols["height"])
        self.install("fans", "fan", stages, air_flow=air_flow / stages, pressure=drop, power=drawn / stages)
        lifted = stages * self.working_flow
        self.install_pump("pump", lifted, symbols["height"], water_density(water.temperature), stages)
        self.needs_site = True

    def _lime(self, water: StreamState, flow: Value) -> StreamState:
        """The water at the top of the tower."""
        symbols = self.symbols
        if not self.settings["pH"]:
            return water
        limed = replace(water, ph=symbols["pH"])
        if self.minerals:
            computed = self.let("lime", smooth_max(self._lime_needed(water), 0, 1.0))
            limed = dosed(self, water, "lime", computed)
        elif self.settings["alkalinity"]:
            conditions = water.solutes["ammonia"], water.ph, symbols["pH"], water.temperature
            computed = smooth_max(carbonate.lime_dose(symbols["alkalinity"], *conditions), 0, 1.0)
        dose = symbols["titrated_dose"] if self.settings["titration"] else computed
        self.outputs["lime_dose_ug_per_L"] = dose
        self.consumption["lime"] = 1e-6 * dose * flow
        self.install("lime feeder", "lime_feeder", mass_rate=smooth_max(self.consumption["lime"], 0, 1e-12))
        return limed

    def _lime_needed(self, water: StreamState) -> Value:
        """ug/L, found again at the ionic strength that a first estimate of it gives."""
        lime = CHEMICALS["lime"]
        hydrogen = 10 ** -self.symbols["pH"]
        first = self.let_positive(
            "rough_lime", smooth_max(water.constants.lime_for(hydrogen, water.totals), 0, 1e-3), (1e-12, 1e6)
        )
        saltier = replace(
            water,
            minerals=water.minerals
            | {"ionic_strength": water.minerals["ionic_strength"] + lime.ionic_strength * first},
        )
        return 1000 * lime.molar_mass * held_constants(self, "limed", saltier).lime_for(hydrogen, water.totals)

    def describe(self, report: Report, details: bool) -> None:
        super().describe(report, details)
        removal = report["removal"]["ammonia"]
        if removal and report["stages"] > 1:
            removal = 1 - (1 - removal) ** (1 / report["stages"])  # in one tower
        inlet = report["inlet"]
        # With the least air, an endless countercurrent tower's off-gas is in equilibrium with its feed.
        report["least_gas_to_liquid"] = removal and removal * report["gas_to_liquid"] / report["stripping_factor"]
        if self.settings["wet_bulb"] and removal and removal < 1:
            ammonia = self.resolved["compounds"]["ammonia"]
            htu = report["working_htu_m"]
            warm = self._mass_henry(ammonia, inlet["temperature_K"], inlet["pressure_Pa"], report["pH"])
            factor = warm * report["gas_to_liquid"]
            across = report["width_m"] / 2 / htu
            report["height_without_cooling_m"] = bisect(
                lambda height: 1 - self._remaining(factor, across, factor * height / htu) - removal,
                1e-3,
                report["height_m"] * 1.001,
            )

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        yield from super().diagnose(report)
        yield from checks.diagnose(report, self.settings)

    def effects(self, report: Report) -> Effects:
        effects = super().effects(report)
        if not self.minerals:
            effects[PH] = Modelled()  # it is a setting, or the inlet's
        add_omission(effects, PH, checks.DIOXIDE_UPTAKE())
        effects[CO2] = effects[PH]
        # A measured HTU already holds the fall in pH down the tower, so the removal rests on the pH at its top.
        effects[AMMONIA] = Modelled(from_inlet=() if self.settings["pH"] else (PH,), at_outlet=(TEMPERATURE,))
        effects[TEMPERATURE] = Modelled() if self.settings["wet_bulb"] else NotModelled(checks.WATER_DOES_NOT_COOL())
        if others := [name for name in self.resolved["compounds"] if name not in (AMMONIA, CO2)]:
            effects |= dict.fromkeys(others, NotModelled(checks.OTHERS_NOT_STRIPPED(solutes=others)))
        return effects

    def pinches(self, report: Report) -> Iterator[Diagnostic]:
        if report["free_ammonia"] < checks.MOSTLY_FREE:
            yield checks.AMMONIA_PINCH(pH=report["pH"], share=report["free_ammonia"])
