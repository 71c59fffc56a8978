"""Aerated tanks as they are: THMs go on forming in the water, and a roof holds the air in."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence

from desorb.blocks.aerator import Aerator
from desorb.blocks.as_built import AsBuiltSetting, largest
from desorb.blocks.context import Report
from desorb.blocks.machines import FAN_EFFICIENCY, SMALLEST_FAN
from desorb.blocks.ph_profile import Contact, PhProfile
from desorb.blocks.storage import Storing
from desorb.blocks.streams import StreamState, with_total
from desorb.core import dimensions as dim
from desorb.core.algebra import Value
from desorb.core.design import Design, Freedom
from desorb.core.errors import CaseError
from desorb.core.fields import Field, Flag, Number, Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.diagnostics.code import Code
from desorb.networks.jobs import TankUse

HEADSPACE_FIELDS: Mapping[str, Field] = {
    "closed": Flag(doc="The tank has a roof. Left out: true for a spray, an existing tank, or one with `ventilation`."),
    "ventilation": Design(
        doc="Air through the headspace over flow through the tank. Left out: chosen if anything else is, else ample.",
        limits=(1.0, 2000.0),
        optional=True,
        operating=True,
    ),
    "ventilation_flow": Design(
        doc="The same as a flow; `ventilation` with a unit means this.",
        dimension=dim.FLOW,
        limits=(1e-4, 1e3),
        turns_up=True,
        optional=True,
    ),
    "fan_pressure": Number(
        doc="Pressure rise across the ventilating fan.", dimension=dim.PRESSURE, default="250 Pa", source="assumption"
    ),
    "fan_efficiency": FAN_EFFICIENCY,
    "smallest_fan": SMALLEST_FAN,
}

HEADSPACE_TAKEN_AS_CLEAN = Code(
    "headspace_taken_as_clean",
    "caveat",
    "the headspace is taken as clean air, which a closed tank is not. Give `ventilation` to check.",
    clause="is taken to have clean air under its roof, with no fan",
)


class Tank(Storing, Aerator):
    """An aerator that holds its water for a time."""

    @classmethod
    def fitted_to(cls, settings: Settings, tank: TankUse) -> Settings:
        """The settings of this aerator in a network's tank, which stands already and is well mixed."""
        if settings.get("mode") in ("inlet", "batch"):
            raise CaseError("a network's tank is aerated all the time, as a mixed tank. Remove this.", ("mode",))
        known = {"volume": tank.volume, "existing": True, "stages": 1}
        read = {key: cls.fields[key].read(value, plain_is_si=True) for key, value in known.items() if key in cls.fields}
        return settings | read | {"in_network": True}

    @property
    def reacts_unaerated(self) -> bool:
        return bool(self.settings["formation"] and self.settings["existing"])

    @property
    def mixes_its_water(self) -> bool:
        return self.settings.get("mode") != "inlet"

    def aerate(
        self,
        water: StreamState,
        time: Value,
        remaining: dict[str, Value],
        surviving: Callable[[str], Value],
        air_flow: Value = None,
        course: Callable[[Contact], PhProfile] | None = None,
    ) -> None:
        """As `strip`, while THMs form. `surviving` gives the share of what forms that is not stripped.

        `course` is given by a tank whose water has the time to stay at equilibrium as its gases leave.
        """
        is_off = self.is_before_treatment

        def kept(name: str) -> Value:
            return 1.0 if is_off else surviving(name)

        if is_off:
            remaining = dict.fromkeys(remaining, 1.0)
            course = None
        followed = course(self.contact(water)) if course and self.minerals else None
        aged, formed = self.age(water, time)
        if self.reacts_unaerated:
            self.untouched = self.unaerated(time)
            self.outputs["without_removal_ug_per_L"] = with_total(self.untouched.solutes)
        lasting = {name: formed.pop(name) for name in formed.keys() - remaining.keys()}
        forming = {name: (amount, kept(name)) for name, amount in formed.items()}
        self.strip(aged.with_added(lasting), remaining, air_flow, forming=forming, course=followed)


class Vented(Tank):
    """A tank whose aerator gives off its solutes into the air above the water. It has `HEADSPACE_FIELDS`."""

    @classmethod
    def has_air_flow(cls, settings: Settings) -> bool:
        return bool(settings["ventilation"] or settings["ventilation_flow"])

    @classmethod
    def with_headspace(cls, settings: Settings, has_roof: bool, derived: Container[str] = ()) -> Settings:
        """Settle `closed`, and leave a closed tank's ventilation to the search if there is one."""
        if settings["ventilation"] and settings["ventilation_flow"]:
            raise CaseError("too many settings are fixed. Give ventilation as a ratio or as a flow.", ("ventilation",))
        vented = cls.has_air_flow(settings)
        if vented and settings["closed"] is False:
            raise CaseError("an open tank has no headspace to ventilate. Remove this, or the ventilation.", ("closed",))
        closed = (has_roof or vented) if settings["closed"] is None else settings["closed"]
        designs = [value for key, value in settings.items() if isinstance(value, Freedom) and key not in derived]
        if closed and not vented and any(each.fixed is None for each in designs):
            settings = settings | {"ventilation": cls.fields["ventilation"].read({})}
        return settings | {"closed": closed}

    @classmethod
    def as_built_settings(cls, settings: Settings, periods: Sequence[UnitKeys]) -> Iterator[AsBuiltSetting]:
        for name in cls.reroute:  # each ratio that can also be given as a flow
            if periods[0][name] is not None:
                yield AsBuiltSetting(name, f"{name}_flow", largest(periods, f"{name}_flow", dim.FLOW))

    def ratio_to_flow(self, name: str, flow: Value) -> Value:
        """A setting over the flow through the tank, whether it was given so or as `NAME_flow`; None if neither."""
        ratio = self.symbols[name]
        as_flow = self.symbols[f"{name}_flow"]
        if ratio is None and as_flow is None:
            return None
        ratio = as_flow / flow if ratio is None else ratio
        self.outputs |= {name: ratio, f"{name}_flow_m3_per_s": ratio * flow}
        return ratio

    def vent(self, flow: Value) -> tuple[Value, Value]:
        """The ventilation as a ratio and as a flow, with its fan; both None where the air is taken as clean."""
        ratio = self.ratio_to_flow("ventilation", flow)
        if ratio is None:
            return None, None
        air_flow = ratio * flow
        rise = self.symbols["fan_pressure"]
        self.install("fan", "fan", air_flow=air_flow, pressure=rise, power=self.drive_air("fan", air_flow * rise))
        smallest = self.symbols["smallest_fan"]
        self.keep_buyable("air flow of the fan", air_flow, smallest, 1000 * flow, "ventilation", "ventilation_flow")
        self.start_at("ventilation_flow", 100 * flow)
        return ratio, air_flow

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        yield from super().diagnose(report)
        if self.settings["closed"] and not self.has_air_flow(self.settings):
            yield HEADSPACE_TAKEN_AS_CLEAN()
