"""Water entering the flowsheet."""

from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TypedDict

from desorb.blocks.analysis import ANALYSIS, analysed, with_minerals
from desorb.blocks.analysis_checks import fouling, implausible, is_fouling
from desorb.blocks.context import AddedSettings, Assumed, Context, Report
from desorb.blocks.effects import PH, Effects, Modelled, NotModelled
from desorb.blocks.formation import FIRST_DOSE_ASSUMED, SPECIATION
from desorb.blocks.levels import Levels, check_radon
from desorb.blocks.registry import register
from desorb.blocks.speciation import ASSUMED_SPECIATION, SPECIATION_ASSUMED, with_single_thms
from desorb.blocks.streams import StreamState
from desorb.blocks.unit import Unit
from desorb.blocks.water_checks import NOTICED
from desorb.core import dimensions as dim
from desorb.core.algebra import Value
from desorb.core.batching import greatest
from desorb.core.errors import CaseError
from desorb.core.fields import Field, Flag, Number, Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code, Omission, amount
from desorb.diagnostics.ranges import out_of_range
from desorb.properties.chlorination import CONTACT_TIME, FIRST_DOSE, total_chlorine
from desorb.properties.compounds import ACIDS, AMMONIA, CO2, HAA5, RADON, TTHM
from desorb.properties.fluids import ATMOSPHERE, FREEZING, standard_pressure
from desorb.properties.names import known_name
from desorb.properties.stream_properties import PROPERTY_FIELDS, STREAM_PROPERTIES

_USUAL_PH = 7.5  # an assumption
CONCENTRATION = Number(doc="", dimension=dim.LEVEL, least=0, most=1e8, required=True)


NOT_DILUTE = Omission(
    "not_dilute",
    "warning",
    "{solute} is above 100 mg/L; the models assume a dilute solution.",
    clause="has too much {solute} to count as dilute",
)
RADON_RISK_NOT_COUNTED = Code(
    "radon_risk_not_counted", "warning", "radon's cancer risk is in neither the lives saved nor the neighbour's risk."
)
_ASSUMED = "gives no `pH`, so {pH} was assumed"
PH_ASSUMED = Omission("ph_assumed", "note", "a pH of {pH} is assumed. Give its `pH`.", clause=_ASSUMED)
DIOXIDE_FROM_ASSUMED_PH = Omission(
    "dioxide_from_assumed_ph",
    "warning",
    "the free CO2, and every pH downstream, rest on an assumed pH of {pH}. Give its `pH`.",
    clause=_ASSUMED,
)
PROPERTY_ASSUMED = Omission(
    "property_assumed", "note", "its {name} is assumed. Give `{name}`.", clause="gives no `{name}`, so it was assumed"
)
METALS_TAKE_CHLORINE = Omission(
    "metals_take_chlorine",
    "note",
    "its iron and manganese would use up {demand} of chlorine, which is not modelled.",
    clause="holds iron or manganese, which would use up chlorine",
)
_CHLORINE_DEMAND = {"iron": 0.635, "manganese": 1.29}  # by mass, to oxidise Fe(II) and Mn(II)
_DILUTE = 1e5  # ug/L

_FIELDS: dict[str, Field] = {
    "flow": Number(
        doc="Water flow. Only the feed of a network may leave it out, and then takes that of the model's busiest hour.",
        dimension=dim.FLOW,
        least=1e-7,
        most=1e3,
    ),
    "temperature": Number(
        doc="Temperature of the water, and of the air that meets it.",
        dimension=dim.TEMPERATURE,
        least=FREEZING,
        most=FREEZING + 70,
        default="20 degC",
        source="assumption",
    ),
    "pressure": Number(
        doc="Absolute air pressure at the site. Left out: from `elevation`, or else 1 atm.",
        dimension=dim.PRESSURE,
        least=3e4,
        most=3e5,
    ),
    "elevation": Number(
        doc="Height of the site above sea level, which gives the air pressure.",
        dimension=dim.LENGTH,
        least=-500,
        most=6000,
    ),
    "pH": Number(doc=f"Matters to ammonia, sulfide, scale and THM formation. Left out: {_USUAL_PH}.", most=14),
    "solutes": Levels(
        doc="Compounds, and `TOC`, `chlorine`, `chloramine`, `bromide`, `HAA5` or single acids, `ammonia` (as N), "
        "`H2S` (total sulfide), `radon` (in pCi/L or Bq/L), `CO2`, `methane`, or `TTHM` with `speciation`.",
        each=CONCENTRATION,
    ),
    "speciation": SPECIATION,
    "assumed_speciation": ASSUMED_SPECIATION,
    **ANALYSIS,
    "coagulated": Flag(doc="It has been coagulated, so EPA's equations for such water serve.", default=False),
}


