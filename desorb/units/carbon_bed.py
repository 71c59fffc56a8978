"""Granular activated carbon for water."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from desorb.blocks.adjustable import TOLERANCE
from desorb.blocks.as_built import AsBuiltSetting, largest
from desorb.blocks.context import Context, Report
from desorb.blocks.effects import MINERALS, PH, TEMPERATURE, Effects, Modelled, NotModelled, Unchanged
from desorb.blocks.equations import Limit
from desorb.blocks.machines import PUMP_EFFICIENCY, TRANSFER_FACTOR
from desorb.blocks.registry import register
from desorb.blocks.unit import Unit
from desorb.core import dimensions as dim
from desorb.core.algebra import Value, magnitude, smooth_max
from desorb.core.batching import greatest
from desorb.core.design import Design
from desorb.core.errors import CaseError
from desorb.core.fields import Group, Named, Number, Settings, Word
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.diagnostics.code import Code, Omission, quantity
from desorb.properties.compounds import CO2
from desorb.properties.fluids import GRAVITY, water_density

_ISOTHERM = Group(
    doc="",
    required=True,
    optional=True,
    fields={
        "k": Number(doc="Freundlich K.", required=True),
        "exponent": Number(doc="Freundlich 1/n.", least=0.05, most=1.5, required=True),
        "basis": Word(doc="K in (mg/g)(L/mg)^(1/n), or the same with ug.", words=("mg", "ug"), required=True),
    },
)

_OWN_REMOVAL = Design(doc="", least=0, most=1, limits=(0.0, 0.999))
_TRACE = 50.0  # ug/L, at which isotherms are compared

CARBON_TAKES_CHLORINE = Code(
    "carbon_takes_chlorine", "warning", "carbon takes out the free chlorine; dose it again downstream."
)
NO_ISOTHERM = Omission(
    "no_isotherm", "warning", "with no isotherm, {solutes} pass unchanged.", clause="has no isotherm for {solutes}"
)
SHORT_CONTACT = Omission(
    "short_contact",
    "warning",
    "a contact time of {time} is under {least}, too short for the carbon to take up what its isotherm allows.",
    clause="has too short a contact time",
)
SHORT_BED_LIFE = Omission(
    "short_bed_life", "warning", "a bed lasts only {life}.", clause="needs new carbon every {life}"
)
LONG_BED_LIFE = Code(
    "long_bed_life", "warning", "a bed would last {life} by its isotherm. Organic matter fouls carbon long before that."
)
_LONG_LIFE = 5 * 365 * 86400  # s; assumed
_SHORT_LIFE = 30 * 86400  # s; assumed


def _in_own_unit(concentration: Value, isotherm: Settings) -> Value:
    """In the isotherm's own mass unit per litre. C / q is then grams per litre, or kg/m3."""
    return concentration / 1000 if isotherm["basis"] == "mg" else concentration


def _carbon_to_hold(concentration: Value, isotherm: Settings) -> Value:
    """kg of carbon that holds all of a solute in one m3 of water, at equilibrium."""
    level = _in_own_unit(smooth_max(concentration, 0, 1e-12), isotherm)
    return level / (isotherm["k"] * level ** isotherm["exponent"])


