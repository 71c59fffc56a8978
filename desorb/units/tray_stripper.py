"""Low-profile strippers: water crosses a stack of sieve trays, and air froths up through them."""

from collections.abc import Container, Iterator, Sequence

from desorb.blocks import sulfide
from desorb.blocks.aerator import Aerator
from desorb.blocks.as_built import AsBuiltSetting, largest
from desorb.blocks.context import AddedSettings, Assumed, Context, Report, one_of
from desorb.blocks.emitting import EmittingSettings
from desorb.blocks.equations import EquationBlock, Limit
from desorb.blocks.machines import AIR_FLOW, AS_A_FAN, BLOWER_EFFICIENCY, PUMP_EFFICIENCY
from desorb.blocks.off_gas import OFF_GAS
from desorb.blocks.registry import register
from desorb.blocks.streams import StreamState
from desorb.core import dimensions as dim
from desorb.core.algebra import Value, log, magnitude, saturation
from desorb.core.batching import greatest
from desorb.core.design import Design
from desorb.core.errors import CaseError
from desorb.core.fields import Flag, Number, Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.diagnostics.code import Code, Omission
from desorb.diagnostics.ranges import OUTSIDE, out_of_range
from desorb.pricing.stock_sizes import StockLists
from desorb.properties import hydraulics
from desorb.properties.contactors import countercurrent
from desorb.properties.fluids import water_density

_GUIDE = "the US Army Corps of Engineers' guide of 2001, as recalled and not checked"
_EFFICIENCY = 0.5
_RECALLED = f"the middle of 0.4 to 0.6, from {_GUIDE}"
_LEAST_TURNDOWN = 0.8  # assumed
_AIR_RANGE = (_LEAST_TURNDOWN, 1.2)  # assumed
_LEAST_HENRY = 0.1  # below this the gas film slows transfer, which one efficiency for all solutes cannot show

TRAY_LOADING = Code("tray_loading", "caveat", OUTSIDE, clause="has a water loading outside the range of a tray")
TRAY_AIR_LOADING = Code(
    "tray_air_loading", "caveat", OUTSIDE, clause="gets more or less air than its trays are made for"
)
TRAY_TOO_LARGE = Code(
    "tray_too_large", "warning", "each tray is {area}, more than the largest that is made. Raise `count`."
)
TRAY_EFFICIENCY_RECALLED = Code(
    "tray_efficiency_recalled",
    "caveat",
    f"the tray efficiency is {_RECALLED}. Get `tray_efficiency` from the maker, or from `desorb fit`.",
    clause="rests on a tray efficiency that is only recalled",
)
ONE_TRAY_EFFICIENCY = Omission(
    "one_tray_efficiency",
    "warning",
    "one efficiency stands for every solute, but it is likely to be lower for {properties}.",
    clause="is likely to have a lower tray efficiency for {properties}",
)
TRAYS_MAY_WEEP = Code(
    "trays_may_weep",
    "caveat",
    "in one period the air falls to {turndown:.0%} of its peak, so the trays may weep. Ask the maker for the least "
    "air.",
    clause="gets so little air in one period that its trays may weep",
)


def kremser_units(stripping_factor: Value, stages: Value) -> Value:
    """The transfer units with which `countercurrent` gives Kremser's (S - 1) / (S^(n + 1) - 1).

    >>> round(countercurrent(2.0, kremser_units(2.0, 3.0)), 7), round(countercurrent(1.0, kremser_units(1.0, 3.0)), 7)
    (0.0666667, 0.25)
    """
    exponent = log(magnitude(stripping_factor))
    size = (abs(exponent) ** 2 + 1e-12) ** 0.5  # n S ln S / (S - 1), in a form that is smooth at S = 1
    return stages * (size / saturation(size) + (exponent - size) / 2)


def _assumed(doc: str, dimension: dim.Dimension, default: str, source: str = "assumption") -> Number:
    return Number(doc=doc, dimension=dimension, default=default, source=source)


class TraySettings(EmittingSettings):
    efficiency_source: str