def site_pressure(settings: Settings) -> float:
    return settings["pressure"] or standard_pressure(settings["elevation"] or 0.0)


def properties_of(settings: Settings, carried: Iterable[str], solutes: Mapping[str, Value]) -> dict[str, Value]:
    values = {}
    for name in carried:
        declared = STREAM_PROPERTIES[name]
        if settings.get(name) is not None:
            values[name] = settings[name]
        elif declared.implied:
            values[name] = declared.implied(solutes)
        elif declared.default is not None:
            values[name] = declared.setting.read(declared.default)
        else:
            raise CaseError(f"another unit gives or uses the water's {name}, so this feed must give it. Add `{name}`.")
    return values


class FeedSettings(TypedDict):
    is_ph_assumed: float  # a number and not a flag, so that periods and scenarios which differ in it share one model
    minerals: dict[str, float]  # mmol/L
    properties: dict[str, float]


@register
class Feed(Unit):
    """Water entering the plant."""

    kind = "feed"
    governing_equations = ("outlet = the settings; with `alkalinity`, free CO2 follows from the pH",)
    role = "source"
    summary = ""
    first_asked = ("flow", "temperature", "solutes")
    has_inlet = False
    resolved = AddedSettings[FeedSettings]()
    reroute = {"speciation": (lambda raw: isinstance(raw, str), "assumed_speciation")}
    fields = ChainMap(PROPERTY_FIELDS, _FIELDS)

    @classmethod
    def brings(cls, settings: Settings) -> Iterable[str]:
        has_acids = any(known_name(name) in ACIDS for name in settings["solutes"])
        return [*settings["solutes"], HAA5] if has_acids else settings["solutes"]

    @classmethod
    def supplies(cls, settings: Settings) -> Iterable[str]:
        return [name for name, level in settings["solutes"].items() if level]

    @classmethod
    def feed_conditions(cls, settings: Settings) -> tuple[float, float]:
        return settings["temperature"], site_pressure(settings)

    @classmethod
    def known_minerals(cls, settings: Settings) -> Settings:
        return {name: settings[name] is not None for name in ("alkalinity", "calcium")}

    @classmethod
    def fouls(cls, settings: Settings) -> bool:
        return is_fouling(settings)

    @classmethod
    def carries(cls, settings: Settings) -> Iterable[str]:
        return [name for name in STREAM_PROPERTIES if settings.get(name) is not None]

    @classmethod
    def chlorinates(cls, settings: Settings) -> bool:
        return settings.get(CONTACT_TIME) is not None

    @classmethod
    def coagulates(cls, settings: Settings) -> bool:
        return settings["coagulated"]

    @classmethod
    def usual_stay(cls, settings: Settings, flow: float) -> float:
        return settings.get(CONTACT_TIME) or 0.0

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        if settings["flow"] is None:
            raise CaseError("'flow' is missing. Add it, like 'flow: 450 m3/h'.")
        solutes = context.species.named(settings["solutes"], "solutes", total=True)
        solutes = with_single_thms(solutes, settings, context)
        if acids := [solutes[name] for name in ACIDS if name in solutes]:
            solutes[HAA5] = greatest([solutes.get(HAA5, 0.0), sum(acids)])
        if settings["pressure"] and settings["elevation"] is not None:
            raise CaseError("too many settings are fixed. Give `pressure` or `elevation`, not both.", ("elevation",))
        check_radon(solutes.get(RADON), context.species.compounds, "solutes")
        if settings.get(FIRST_DOSE) is not None and settings[FIRST_DOSE] < 0.999 * total_chlorine(solutes):
            raise CaseError("is less than the chlorine that is left of it. Check both.", (FIRST_DOSE,))
        levels = {name: solutes.get(name, 0.0) for name in context.species.names}
        pressure = site_pressure(settings)
        is_ph_assumed = float(settings["pH"] is None)
        settings = settings | {"pH": settings["pH"] or _USUAL_PH}
        water = StreamState(settings["flow"], settings["temperature"], pressure, settings["pH"], levels)
        water = analysed(settings, water, context.species.minerals)
        properties = properties_of(settings, context.species.properties, water.solutes)
        added = FeedSettings(is_ph_assumed=is_ph_assumed, minerals=water.minerals, properties=properties)
        return {**settings, "pressure": pressure, "solutes": water.solutes, **added}

    def build(self) -> None:
        members = ("flow", "temperature", "pressure", "pH", "solutes", "minerals", "properties")
        water = StreamState(*(self.symbols[key] for key in members))
        if self.is_named:  # what `resolve` worked out must follow a number that is freed or changed
            water = with_minerals(self.symbols, water, self.minerals)
            water = replace(water, properties=properties_of(self.symbols, self.stream_properties, water.solutes))
        self.discharge(water)

    @property
    def _assumed_properties(self) -> list[str]:
        left_out = (name for name in self.stream_properties if self.settings.get(name) is None)
        return [name for name in left_out if not STREAM_PROPERTIES[name].implied]

    def describe(self, report: Report, details: bool) -> None:
        report |= report["outlet"].get("properties", {})
        if self.minerals:  # in a user's model, the pH may have changed since `resolve`
            report["solutes_ug_per_L"] = report["solutes_ug_per_L"] | {CO2: report["outlet"]["solutes_ug_per_L"][CO2]}

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        measured = FREEZING, FREEZING + 40
        yield from out_of_range("temperature", report["temperature_K"], measured, "the Henry constants", "K")
        for name, concentration in report["solutes_ug_per_L"].items():
            if concentration > _DILUTE * (1 + 1e-9) and name not in (AMMONIA, CO2):
                yield NOT_DILUTE(solute=name)
        if self.settings["assumed_speciation"]:
            levels = report["outlet"]["solutes_ug_per_L"]
            share = levels["chloroform"] / levels[TTHM] if levels[TTHM] else 0.0
            basis = "its bromide" if self.settings["assumed_speciation"] == "bromide" else "a typical water"
            yield SPECIATION_ASSUMED(basis=basis, share=share)
        yield from fouling(self.settings)
        yield from implausible(self.settings)
        if report["solutes_ug_per_L"].get(RADON):
            yield RADON_RISK_NOT_COUNTED()

    def effects(self, report: Report) -> Effects:
        effects: Effects = dict.fromkeys(self.water_properties, Modelled())
        effects |= self.carbonate_effects()
        if self.resolved["is_ph_assumed"]:
            code = DIOXIDE_FROM_ASSUMED_PH if self.minerals else PH_ASSUMED
            effects[PH] = NotModelled(code(pH=_USUAL_PH))
        demand = sum(share * (self.settings[metal] or 0) for metal, share in _CHLORINE_DEMAND.items())
        if "chlorine" in self.solutes and demand > NOTICED * report["solutes_ug_per_L"]["chlorine"]:
            effects["chlorine"] = NotModelled(METALS_TAKE_CHLORINE(demand_ug_per_L=demand))
        if self.settings[CONTACT_TIME] and self.settings[FIRST_DOSE] is None:
            effects[FIRST_DOSE] = NotModelled(FIRST_DOSE_ASSUMED())
        for name in self._assumed_properties:
            effects[name] = NotModelled(PROPERTY_ASSUMED(name=name))
        return effects

    def extra_assumptions(self, report: Report) -> Iterator[Assumed]:
        if self.settings.get("is_flow_modelled"):
            yield "flow", amount(report["flow_m3_per_s"], "m3/s"), "the busiest hour of the network's model"
        if self.resolved["is_ph_assumed"]:
            yield "pH", str(_USUAL_PH), "assumption"
        if self.minerals and report["tds_ug_per_L"] is None:
            strength = amount(report["outlet"]["ionic_strength_mol_per_L"], "mol/L")
            yield "ionic strength", strength, "assumption: 1.5 times that of the ions given; `tds` replaces it"
        for name in self._assumed_properties:
            yield name, str(STREAM_PROPERTIES[name].default), STREAM_PROPERTIES[name].source
        if report["elevation_m"] is not None:
            yield "pressure", amount(report["pressure_Pa"], "Pa"), "U.S. Standard Atmosphere 1976"
        elif report["pressure_Pa"] == ATMOSPHERE:
            yield "pressure", "1 atm", "sea level"