@register
class CarbonBed(Unit):
    """Activated carbon that adsorbs the solutes it has isotherms for."""

    kind = "carbon_bed"
    governing_equations = ("carbon used = flow x the sum of removal C / (utilisation K C^exponent)",)
    summary = "{bed_volume_m3} of activated carbon, changed every {bed_life_s}"
    removes = True
    fields = {
        "isotherms": Named(doc="Freundlich isotherms of this carbon.", each=_ISOTHERM, by="solute", required=True),
        "removal": Design(
            doc="Mean share removed, set by how often staggered beds are changed. Given, it holds for every solute.",
            most=1,
            limits=(0.05, 0.999),
        ),
        "removal_by_solute": Named(
            doc="For solutes that break through sooner. With `removal` left out, desorb chooses these too.",
            each=_OWN_REMOVAL,
            by="solute",
        ),
        "utilisation": Number(
            doc="Share of the isotherm's capacity reached in real water.", most=1, default=0.5, source="assumption"
        ),
        "contact_time": Number(
            doc="Empty-bed contact time.", dimension=dim.TIME, default="15 min", source="assumption"
        ),
        "bed_volume": Number(doc="Of a bed that is built; it takes the place of `contact_time`.", dimension=dim.VOLUME),
        "least_contact_time": Number(
            doc="With less, the removal cannot be relied on.", dimension=dim.TIME, default="5 min", source="assumption"
        ),
        "bed_density": Number(doc="kg of carbon per m3 of bed.", default=450, source="assumption"),
        "head_loss": Number(
            doc="Pressure lost through the bed.", dimension=dim.PRESSURE, default="70 kPa", source="assumption"
        ),
        "transfer_factor": TRANSFER_FACTOR,
        "pump_efficiency": PUMP_EFFICIENCY,
    }

    @classmethod
    def summary_of(cls, result: UnitKeys) -> str:
        removals = result.get("removal_by_solute") or {}
        if all(math.isclose(each, result["removal"], rel_tol=1e-6) for each in removals.values()):
            return cls.summary + " for a removal of {removal}"
        return cls.summary + " for the removals that are listed by solute"

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        isotherms = context.species.named(settings["isotherms"], "isotherms")
        if not isotherms or isotherms.keys() - set(context.species.names):
            raise CaseError("must name solutes that the water carries. Check them against the feed.", ("isotherms",))
        own = context.species.named(settings["removal_by_solute"], "removal_by_solute")
        if unknown := sorted(own.keys() - isotherms.keys()):
            raise CaseError(f"{unknown[0]} has no isotherm. Add one, or remove it here.", ("removal_by_solute",))
        strongest, *weaker = sorted(isotherms, key=lambda name: _carbon_to_hold(_TRACE, isotherms[name]))
        if cls.fields["removal"].was_left_out(settings["removal"]):
            own = dict.fromkeys(weaker, _OWN_REMOVAL.absent) | own
        removals = {f"removal_of_{name}": each for name, each in own.items()}
        return settings | removals | {"isotherms": isotherms, "removal_by_solute": own, "order": (strongest, *weaker)}

    @classmethod
    def transfer_setting(cls, settings: Settings) -> tuple[str, float, str]:
        return "transfer_factor", settings["transfer_factor"], ""

    @classmethod
    def as_built_settings(cls, settings: Settings, periods: Sequence[UnitKeys]) -> Iterator[AsBuiltSetting]:
        yield AsBuiltSetting("contact_time", "bed_volume", largest(periods, "bed_volume", dim.VOLUME))

    def _removals(self) -> dict[str, Value]:
        """A solute that is held weakly breaks through sooner, so the search may remove less of it, never more."""
        settings = dict.fromkeys(self.settings["order"], "removal")
        removals = dict.fromkeys(settings, self.symbols["removal"])
        for name in self.settings["removal_by_solute"]:
            settings[name] = f"removal_of_{name}"
            removals[name] = self.design(settings[name], _OWN_REMOVAL)
            self.start_at(settings[name], 0.2)
        for stronger, weaker in pairwise(settings):
            behind = self.variables_behind(settings[stronger], settings[weaker])
            if behind and settings[stronger] != settings[weaker]:
                ends = 1 + removals[weaker], 1 + removals[stronger]  # shifted, since a removal may be zero
                self.require(Limit(f"removal of {weaker}", *ends, True, "engineering", is_reported=False), behind)
        return removals

    def build(self) -> None:
        removals = self.outputs["removal_by_solute"] = self._removals()
        water = self.receive()
        flow = self.throughput(water)
        solutes = dict(water.solutes)
        usage = {}
        for name, isotherm in self.symbols["isotherms"].items():
            level = water.solutes[name]
            remaining = magnitude(1 - removals[name]) ** self.symbols["transfer_factor"]
            solutes[name] = level * remaining
            self.removed[name] = water.flow * level * (1 - remaining)
            usage[name] = removals[name] * _carbon_to_hold(level, isotherm) / self.symbols["utilisation"]
        if "chlorine" in solutes and "chlorine" not in usage:
            self.removed["chlorine"] = water.flow * solutes["chlorine"]
            solutes["chlorine"] = 0.0
        self.discharge(replace(water, solutes=solutes))
        self._equip(flow, usage, water_density(water.temperature))

    def _equip(self, flow: Value, usage: dict[str, Value], density: Value) -> None:
        symbols = self.symbols
        # Solutes compete for the carbon, which adding their separate usage rates allows for.
        rate = sum(usage.values())
        volume = symbols["bed_volume"] if self.settings["bed_volume"] else flow * symbols["contact_time"]
        self.consumption["carbon"] = rate * flow
        self.install("contactors", "contactor", volume=volume)
        self.install("first carbon", "carbon", mass=volume * symbols["bed_density"])
        self.install_pump("pump", flow, symbols["head_loss"] / (density * GRAVITY), density)
        self.needs_site = True
        self.outputs |= {
            "usage_rate_kg_per_m3": rate,
            "usage_kg_per_m3": usage,
            "bed_volume_m3": volume,
            "bed_life_s": symbols["bed_density"] * volume / flow / rate,
            "contact_time_s": volume / flow,
        }

    def tie_breakers(self) -> Iterable[Value]:
        return [1000 * self.outputs["usage_rate_kg_per_m3"]]  # capital and energy do not feel the change-out

    def chosen(self, decision: str, report: UnitKeys) -> tuple[str, Any]:
        if decision == "removal":
            return super().chosen(decision, report)
        own = self.settings["removal_by_solute"]
        return "removal_by_solute", {name: max(report["removal_by_solute"][name], 0.0) for name in own}

    def describe(self, report: Report, details: bool) -> None:
        for name in self.settings["removal_by_solute"]:
            del report[f"removal_of_{name}"]

    def through_the_year(self, reports: Sequence[Report], shares: Sequence[float]) -> None:
        """The bed is built for the peak flow."""
        super().through_the_year(reports, shares)
        built = greatest(each["bed_volume_m3"] for each in reports)
        for report in reports:
            oversize = built / report["bed_volume_m3"]
            report |= {key: oversize * report[key] for key in ("bed_volume_m3", "bed_life_s", "contact_time_s")}

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        if report["inlet"]["solutes_ug_per_L"].get("chlorine"):
            yield CARBON_TAKES_CHLORINE()
        time = report["contact_time_s"]
        least = self.settings["least_contact_time"]
        if time < least * (1 - TOLERANCE):
            yield SHORT_CONTACT(time=quantity(time, "s", "short time"), least=quantity(least, "s", "short time"))
        if report["bed_life_s"] < _SHORT_LIFE:
            yield SHORT_BED_LIFE(life_s=report["bed_life_s"])
        elif report["bed_life_s"] > _LONG_LIFE:
            yield LONG_BED_LIFE(life_s=report["bed_life_s"])

    def effects(self, report: Report) -> Effects:
        not_adsorbed = ("bromide", CO2, TEMPERATURE, PH, *MINERALS)
        effects: Effects = dict.fromkeys(not_adsorbed, Unchanged("carbon has little effect on it"))
        effects["TOC"] = NotModelled("carbon takes some out, and it has no isotherm")
        effects |= dict.fromkeys(self.removed, Modelled(from_inlet=(TEMPERATURE,)))
        if passing := [name for name in self.solutes if name not in effects]:
            effects |= dict.fromkeys(passing, NotModelled(NO_ISOTHERM(solutes=passing)))
        return effects