@register
class TrayStripper(Aerator):
    """Low-profile sieve-tray strippers in parallel."""

    kind = "tray_stripper"
    governing_equations = ("S = H air_to_water;  n = trays x tray_efficiency", "left = (S - 1) / (S^(n + 1) - 1)")
    summary = (
        "{count} {standing}tray stripper{s}{spares}, each with {trays} × {tray_area_m2} of tray, at an air-to-water "
        "ratio of {air_to_water}"
    )
    report_names = AS_A_FAN
    resolved = AddedSettings[TraySettings]()
    first_asked = ("trays", "count", "air_to_water", "tray_efficiency")
    fields = {
        "trays": Design(doc="Trays in each stripper.", whole=True, least=1, most=100, limits=(1.0, 6.0)),
        "count": Design(doc="Equal strippers in parallel.", whole=True, least=1, most=1e4, limits=(1.0, 500.0)),
        "air_to_water": Design(
            doc="Air over water, by volume.", least=0.01, most=1e5, limits=(1.0, 500.0), operating=True
        ),
        "air_flow": AIR_FLOW,
        "tray_area": Design(
            doc="Of one tray. Left out: the air sizes it, or with stock sizes it is chosen.",
            dimension=dim.AREA,
            limits=(0.05, 100.0),
            optional=True,
            stock="tray_areas",
        ),
        "tray_efficiency": Number(
            doc="Ideal stages for each tray, from the maker or `desorb fit`. Left out: 0.5, only recalled.",
            least=0.001,
            most=2,
            sizes_equipment=False,
        ),
        "existing": Flag(
            doc="The strippers and all that serves them stand already, and cost no capital.", default=False
        ),
        "standby": Number(
            doc="Idle spares, each priced with its fan and pump.", whole=True, least=0, most=500, default=0
        ),
        "air_loading": _assumed("Air for each area of tray, which sizes the trays.", dim.SPEED, "13.5 m/min", _GUIDE),
        "least_water_loading": _assumed("Water for each area of tray.", dim.SPEED, "1 gpm/ft2", _GUIDE),
        "most_water_loading": _assumed("Water for each area of tray.", dim.SPEED, "15 gpm/ft2", _GUIDE),
        "largest_tray": _assumed("The largest that is made.", dim.AREA, "6.2 m2", "1,000 gpm at 15 gpm/ft2"),
        "tray_pressure_drop": _assumed("Across one tray.", dim.PRESSURE, "5 in H2O", "a QED manual: 4 clean, 6 fouled"),
        "tray_spacing": _assumed("From one tray to the next.", dim.LENGTH, "0.3 m"),
        "end_space": _assumed("Height of the sump and the demister.", dim.LENGTH, "1 m"),
        "blower_efficiency": BLOWER_EFFICIENCY,
        "pump_efficiency": PUMP_EFFICIENCY,
        "off_gas": OFF_GAS,
    }

    @classmethod
    def with_stock(cls, settings: Settings, lists: StockLists) -> Settings:
        air = settings["air_flow"] or settings["air_to_water"]
        is_designed = not settings["existing"] and None in (air.fixed, settings["trays"].fixed, settings["count"].fixed)
        if "tray_areas" in lists and is_designed and not settings["tray_area"]:
            settings = settings | {"tray_area": cls.fields["tray_area"].read({})}
        return super().with_stock(settings, lists)

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        one_of(settings, "air_to_water", "air_flow")
        if settings["existing"] and (unknown := [key for key in ("trays", "count") if settings[key].fixed is None]):
            raise CaseError(
                f"an existing stripper has one size. Give one value for {', '.join(unknown)}.", ("existing",)
            )
        source = "the case" if settings["tray_efficiency"] else _RECALLED
        efficiency = {"tray_efficiency": settings["tray_efficiency"] or _EFFICIENCY, "efficiency_source": source}
        return super().resolve(settings, context) | efficiency

    @classmethod
    def as_built_settings(cls, settings: Settings, periods: Sequence[UnitKeys]) -> Iterator[AsBuiltSetting]:
        yield AsBuiltSetting("air_to_water", "air_flow", largest(periods, "air_flow", dim.FLOW))

    @classmethod
    def transfer_setting(cls, settings: Settings) -> tuple[str, float, str]:
        return "tray_efficiency", settings["tray_efficiency"] or _EFFICIENCY, ""

    @classmethod
    def height_range(cls, settings: Settings) -> tuple[float, float]:
        low, high = (settings["end_space"] + trays * settings["tray_spacing"] for trays in settings["trays"].reach)
        return low, high

    def overall_height(self) -> Value:
        return self.symbols["end_space"] + self.symbols["trays"] * self.symbols["tray_spacing"]

    def build(self) -> None:
        symbols = self.symbols
        water = self.receive()
        flow = self.throughput(water)
        henry = self.henry_constants(water)
        air_flow = self.air_supply(flow)
        ratio = symbols["air_to_water"]
        stages = symbols["trays"] * symbols["tray_efficiency"]
        factor = self.let_each("stripping_factor", {name: constant * ratio for name, constant in henry.items()})
        units = self.let_each_positive(
            "ntu", {name: kremser_units(each, stages) for name, each in factor.items()}, (1e-25, 1e6)
        )
        remaining = {name: countercurrent(factor[name], units[name]) for name in henry}
        course = self.countercurrent_ph_profile(water, lambda _, constant: kremser_units(constant * ratio, stages))
        self.strip(water, remaining, air_flow, course=course)

        self._equip(water, air_flow, self._trays(flow, air_flow))
        self.outputs |= {"stripping_factor": factor, "ideal_stages": stages}
        self.start_at("air_to_water", 60.0)
        self.start_at("count", air_flow / symbols["air_loading"] / (0.7 * symbols["largest_tray"]))

    def _trays(self, flow: Value, air_flow: Value) -> Value:
        """The area of one tray, held to what is made and to the water that a tray can take."""
        symbols = self.symbols
        sizing: tuple[str, ...] = ("air_to_water", "air_flow")
        area = air_flow / symbols["air_loading"] / symbols["count"]
        if self.settings["tray_area"]:
            self._fit_air_to_trays(area)
            area = symbols["tray_area"]
            sizing = ("count", "tray_area")
        loading = flow / symbols["count"] / area
        largest_made = Limit("tray area", area, symbols["largest_tray"], True, "engineering", "m2", True)
        self.require(largest_made, self.variables_behind("count", *sizing))
        for end, is_max in (("least", False), ("most", True)):
            limit = Limit("water loading", loading, symbols[f"{end}_water_loading"], is_max, "engineering", "m/s")
            if behind := self.variables_behind(*sizing):
                self.require(limit, behind)
        self.outputs |= {"tray_area_m2": area, "water_loading_m_per_s": loading}
        return area

    def _fit_air_to_trays(self, needed: Value) -> None:
        """Trays of a set size take their rated air, or a little less."""
        share = self.outputs["share_of_rated_air"] = needed / self.symbols["tray_area"]
        self.start_at("tray_area", needed)
        air = self.variables_behind("air_to_water", "air_flow")
        if behind := air + self.variables_behind("count", "tray_area"):
            self.require(Limit("air over the trays' rating", share, 1.0, True, "engineering"), behind)
        if air:
            self.require(Limit("air over the trays' rating", share, _LEAST_TURNDOWN, False, "engineering"), air)

    def _equip(self, water: StreamState, air_flow: Value, area: Value) -> None:
        symbols = self.symbols
        count = symbols["count"]
        drop = self.outputs["pressure_drop_Pa"] = symbols["trays"] * symbols["tray_pressure_drop"]
        drawn = self.drive_air("blower", hydraulics.blower_power(air_flow, water.pressure, drop, 1), count)
        built = count + symbols["standby"]
        self.stands_already = self.settings["existing"]
        self.install(
            "strippers", "tray_stripper", built, area=area * (symbols["trays"] + 1)
        )  # the sump counts as a tray
        self.install("blowers", "column_fan", built, air_flow=air_flow / count, pressure=drop, power=drawn / count)
        density = water_density(water.temperature)
        self.install_pump("pumps", self.working_flow, self.overall_height(), density, count, symbols["standby"])
        self.needs_site = not self.stands_already

    def follow(self, leader: EquationBlock, except_for: Container[str] = ()) -> None:
        """The trays are sized by the air, so that is the same in every period, whatever the water."""
        if (ratio := self.decisions.get("air_to_water")) and not ratio.var.fixed:
            self.define(self.decisions.pop(ratio.name).var, leader.outputs["air_flow_m3_per_s"] / self.working_flow)
        super().follow(leader)

    def through_the_year(self, reports: Sequence[Report], shares: Sequence[float]) -> None:
        super().through_the_year(reports, shares)
        for report in reports:
            report["air_turndown"] = report["tray_area_m2"] / greatest(each["tray_area_m2"] for each in reports)

    def describe(self, report: Report, details: bool) -> None:
        super().describe(report, details)
        stages = report["ideal_stages"]
        sulfide.as_one_stripping_factor(report, lambda _, each: countercurrent(each, kremser_units(each, stages)))
        report["tray_efficiency_source"] = self.resolved["efficiency_source"]

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        yield from super().diagnose(report)
        loading = report["water_loading_m_per_s"]
        usual = self.settings["least_water_loading"], self.settings["most_water_loading"]
        yield from out_of_range("the water loading", loading, usual, "a tray", "m/s", "hydraulic loading", TRAY_LOADING)
        if "share_of_rated_air" in report:
            share = report["share_of_rated_air"]
            yield from out_of_range("the air over its rating", share, _AIR_RANGE, "a tray", code=TRAY_AIR_LOADING)
        if report["tray_area_m2"] > self.settings["largest_tray"] * (1 + 1e-4):
            yield TRAY_TOO_LARGE(area_m2=report["tray_area_m2"])
        if self.resolved["efficiency_source"] == _RECALLED:
            yield TRAY_EFFICIENCY_RECALLED()
        if slow := [name for name, henry in report["henry"].items() if henry < _LEAST_HENRY]:
            yield ONE_TRAY_EFFICIENCY(properties=slow)
        if report.get("air_turndown", 1) < _LEAST_TURNDOWN:
            yield TRAYS_MAY_WEEP(turndown=report["air_turndown"])

    def extra_assumptions(self, report: Report) -> Iterator[Assumed]:
        yield from super().extra_assumptions(report)
        yield "tray_efficiency", f"{report['tray_efficiency']:.3g}", report["tray_efficiency_source"]
