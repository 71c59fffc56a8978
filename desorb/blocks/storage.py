"""Water held in a tank, where THMs go on forming."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from desorb.blocks.context import Assumed, Context, Report
from desorb.blocks.effects import Effects, Modelled, NotModelled, add_omission
from desorb.blocks.formation import (
    ALL_CHLOROFORM,
    CHLORINE_DOES_NOT_DECAY,
    HOUR,
    SMALL_SHARE_REACTS,
    SPECIATION,
    formed_by_wtp,
    held_under_cover,
    outside_wtp,
    thm_shares,
    without_earlier_acids,
    wtp_conditions,
)
from desorb.blocks.streams import StreamState
from desorb.blocks.unit import Unit
from desorb.core import dimensions as dim
from desorb.core.algebra import Value, exp, smooth_max
from desorb.core.design import Freedom
from desorb.core.errors import CaseError
from desorb.core.fields import Group, Number, Settings, Word
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import Stream, UnitKeys
from desorb.diagnostics.code import Omission
from desorb.properties import formation
from desorb.properties.compounds import HAA5, THMS, TTHM

FORMATION = Group(
    doc="THMs that form while the water is in the tank, by EPA's WTP model. Left out: they are not counted.",
    optional=True,
    fields={
        "prior_contact_time": Number(
            doc="Time since chlorination at the inlet.", dimension=dim.TIME, least=0, required=True
        ),
        "first_dose": Number(
            doc="The dose at that chlorination. Left out: the chlorine at the inlet.", dimension=dim.CONCENTRATION
        ),
        "water": Word(doc="Which of EPA's equations to use.", words=("raw", "coagulated"), default="raw"),
        "uv254": Number(doc="Needed for coagulated water.", dimension=dim.PER_CENTIMETRE, least=1e-3, most=5),
        "speciation": replace(SPECIATION, doc="Mass fractions of the THMs formed. Left out: from bromide."),
        "halogen_loss": Number(doc="First-order loss of chlorine.", dimension=dim.HOURLY_RATE, least=0, most=1),
    },
)
_BRIEF_STAY = HOUR  # less than this forms too little to warn of

FORMATION_NOT_COUNTED = Omission(
    "formation_not_counted",
    "caveat",
    "THMs that form in chlorinated water during its time in the tank[, {stay},] are not counted, so the outlet may be "
    "higher. Give `formation` to count them.",
    clause="THMs that form in '{unit}' were not counted",
)


def is_chlorinated(stream: Stream) -> bool:
    solutes = stream["solutes_ug_per_L"]
    return bool(solutes.get("chlorine", 0) > 0 or solutes[TTHM] > 0)


class Storing(Unit):
    """A unit that holds its water for a time. Its `fields` include `volume` and `"formation": FORMATION`."""

    @classmethod
    def brings(cls, settings: Settings) -> Iterable[str]:
        return (*THMS, HAA5) if settings["formation"] else ()

    @classmethod
    def needs(cls, settings: Settings) -> Iterable[tuple[str, ...]]:
        return [("TOC",), ("chlorine",)] if settings["formation"] else ()

    @classmethod
    def forms_thms(cls, settings: Settings) -> bool:
        return bool(settings["formation"])

    @classmethod
    def is_existing_tank(cls, result: UnitKeys) -> bool:
        return result.get("built", True) and result.get("existing", True)

    @classmethod
    def when_left_out(cls, settings: Settings) -> tuple[str, Settings] | None:
        """A tank that stands already still holds the water, and THMs still form there."""
        if not (settings.get("existing") and settings["volume"]):
            return None
        volume = settings["volume"]
        if isinstance(volume, Freedom):
            volume = volume.reach[1]
        return "storage_tank", {"volume": volume, "formation": settings["formation"]}

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        asked = settings["formation"]
        if asked and not {"TOC", "chlorine", *THMS} <= set(context.species.names):
            raise CaseError("needs TOC, chlorine and the four THMs among the solutes. Add them.", ("formation",))
        if asked and not settings["volume"]:
            raise CaseError("needs the time in the tank. Add the tank's `volume`.", ("formation",))
        if asked and asked["water"] == "coagulated" and not asked["uv254"]:
            raise CaseError("the equations for coagulated water need `uv254`. Add it.", ("formation", "water"))
        if asked and asked["speciation"]:
            try:
                asked = asked | {"speciation": thm_shares(asked["speciation"], context)}
            except CaseError as error:
                raise error.under("formation") from None
        return super().resolve(settings | {"formation": asked}, context)

    def age(self, water: StreamState, time: Value) -> tuple[StreamState, dict[str, Value]]:
        """The water with its chlorine decayed, and the ug/L of each THM, and of HAA5, that forms meanwhile."""
        formed = self.let_each("formed_by_solute", self.formed_in(water, time, self.leaving_ph(water)))
        self.outputs["TTHM_formed_ug_per_L"] = sum(formed[name] for name in THMS)
        if HAA5 in formed:
            self.outputs["HAA5_formed_ug_per_L"] = formed[HAA5]
        chlorine = water.solutes["chlorine"]
        left: Value = 1
        if self.settings["formation"]["halogen_loss"]:
            left = exp(-self.symbols["formation"]["halogen_loss"] * time)
        self.formed = {name: water.flow * amount for name, amount in formed.items()}
        self.formed["chlorine"] = water.flow * chlorine * (left - 1)
        return replace(water, solutes=water.solutes | {"chlorine": chlorine * left}), formed

    def formed_in(self, water: StreamState, time: Value, ph: Value) -> dict[str, Value]:
        """ug/L of each THM, and of HAA5, that forms between the inlet's age and the outlet's."""
        asked = self.symbols["formation"]
        reactants = {name: water.solutes.get(name, 0) for name in ("TOC", "chlorine", "bromide")}
        if self.settings["formation"]["first_dose"]:
            reactants |= {"chlorine": asked["first_dose"]}
        age = smooth_max(asked["prior_contact_time"], 0, 1e-12)
        water = replace(water, ph=ph)
        entering, leaving = (wtp_conditions(water, reactants, then, asked["uv254"]) for then in (age, age + time))
        total = formation.wtp_formed(TTHM, asked["water"], leaving) - formation.wtp_formed(
            TTHM, asked["water"], entering
        )
        shares = asked["speciation"] or formation.wtp_shares(asked["water"], leaving)
        formed = {name: total * shares[name] for name in THMS}
        if HAA5 in self.solutes:
            before, after = (formation.wtp_formed(HAA5, asked["water"], then) for then in (entering, leaving))
            formed[HAA5] = after - before
        return formed

    def leaves_formation_out(self, report: Report) -> bool:
        is_counted = self.settings["formation"] or self.settings.get("in_network")
        return not is_counted and is_chlorinated(report["inlet"])

    def describe(self, report: Report, details: bool) -> None:
        super().describe(report, details)
        is_long = report.get("residence_time_s", math.inf) > _BRIEF_STAY
        report["formation_ignored"] = self.leaves_formation_out(report) and is_long

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        yield from super().diagnose(report)
        asked = self.settings["formation"]
        if not asked:
            return
        inlet = report["inlet"]
        chlorine = asked["first_dose"] or inlet["solutes_ug_per_L"]["chlorine"]
        contact_time = asked["prior_contact_time"] + report["residence_time_s"]
        yield from outside_wtp(inlet | {"pH": report["outlet"]["pH"]}, asked["water"], chlorine, contact_time)
        if not asked["speciation"] and not inlet["solutes_ug_per_L"].get("bromide"):
            yield ALL_CHLOROFORM(properties=THMS)
        yield from without_earlier_acids(inlet, asked["prior_contact_time"])

    def extra_assumptions(self, report: Report) -> Iterator[Assumed]:
        yield from super().extra_assumptions(report)
        if self.leaves_formation_out(report) and not report["formation_ignored"]:
            yield "formation", "none, in under an hour", "assumption; `formation` counts it"

    def effects(self, report: Report) -> Effects:
        effects = super().effects(report) or held_under_cover(self.solutes)  # those of its aerator, if it has one
        if self.settings.get("in_network"):
            return effects  # the network accounts for the time in its tanks
        if asked := self.settings["formation"]:
            effects |= dict.fromkeys((*THMS, HAA5), formed_by_wtp(bool(asked["first_dose"])))
            effects |= dict.fromkeys(("TOC", "bromide"), SMALL_SHARE_REACTS)
            if asked["halogen_loss"] is None:
                add_omission(effects, "chlorine", CHLORINE_DOES_NOT_DECAY(settings=["`formation.halogen_loss`"]))
            elif not isinstance(effects.get("chlorine"), NotModelled):
                effects["chlorine"] = Modelled()
        elif report["formation_ignored"]:
            not_counted = FORMATION_NOT_COUNTED(stay_s=report.get("residence_time_s"))
            for name in (*THMS, HAA5):
                add_omission(effects, name, not_counted)
            if report["inlet"]["solutes_ug_per_L"].get("chlorine"):
                add_omission(effects, "chlorine", CHLORINE_DOES_NOT_DECAY(settings=["`formation.halogen_loss`"]))
        return effects


def add_up_brief_stays(units: Mapping[str, Unit], reports: Mapping[str, Report]) -> None:
    """Tanks in series, or one in a recycle, may hold the water for long though no single pass does."""
    tanks = [
        reports[name]
        for name, unit in units.items()
        if isinstance(unit, Storing) and unit.leaves_formation_out(reports[name])
    ]
    brief = [tank for tank in tanks if not tank["formation_ignored"]]
    volume = sum(tank["residence_time_s"] * tank["inlet"]["flow_m3_per_s"] for tank in brief)
    flow = sum(reports[name]["outlet"]["flow_m3_per_s"] for name, unit in units.items() if unit.role == "source")
    if volume > _BRIEF_STAY * flow:
        for tank in brief:
            tank["formation_ignored"] = True
