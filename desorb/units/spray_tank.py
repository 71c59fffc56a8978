"""Water sprayed into the headspace of a storage tank."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import cast

from desorb.blocks.context import Context, Report
from desorb.blocks.effects import PH
from desorb.blocks.machines import EXISTING, PUMP_EFFICIENCY
from desorb.blocks.off_gas import OFF_GAS
from desorb.blocks.ph_profile import Contact, PhProfile
from desorb.blocks.registry import register
from desorb.blocks.storage import STORAGE_FIELDS
from desorb.blocks.streams import StreamState, with_total
from desorb.blocks.tank import HEADSPACE_FIELDS, Vented
from desorb.core import dimensions as dim
from desorb.core.algebra import Value, magnitude
from desorb.core.design import Design, Freedom
from desorb.core.errors import CaseError
from desorb.core.fields import Number, Settings, Word, has_unit
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code, Omission
from desorb.diagnostics.ranges import OUTSIDE_CORRELATION, out_of_range
from desorb.networks.jobs import TankUse
from desorb.properties.compounds import CO2, IONISING, THMS, catalogue
from desorb.properties.contactors import droplet_air_ratio, spray_pass, sprayed_tank
from desorb.properties.fluids import FREEZING, GRAVITY, water_density

_CALIBRATION = "calibrated to statements of Brooke & Collins 2011"
_REFERENCE_DROPLET = 690e-6
_REFERENCE_HENRY = catalogue()["chloroform"].henry(FREEZING + 22)
# Gauss's three points and weights, to average over a water level that is equally often anywhere in its swing.
_LEVELS = ((0.5 - 0.15**0.5, 5 / 18), (0.5, 8 / 18), (0.5 + 0.15**0.5, 5 / 18))
_RATIOS = ("recirculation", "ventilation")

SPRAY_CALIBRATION = Code(
    "spray_calibration",
    "warning",
    "removal is a calibration to four published statements. Refit it to your nozzle with `desorb fit`.",
)
SPRAY_DIOXIDE = Omission(
    "spray_dioxide",
    "warning",
    "the loss of CO2, and any rise in pH, come from a calibration to THMs.",
    clause="takes its loss of CO2 from a calibration to THMs",
)
SPRAY_OF_OTHER_SOLUTES = Code(
    "spray_of_other_solutes",
    "caveat",
    "the spray calibration covers THMs only, not {solutes}.",
    clause="strips solutes outside the range of its calibration",
)
NOZZLE_HEADROOM = Code(
    "nozzle_headroom",
    "warning",
    "the nozzles stand {height} above high water. Check that the roof leaves room, or give `nozzle_height` a `max`.",
)


@register
class SprayTank(Vented):
    """Water sprayed into the headspace of a tank."""

    kind = "spray_tank"
    governing_equations = (
        "left after one fall = exp(-1.609 (R / 9000)^0.65 (H / H0)^0.19)",
        "R = 1.5 fall / (droplet_diameter cos(cone_angle / 4))",
        "under a roof, transfer units c become c / (1 + c / (H ventilation))",
    )
    summary = "a spray ({mode}) of {droplet_diameter_m} drops from {nozzle_height_m} in {tank}"
    first_asked = ("mode", "droplet_diameter", "nozzle_height")
    fields = {
        "mode": Word(
            doc="One pass at the inlet, or a pump on a mixed tank. Left out: `recirculating` if it has a flow.",
            words=("inlet", "recirculating"),
        ),
        "droplet_diameter": Design(
            doc="Sauter mean diameter of the drops.",
            dimension=dim.LENGTH,
            least=1e-5,
            most=0.02,
            limits=(140e-6, 1100e-6),
        ),
        "nozzle_height": Design(
            doc="Height of the nozzles above the highest water level.",
            dimension=dim.LENGTH,
            most=100,
            limits=(0.74, 4.27),
        ),
        "spray_angle": Design(
            doc="Angle of the whole cone.",
            dimension=dim.ANGLE,
            least=0,
            most=180,
            limits=(0.0, 120.0),
            default=60,
            source="assumption",
        ),
        "recirculation": Design(
            doc="Flow sprayed over flow through the tank.", most=1e4, limits=(0.1, 20.0), optional=True, operating=True
        ),
        "recirculation_flow": Design(
            doc="The same as a flow; `recirculation` with a unit means this.",
            dimension=dim.FLOW,
            limits=(1e-5, 100.0),
            turns_up=True,
            optional=True,
        ),
        **HEADSPACE_FIELDS,
        "level_swing": Number(
            doc="From highest to lowest water level. The outlet is the mean over it.",
            dimension=dim.LENGTH,
            least=0,
            default="0 m",
        ),
        "existing": replace(EXISTING, default=True),
        "volume": Number(
            doc="Volume of the tank; needed to price a new one, and for what happens in it over time.",
            dimension=dim.VOLUME,
        ),
        "reference_pressure": Number(
            doc="Nozzle pressure that gives 690 um drops.",
            dimension=dim.PRESSURE,
            default="140 kPa",
            source="assumption",
        ),
        "pressure_exponent": Number(
            doc="Pressure goes with droplet size to minus this power.",
            least=0,
            most=5,
            default=1.5,
            source="assumption",
        ),
        "transfer_coefficient": Number(
            doc="-ln(1 - removal) of chloroform at 22 degC and R = 9000.",
            most=100,
            default=1.609,
            source=_CALIBRATION,
            sizes_equipment=False,
        ),
        "ratio_exponent": Number(
            doc="Exponent of the unit air-to-water ratio R.", least=0, most=3, default=0.65, source=_CALIBRATION
        ),
        "henry_exponent": Number(
            doc="Exponent of the Henry constant.", least=0, most=3, default=0.19, source=_CALIBRATION
        ),
        "smallest_spray": Number(
            doc="The search recirculates no less.", dimension=dim.FLOW, default="20 gpm", source="assumption"
        ),
        "pump_efficiency": PUMP_EFFICIENCY,
        **STORAGE_FIELDS,
        "off_gas": OFF_GAS,
    }
    reroute = {name: (has_unit, f"{name}_flow") for name in _RATIOS}

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        if settings["recirculation"] and settings["recirculation_flow"]:
            raise CaseError(
                "too many settings are fixed. Give recirculation as a ratio or as a flow.", ("recirculation",)
            )
        pumped = bool(settings["recirculation"] or settings["recirculation_flow"])
        mode = settings["mode"] or ("recirculating" if pumped else "inlet")
        if mode == "inlet" and pumped:
            raise CaseError("an inlet spray has no recirculation. Remove it, or use `mode: recirculating`.", ("mode",))
        if not settings["existing"] and not settings["volume"]:
            raise CaseError("a new tank cannot be priced without its size. Add `volume`.", ("existing",))
        if mode == "recirculating" and not pumped:
            settings = settings | {"recirculation": cls.fields["recirculation"].read({})}
        return super().resolve(cls.with_headspace(settings | {"mode": mode}, has_roof=True), context)

    @classmethod
    def fitted_to(cls, settings: Settings, tank: TankUse) -> Settings:
        swing = settings["level_swing"] or tank.highest - tank.lowest
        height = settings["nozzle_height"]
        if height.is_open and not height.high_given:  # keep the fall at low water inside the calibration
            room = height.high - swing
            height = replace(height, high=room) if room > height.low else Freedom(fixed=height.low)
        known = {"mode": "recirculating", "level_swing": swing, "nozzle_height": height}
        return super().fitted_to(settings, tank) | known

    @classmethod
    def transfer_setting(cls, settings: Settings) -> tuple[str, float, str]:
        return "transfer_coefficient", settings["transfer_coefficient"], ""

    def build(self) -> None:
        water = self.receive()
        flow = self.throughput(water)
        henry = self.henry_constants(water)
        recirculation = self.ratio_to_flow("recirculation", flow)
        ventilation, air_flow = self.vent(flow)
        time = self._residence_time(flow)

        def remaining(name: str, constant: Value, levels: Sequence[tuple[float, float]] = _LEVELS) -> Value:
            neutral = constant
            volatile: Value = 1
            if name in IONISING:
                neutral = self.symbols["compounds"][name].neutral_henry(water.temperature)
                volatile = constant / neutral
            falls = ((self._one_fall(neutral, level, volatile), weight) for level, weight in levels)
            return sum(weight * sprayed_tank(fall, constant, recirculation, ventilation) for fall, weight in falls)

        def course(contact: Contact) -> PhProfile:
            return contact.mixed(lambda name, constant: 1 / magnitude(remaining(name, constant)) - 1, [1.0])

        mean = {name: remaining(name, constant) for name, constant in henry.items()}
        if recirculation is None:  # what forms after a spray at the inlet is never sprayed
            self.aerate(water, time, mean, lambda name: 1.0, air_flow)
        else:
            self.aerate(water, time, mean, mean.__getitem__, air_flow, course)

        inert = (name for name in henry if not (self.minerals and name in (CO2, *IONISING)))
        at_high_water = {name: self._outlet(water, name, remaining(name, henry[name], [(0.0, 1.0)])) for name in inert}
        self.outputs |= {
            "unit_air_to_water": self._air_ratio(0.5),
            "outlet_at_high_water_ug_per_L": with_total(at_high_water),
        }
        self._equip(flow, recirculation, water_density(water.temperature))
        self.start_at("recirculation_flow", 2 * flow)

    def _residence_time(self, flow: Value) -> Value:
        if self.settings["volume"]:
            self.outputs["residence_time_s"] = self.symbols["volume"] / flow
        return self.outputs.get("residence_time_s")

    def _outlet(self, water: StreamState, name: str, remaining: Value) -> Value:
        formed = self.formed_by_solute[name] if self.settings["formation"] and name in THMS else 0
        return water.solutes[name] * remaining + formed * (1 if self.settings["mode"] == "inlet" else remaining)

    def _air_ratio(self, level: float) -> Value:
        """The air that a drop sweeps, with the water this share of its swing below the top."""
        symbols = self.symbols
        fall = symbols["nozzle_height"] + level * symbols["level_swing"]
        return droplet_air_ratio(fall, symbols["spray_angle"], symbols["droplet_diameter"])

    def _one_fall(self, henry: Value, level: float, volatile: Value) -> Value:
        """The share left in a drop after a fall through clean air. Of a gas that ionises, a part is `volatile`."""
        symbols = self.symbols
        constants = volatile * symbols["transfer_coefficient"], symbols["ratio_exponent"], symbols["henry_exponent"]
        return spray_pass(self._air_ratio(level), henry / _REFERENCE_HENRY, constants)

    def _equip(self, flow: Value, recirculation: Value, density: Value) -> None:
        symbols = self.symbols
        sprayed = flow if recirculation is None else flow * recirculation
        fineness = _REFERENCE_DROPLET / symbols["droplet_diameter"]
        nozzle = self.outputs["nozzle_pressure_Pa"] = (
            symbols["reference_pressure"] * fineness ** symbols["pressure_exponent"]
        )
        head = nozzle / (density * GRAVITY) + symbols["nozzle_height"] + symbols["level_swing"] / 2
        if recirculation is not None:
            smallest = symbols["smallest_spray"]
            self.keep_buyable("flow of the spray", sprayed, smallest, 10 * flow, "recirculation", "recirculation_flow")
        self.install_pump("pump", sprayed, head, density)
        self.install("nozzles", "nozzles", flow=sprayed)
        if not self.settings["existing"]:
            self.install("tank", "tank", volume=symbols["volume"])
            self.needs_site = True

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        yield from super().diagnose(report)
        yield from _outside_the_calibration(report)
        if report["transfer_coefficient"] == self.fields["transfer_coefficient"].absent:
            yield SPRAY_CALIBRATION()
        if CO2 in report["henry"]:
            yield SPRAY_DIOXIDE(properties=(CO2, PH))
        height = self.settings["nozzle_height"]
        if self.settings["existing"] and height.is_open and not height.high_given:
            yield NOZZLE_HEADROOM(height_m=report["nozzle_height_m"])


def _outside_the_calibration(report: Report) -> Iterator[Diagnostic]:
    outside = partial(out_of_range, model="the spray calibration", code=OUTSIDE_CORRELATION)
    yield from outside("temperature", report["inlet"]["temperature_K"], (FREEZING + 1, FREEZING + 36), unit="K")
    for name in ("droplet_diameter", "nozzle_height"):
        ends = cast(tuple[float, float], cast(Design, SprayTank.fields[name]).limits)
        yield from outside(f"the {name.replace('_', ' ')}", report[f"{name}_m"], ends, unit="m", dimension=name)
    if report["level_swing_m"]:
        fall = report["nozzle_height_m"] + report["level_swing_m"]
        yield from outside("the fall at low water", fall, (0.74, 4.27), unit="m")
    if others := [name for name in report["henry"] if name not in (*THMS, CO2)]:
        yield SPRAY_OF_OTHER_SOLUTES(solutes=others)
