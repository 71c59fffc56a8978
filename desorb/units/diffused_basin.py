"""Air bubbled through a tank."""

import math
from collections.abc import Iterator, Sequence

from desorb.blocks.as_built import AsBuiltSetting, largest
from desorb.blocks.basin import BASIN_FIELDS, Basin
from desorb.blocks.context import Context, Report, one_of
from desorb.blocks.machines import AIR_FLOW, BLOWER_EFFICIENCY, TRANSFER_FACTOR
from desorb.blocks.off_gas import OFF_GAS
from desorb.blocks.ph_profile import BATCH_STEPS, Contact, PhProfile
from desorb.blocks.registry import register
from desorb.blocks.streams import StreamState
from desorb.core import dimensions as dim
from desorb.core.algebra import Value, exp, magnitude, saturation
from desorb.core.batching import least
from desorb.core.design import Design, Freedom
from desorb.core.errors import CaseError
from desorb.core.fields import Number, Settings, Word
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.diagnostics.code import Code
from desorb.networks.jobs import TankUse
from desorb.properties import hydraulics
from desorb.properties.contactors import bubble_kla, formed_and_kept, mixed_stages
from desorb.properties.fluids import water_density

DIFFUSERS_TOO_DEEP = Code(
    "diffusers_too_deep", "warning", "diffused aeration is not advised at a depth over {most} (Brooke & Collins 2011)."
)
BUBBLES_TAKEN_AS_SATURATED = Code(
    "bubbles_taken_as_saturated",
    "caveat",
    "bubbles are taken to leave saturated, the best case. Give `oxygen_kla` to check that.",
    clause="is taken to saturate its bubbles, the best case",
)
DEPTH_ASSUMED = Code(
    "depth_assumed",
    "warning",
    "the diffusers lie on the tank's floor, which is assumed to be {depth} down. The blower and its power go with "
    "that. Give the `depth`.",
)
_DEEPEST = 5.0  # m


def _usual_depth(volume: float) -> float:
    """A round tank as deep as its radius, up to the most that is advised for diffusers."""
    return least([(volume / math.pi) ** (1 / 3), _DEEPEST])


