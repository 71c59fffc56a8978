"""A chemical added to move the pH, or to disinfect."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from desorb.blocks import chlorine_demand, scale
from desorb.blocks.chemicals import CHEMICALS, CHLORINE_MOVES_PH, dosed
from desorb.blocks.context import Context, Report, Upstream
from desorb.blocks.dosing import CURRENT_DOSE, LEAST_DOSE, Dosing
from desorb.blocks.effects import PH, TEMPERATURE, Effects, Modelled, NotModelled, Unchanged
from desorb.blocks.equations import Limit
from desorb.blocks.formation import BRIEF_STAY
from desorb.blocks.registry import register
from desorb.blocks.streams import StreamState
from desorb.core import dimensions as dim
from desorb.core.algebra import Value, smooth_max
from desorb.core.design import Design, Freedom
from desorb.core.errors import CaseError, spelling
from desorb.core.fields import Schema, Settings, Word
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.diagnostics.code import Code
from desorb.properties.chlorination import CHLORAMINE_DOSE, CONTACT_TIME, FIRST_DOSE, UV254, total_chlorine
from desorb.properties.chlorine import PER_AMMONIA, PER_SULFIDE
from desorb.properties.compounds import AMMONIA, CHLORAMINE, CHLORINE, H2S

_OTHER_NAMES = {
    "carbon_dioxide": ("CO2",),
    "sulfuric_acid": ("acid", "H2SO4", "sulphuric_acid"),
    "hydrochloric_acid": ("HCl",),
    "caustic": ("NaOH", "caustic_soda", "sodium_hydroxide"),
    "lime": ("Ca(OH)2", "hydrated_lime"),
    "chlorine": ("Cl2", "chlorine_gas"),
    "hypochlorite": ("NaOCl", "sodium_hypochlorite", "bleach"),
    "ammonia": ("NH3",),
}

# ug/L that the search tries, unless the case gives its own ends. The least chlorine is the residual that must enter
# the mains (40 CFR 141.72); the others are assumed.
_RANGES = {CHLORINE: (200.0, 5e4), AMMONIA: (LEAST_DOSE, 1e4)}
# mg of chlorine for each mg of N: the ends of usual practice
_LEAST_PER_AMMONIA = 3.0
_MOST_PER_AMMONIA = 5.0
EXCESS_AMMONIA = Code(
    "excess_ammonia",
    "warning",
    "there is under {least:g} mg of chloramine for each mg of nitrogen, which leaves {free} of free ammonia to feed "
    "nitrification.",
)
_USUAL_RESIDUAL = 2500.0  # ug/L; where the search starts
CLOCK_RESTARTED = Code(
    "clock_restarted",
    "warning",
    "a second dose of chlorine starts EPA's equations again from no time. That overstates the THMs that form "
    "afterwards, and the chlorine that is lost.",
)


@dataclass(frozen=True, kw_only=True)
class ChemicalName(Word):
    def read(self, raw: object, plain_is_si: bool = False) -> str:
        meant = (name for name, others in _OTHER_NAMES.items() if spelling(raw) in map(spelling, others))
        return super().read(next(meant, raw))

    def schema(self) -> Schema:
        return {"enum": [*self.words, *(other for others in _OTHER_NAMES.values() for other in others)]}


def _narrowed(dose: Freedom, low: float, high: float) -> Freedom:
    least, most = dose.reach
    if not dose.low_given and low < most:
        dose = replace(dose, low=low)
    if not dose.high_given and least < high:
        dose = replace(dose, high=high)
    return dose


@register
class Dose(Dosing):
    """Adds CO2, acid, caustic, lime, chlorine or ammonia. All but the last two need the feed's `alkalinity`."""

    kind = "dose"
    governing_equations = (
        "outlet = inlet + dose, after chlorine's demand by sulfide and ammonia",
        "with `alkalinity`, the pH follows from the charge balance",
    )
    summary = "a feeder for {dose_ug_per_L} of {chemical}"
    treats = True
    fields = {
        "chemical": ChemicalName(
            doc="A formula will do. `acid` means sulfuric acid, and `chlorine` the gas.",
            words=tuple(CHEMICALS),
            required=True,
        ),
        "dose": Design(
            doc="Of the pure chemical. Lime is Ca(OH)2, chlorine and hypochlorite are as Cl2, and ammonia is as N.",
            dimension=dim.DOSE,
            least=0,
            most=1e7,
            limits=(LEAST_DOSE, 5e5),
            operating=True,
        ),
        "current_dose": CURRENT_DOSE,
    }

    @classmethod
    def _solute(cls, settings: Settings) -> str:
        return CHEMICALS[settings["chemical"]].solute

    @classmethod
    def summary_of(cls, result: UnitKeys) -> str | None:
        if result.get("current_dose_ug_per_L"):
            return "{dose_ug_per_L} of {chemical}"
        return cls.summary

    @classmethod
    def brings(cls, settings: Settings) -> Iterable[str]:
        return [name for name in (CHLORINE, AMMONIA) if name == cls._solute(settings)]

    @classmethod
    def chlorinates(cls, settings: Settings) -> bool:
        return cls._solute(settings) == CHLORINE

    @classmethod
    def chlorine_setting(cls, settings: Settings) -> str | None:
        return "dose" if cls.chlorinates(settings) else None

    @classmethod
    def prevents(cls, settings: Settings) -> bool:
        """A new dose is absent before treatment, or else caustic could make the water to compare with worse."""
        is_new = not cls.chlorinates(settings) and settings.get("bears_on_thms", False)
        return super().prevents(settings) or is_new

    @classmethod
    def downstream_of(cls, settings: Settings, upstream: Upstream) -> Settings:
        return settings | {"follows_chlorine": upstream.is_chlorinated, "bears_on_thms": upstream.has_organic_carbon}

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        solutes = list(cls.brings(settings))
        if not solutes and not context.species.minerals:
            raise CaseError("what a dose does depends on the water's buffer. Give every feed its `alkalinity`.")
        if solutes and solutes[0] not in context.species.names:
            raise CaseError(f"the ports carry no {solutes[0]}. Add it to the solutes.", ("chemical",))
        if solutes and settings["dose"].is_open:
            settings = settings | {"dose": _narrowed(settings["dose"], *_RANGES[solutes[0]])}
        return super().resolve(settings, context)

    def build(self) -> None:
        water = self.receive()
        name = self.settings["chemical"]
        self.discharge(dosed(self, water, name, self.applied_dose))
        rate = self.outputs["chemical_kg_per_s"] = 1e-6 * self.symbols["dose"] * water.flow
        self.consumption[name] = 1e-6 * self.charged_dose * water.flow
        if not self.settings["current_dose"]:
            self.install("feeder", CHEMICALS[name].feeder, mass_rate=smooth_max(rate, 0, 1e-12))
        if name == AMMONIA and self.settings.get("follows_chlorine"):
            self._hold_to_chloramination(water)
        self.start_at("dose", self._first_guess(water))

    def _hold_to_chloramination(self, water: StreamState) -> None:
        """With more, the search would use ammonia as a cheap base. With less, it would only destroy chlorine."""
        dose = self.symbols["dose"]
        most = 2 * LEAST_DOSE + total_chlorine(water.solutes) / _LEAST_PER_AMMONIA
        least = LEAST_DOSE / 2 + water.solutes.get(CHLORINE, 0) / _MOST_PER_AMMONIA
        for bound, is_max in ((most, True), (least, False)):
            self.require(Limit("dose", dose, bound, is_max, "engineering", "ug/L"), self.variables_behind("dose"))

    def _first_guess(self, water: StreamState) -> Value:
        """Clear of the breakpoint, short of which a free residual has no slope to follow."""
        levels = water.solutes
        if self.chlorinates(self.settings):
            return _USUAL_RESIDUAL + 2 * PER_AMMONIA * levels.get(AMMONIA, 0) + PER_SULFIDE * levels.get(H2S, 0)
        if self._solute(self.settings) == AMMONIA:
            return LEAST_DOSE + 1.1 * levels.get(CHLORINE, 0) / PER_AMMONIA
        return 1e4

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        yield from scale.diagnose(report)
        yield from super().diagnose(report)
        solute = self._solute(self.settings)
        if solute in (CHLORINE, AMMONIA):
            yield from chlorine_demand.past_the_peak(report, report["dose_ug_per_L"] if solute == AMMONIA else 0.0)
        levels = report["outlet"]["solutes_ug_per_L"]
        if solute == AMMONIA and (bound := levels.get(CHLORAMINE, 0)) > 0:
            nitrogen = levels[AMMONIA] + bound / PER_AMMONIA - 3 * LEAST_DOSE
            if bound < _LEAST_PER_AMMONIA * nitrogen:
                yield EXCESS_AMMONIA(least=_LEAST_PER_AMMONIA, free_ug_per_L=levels[AMMONIA])
        before, after = (StreamState.of(report[end]).properties.get(CONTACT_TIME, 0) for end in ("inlet", "outlet"))
        if before > BRIEF_STAY and after < 0.9 * before:
            yield CLOCK_RESTARTED()

    def effects(self, report: Report) -> Effects:
        untouched = (*self.solutes, TEMPERATURE, UV254)
        if not self.brings(self.settings):
            return dict.fromkeys(untouched, Unchanged("the chemical only moves the pH")) | self.carbonate_effects()
        effects: Effects = dict.fromkeys(untouched, Unchanged("too little of it reacts in the moments of dosing"))
        effects |= dict.fromkeys((self._solute(self.settings), CONTACT_TIME, FIRST_DOSE, CHLORAMINE_DOSE), Modelled())
        effects |= chlorine_demand.effects(self.solutes)
        effects[PH] = NotModelled(CHLORINE_MOVES_PH())
        return effects | self.carbonate_effects()
