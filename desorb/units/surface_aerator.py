"""Mechanical aerators on tanks, open or closed."""

from collections.abc import Iterator
from dataclasses import replace

from desorb.blocks.basin import BASIN_FIELDS, Basin
from desorb.blocks.context import Context, Report, one_of
from desorb.blocks.machines import ASAP
from desorb.blocks.off_gas import OFF_GAS
from desorb.blocks.ph_profile import Contact, PhProfile
from desorb.blocks.registry import register
from desorb.blocks.tank import HEADSPACE_FIELDS, Vented
from desorb.core import dimensions as dim
from desorb.core.algebra import Value
from desorb.core.design import Design
from desorb.core.fields import Number, Settings, has_unit
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code
from desorb.diagnostics.ranges import OUTSIDE_CORRELATION, out_of_range
from desorb.properties.compounds import H2S
from desorb.properties.contactors import formed_and_kept, mixed_stages, surface_kla, surface_oxygen_kla, under_a_roof

_TESTED = (0.8, 320.0)  # W/m3 in the tank of Roberts & Dandliker 1983, as recalled and not checked

KLA_FROM_POWER_ALONE = Code(
    "kla_from_power_alone",
    "warning",
    "oxygen's KLa comes from a fit to power density alone, whatever the temperature and the aerator.",
)
SULFIDE_FILM_UNCHECKED = Code(
    "sulfide_film_unchecked",
    "caveat",
    "the gas film has not been checked for sulfide. Confirm its removal with a pilot.",
    clause="strips sulfide by a gas film that has not been checked for it",
)


@register
class SurfaceAerator(Basin, Vented):
    """Mechanical aerators on tanks in series."""

    kind = "surface_aerator"
    governing_equations = (
        "left = (1 + KLa time / stages)^-stages",
        "under a roof, transfer units c become c / (1 + c / (H ventilation))",
    )
    summary = "surface aeration in {tank} with {stages} stage{s}, at {power_density_W_per_m3}"
    fields = {
        "power_density": Design(
            doc="Shaft power per volume.", dimension=dim.POWER_DENSITY, limits=(10.0, 200.0), turns_up=True
        ),
        "shaft_power": Design(
            doc="Shaft power of all aerators, in place of `power_density`. An existing tank is sized by this.",
            dimension=dim.POWER,
            limits=(373.0, 1e7),
            turns_up=True,
            optional=True,
        ),
        **BASIN_FIELDS,
        **HEADSPACE_FIELDS,
        "kla_factor": Number(doc="Multiplies KLa.", least=1e-3, most=100, default=1, sizes_equipment=False),
        "motor_efficiency": Number(
            doc="Efficiency of motor and gears together.", most=1, least=0.01, default=0.8, source=ASAP
        ),
        "off_gas": OFF_GAS,
    }
    reroute = {"ventilation": (has_unit, "ventilation_flow")}

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        one_of(settings, "power_density", "shaft_power")
        density = settings["power_density"]
        # A storage tank needs a few kW, far below the least power density of a treatment basin.
        if settings["existing"] and density.is_open and not density.low_given and not settings["shaft_power"]:
            settings = settings | {"shaft_power": cls.fields["shaft_power"].read({})}
        if settings["shaft_power"] and not density.low_given:
            settings = settings | {"power_density": replace(density, low=None)}
        derived = ("power_density",) if settings["shaft_power"] else ()
        return super().resolve(cls.with_headspace(settings, settings["existing"], derived), context)

    @classmethod
    def transfer_setting(cls, settings: Settings) -> tuple[str, float, str]:
        return "kla_factor", settings["kla_factor"], ""

    def build(self) -> None:
        symbols = self.symbols
        water = self.receive()
        flow = self.throughput(water)
        henry = self.henry_constants(water)
        if self.settings["shaft_power"]:
            self.express("power_density", symbols["shaft_power"] / symbols["volume"], through="shaft_power")
        time = self.hold(flow)
        ventilation, air_flow = self.vent(flow)
        oxygen = symbols["kla_factor"] * surface_oxygen_kla(symbols["power_density"])

        def kla(name: str, constant: Value) -> Value:
            diffusivity = symbols["compounds"][name].liquid_diffusivity(water.temperature)
            return surface_kla(oxygen, diffusivity, constant, water.temperature)

        def clearance(name: str, constant: Value) -> Value:
            return under_a_roof(kla(name, constant) * time, constant, ventilation)

        def course(contact: Contact) -> PhProfile:
            return contact.mixed(clearance, self.stage_shares())

        cleared = {name: clearance(name, constant) for name, constant in henry.items()}
        remaining = {name: mixed_stages(each, symbols["stages"]) for name, each in cleared.items()}
        self.aerate(
            water, time, remaining, lambda name: formed_and_kept(remaining[name], cleared[name]), air_flow, course
        )

        self._equip()
        self.start_at("shaft_power", 2e5 * flow)  # enough for about three transfer units
        self.outputs |= {
            "oxygen_kla_per_s": oxygen,
            "kla_per_s": {name: kla(name, each) for name, each in henry.items()},
        }

    def _equip(self) -> None:
        symbols = self.symbols
        shaft = self.outputs["shaft_power_W"] = symbols["power_density"] * symbols["volume"]
        self.power["motor"] = shaft / symbols["motor_efficiency"]
        self.install("aerators", "surface_aerator", symbols["stages"], power=self.power["motor"] / symbols["stages"])

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        yield from super().diagnose(report)
        yield KLA_FROM_POWER_ALONE()
        density = report["power_density_W_per_m3"]
        yield from out_of_range(
            "the power density", density, _TESTED, "the fit for KLa", "W/m3", code=OUTSIDE_CORRELATION
        )
        if report["inlet"]["solutes_ug_per_L"].get(H2S):
            yield SULFIDE_FILM_UNCHECKED()