@register
class DiffusedBasin(Basin):
    """Air bubbled through a tank, continuously or batch by batch."""

    kind = "diffused_basin"
    governing_equations = (
        "left = (1 + H air_to_water s / stages)^-stages;  in a batch, exp(-H air_to_water s)",
        "s = 1 - exp(-KLa time / (H air_to_water)), or 1 without `oxygen_kla`",
    )
    summary = "diffused aeration in {tank} with {stages} stage{s}, at an air-to-water ratio of {air_to_water}"
    fields = {
        "mode": Word(doc="A batch is filled, aerated and drawn.", words=("continuous", "batch"), default="continuous"),
        "air_to_water": Design(
            doc="Air to all stages over water, by volume.", most=1e5, limits=(1.0, 300.0), operating=True
        ),
        "air_flow": AIR_FLOW,
        "depth": Design(
            doc="Of water over the diffusers. In an existing tank they lie on the floor, so give its depth.",
            dimension=dim.LENGTH,
            most=100,
            limits=(1.0, 5.0),
        ),
        **BASIN_FIELDS,
        "oxygen_kla": Number(
            doc="KLa of oxygen at the water's temperature. Left out: bubbles saturate.",
            dimension=dim.RATE,
            sizes_equipment=False,
        ),
        "transfer_factor": TRANSFER_FACTOR,
        "diffuser_loss": Number(
            doc="Pressure lost in pipes and diffusers.",
            dimension=dim.PRESSURE,
            least=0,
            default="0 Pa",
            source="EPA ASAP",
        ),
        "blower_efficiency": BLOWER_EFFICIENCY,
        "off_gas": OFF_GAS,
    }

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        one_of(settings, "air_to_water", "air_flow")
        is_depth_assumed = settings["existing"] and cls.fields["depth"].was_left_out(settings["depth"])
        if is_depth_assumed:
            settings = settings | {"depth": Freedom(fixed=_usual_depth(settings["volume"].reach[1]))}
        return super().resolve(settings, context) | {"is_depth_assumed": is_depth_assumed}

    @classmethod
    def fitted_to(cls, settings: Settings, tank: TankUse) -> Settings:
        is_left_out = settings["depth"] == cls.fields["depth"].absent
        if not is_left_out and settings["depth"].reach[0] > 1.001 * tank.highest:
            raise CaseError(f"the water is at most {tank.highest:.3g} m deep. Lower it, or leave it out.", ("depth",))
        fitted = super().fitted_to(settings, tank)
        if is_left_out:
            fitted["depth"] = Freedom(fixed=max(tank.level, 0.1))
        return fitted

    @classmethod
    def as_built_settings(cls, settings: Settings, periods: Sequence[UnitKeys]) -> Iterator[AsBuiltSetting]:
        yield AsBuiltSetting("air_to_water", "air_flow", largest(periods, "air_flow", dim.FLOW))

    @classmethod
    def transfer_setting(cls, settings: Settings) -> tuple[str, float, str]:
        """Not `oxygen_kla`, which moves nothing once the bubbles saturate."""
        return "transfer_factor", settings["transfer_factor"], ""

    def build(self) -> None:
        symbols = self.symbols
        water = self.receive()
        flow = self.throughput(water)
        henry = self.henry_constants(water)
        time = self.hold(flow)
        air_flow = self.air_supply(flow)
        is_batch = self.settings["mode"] == "batch"

        def clearance(name: str, constant: Value) -> Value:
            at_saturation = symbols["transfer_factor"] * constant * symbols["air_to_water"]
            return at_saturation * self._bubble_saturation(name, constant, water, time)

        def course(contact: Contact) -> PhProfile:
            return contact.mixed(clearance, BATCH_STEPS if is_batch else self.stage_shares(), is_batch)

        cleared = self._cleared = {name: clearance(name, constant) for name, constant in henry.items()}
        if is_batch:
            remaining = {name: exp(-each) for name, each in cleared.items()}  # Brooke & Collins 2011, Eq. 1
        else:
            remaining = {name: mixed_stages(each, symbols["stages"]) for name, each in cleared.items()}
        self.aerate(
            water, time, remaining, lambda name: formed_and_kept(remaining[name], cleared[name]), air_flow, course
        )

        if self.settings["oxygen_kla"]:
            filled = {name: self._bubble_saturation(name, constant, water, time) for name, constant in henry.items()}
            self.outputs["kla_per_s"] = {name: self._kla(name, constant, water) for name, constant in henry.items()}
            self.outputs["bubble_saturation"] = self.let_each("bubble_saturation", filled)
        self._equip(water, air_flow)
        self.start_at("air_to_water", 40.0)

    def _richest_over_mean(self, name: str) -> Value:
        """That of the first stage, or of the start of a batch."""
        cleared = self._cleared[name]
        stages = self.symbols["stages"]
        if self.settings["mode"] == "batch":
            return cleared / saturation(cleared)
        return cleared / (1 + cleared / stages) / magnitude(1 - mixed_stages(cleared, stages))

    def _kla(self, name: str, henry: Value, water: StreamState) -> Value:
        diffusivity = self.symbols["compounds"][name].liquid_diffusivity(water.temperature)
        return bubble_kla(self.symbols["oxygen_kla"], diffusivity, henry, water.temperature)

    def _bubble_saturation(self, name: str, henry: Value, water: StreamState, time: Value) -> Value:
        """How near to equilibrium with the water the bubbles leave."""
        if not self.settings["oxygen_kla"]:
            return 1
        return saturation(self._kla(name, henry, water) * time / (henry * self.symbols["air_to_water"]))

    def _equip(self, water: StreamState, air_flow: Value) -> None:
        symbols = self.symbols
        rise = hydraulics.static_pressure(symbols["depth"], water_density(water.temperature)) + symbols["diffuser_loss"]
        drawn = self.drive_air("blower", hydraulics.blower_power(air_flow, water.pressure, rise, 1))
        self.install("blower", "blower", air_flow=air_flow, pressure=rise, power=drawn)
        self.install("blower drive", "drive", power=drawn)
        self.install("diffusers", "diffusers", air_flow=air_flow)

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        yield from super().diagnose(report)
        if self.settings["is_depth_assumed"]:
            yield DEPTH_ASSUMED(depth_m=report["depth_m"])
        if report["depth_m"] > _DEEPEST * (1 + 1e-6):
            yield DIFFUSERS_TOO_DEEP(most_m=_DEEPEST)
        if not self.settings["oxygen_kla"]:
            yield BUBBLES_TAKEN_AS_SATURATED()
