"""Water held in a tank, where THMs go on forming."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from desorb.blocks import contact_checks
from desorb.blocks.chlorine_demand import meet_demand
from desorb.blocks.contact_tank import BAFFLE_FACTOR, ContactTank
from desorb.blocks.context import Assumed, Context, Report, Upstream
from desorb.blocks.effects import Effects, add_omission
from desorb.blocks.formation import (
    ALL_CHLOROFORM,
    BRIEF_STAY,
    CHLORAMINE_SHARE,
    FORMED_BY_WTP,
    LAW,
    SMALL_SHARE_REACTS,
    SPECIATION,
    held_under_cover,
    law_of,
    thm_shares,
    with_defaults,
)
from desorb.blocks.history import History
from desorb.blocks.streams import StreamState
from desorb.blocks.unit import Unit
from desorb.core import dimensions as dim
from desorb.core.algebra import Value
from desorb.core.design import Freedom, usual_size
from desorb.core.errors import CaseError
from desorb.core.fields import Field, Group, Number, Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import Stream, UnitKeys
from desorb.diagnostics.code import Omission
from desorb.properties.chlorination import total_chlorine
from desorb.properties.compounds import CHLORINE, DISINFECTANTS, HAA5, THMS, TTHM

FORMATION = Group(
    doc="THMs that form in the tank, by EPA's WTP model. Left out: they are counted only behind a dose of chlorine, or "
    "a feed that gives its `prior_contact_time`.",
    optional=True,
    fields={
        "prior_contact_time": Number(
            doc="Time since chlorination at the inlet. Left out: the water's own.", dimension=dim.TIME, least=0
        ),
        "first_dose": Number(
            doc="The dose at that chlorination. Left out: the water's own.", dimension=dim.CONCENTRATION
        ),
        "water": LAW,
        "uv254": Number(doc="Left out: the water's own.", dimension=dim.PER_CENTIMETRE, least=1e-3, most=5),
        "chloramine_share": CHLORAMINE_SHARE,
        "speciation": replace(SPECIATION, doc="Mass fractions of the THMs formed. Left out: from bromide."),
        "halogen_loss": Number(
            doc="The same as the tank's `chlorine_decay`.", dimension=dim.HOURLY_RATE, least=0, most=1
        ),
    },
)
STORAGE_FIELDS: Mapping[str, Field] = {
    "formation": FORMATION,
    "chlorine_decay": Number(
        doc="First order. Left out: by EPA's equation if THMs form and `uv254` is known, and else 0.83 1/d.",
        dimension=dim.DAILY_RATE,
        least=0,
        most=1,
        sizes_equipment=False,
    ),
    "baffle_factor": BAFFLE_FACTOR,
}

FORMATION_NOT_COUNTED = Omission(
    "formation_not_counted",
    "caveat",
    "THMs that form in chlorinated water during its time in the tank[, {stay},] are not counted, so the outlet may be "
    "higher. Give `formation` to count them.",
    clause="THMs that form in '{unit}' were not counted",
)

CHLORINE_DOES_NOT_DECAY = Omission(
    "chlorine_does_not_decay",
    "warning",
    "chlorine is carried through with no decay. Give the tank's `volume` before relying on it.",
    clause="carries chlorine through with no decay",
)


def is_chlorinated(stream: Stream) -> bool:
    solutes = stream["solutes_ug_per_L"]
    return bool(total_chlorine(solutes) > 0 or solutes[TTHM] > 0)


def _checked(asked: Settings, context: Context) -> Settings:
    if not {"TOC", CHLORINE, *THMS} <= set(context.species.names):
        raise CaseError("needs TOC, chlorine and the four THMs among the solutes. Add them.")
    shares = asked["speciation"] and thm_shares(asked["speciation"], context)
    return with_defaults(asked, context) | {"speciation": shares}


class Storing(ContactTank):
    """A unit that holds its water for a time. Its `fields` include `volume` and `STORAGE_FIELDS`."""

    decay_setting = "chlorine_decay"

    @classmethod
    def brings(cls, settings: Settings) -> Iterable[str]:
        return (*THMS, HAA5) if settings["formation"] else ()

    @classmethod
    def needs(cls, settings: Settings) -> Iterable[tuple[str, ...]]:
        return [("TOC",), DISINFECTANTS] if settings["formation"] else ()

    @classmethod
    def forms_thms(cls, settings: Settings) -> bool:
        return bool(settings["formation"])

    @classmethod
    def formation_law(cls, settings: Settings) -> str | None:
        return law_of(settings["formation"]) if settings["formation"] else None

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
        return "storage_tank", {"volume": volume} | {key: settings.get(key) for key in STORAGE_FIELDS}

    @classmethod
    def usual_stay(cls, settings: Settings, flow: float) -> float:
        return usual_size(settings["volume"]) / flow

    @classmethod
    def downstream_of(cls, settings: Settings, upstream: Upstream) -> Settings:
        asked = settings["formation"]
        if not asked and upstream.forms_thms and settings["volume"]:
            asked = FORMATION.read({})
        return settings | {"formation": asked and upstream.with_law(asked), "is_chlorinated": upstream.is_chlorinated}

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        for key in STORAGE_FIELDS:
            if settings.get(key) is not None and not settings["volume"]:
                raise CaseError("needs the time in the tank. Add the tank's `volume`.", (key,))
        if asked := settings["formation"]:
            if settings.get("chlorine_decay") is not None and asked["halogen_loss"] is not None:
                raise CaseError("stands beside `formation.halogen_loss`. Keep one.", ("chlorine_decay",))
            try:
                asked = _checked(asked, context)
            except CaseError as error:
                raise error.under("formation") from None
        return super().resolve(settings | {"formation": asked}, context)

    @property
    def own_decay_rate(self) -> Value:
        if self.settings["formation"] and self.settings["formation"]["halogen_loss"] is not None:
            return self.symbols["formation"]["halogen_loss"]
        return self.symbols.get("chlorine_decay")

    def age(self, water: StreamState, time: Value) -> tuple[StreamState, dict[str, Value]]:
        """The water as it leaves, but for what forms; and the ug/L of each THM, and of HAA5, that does."""
        if time is None or self.settings.get("in_network"):  # a network accounts for the time in its tanks
            return water, {}
        water = meet_demand(self, water)
        asked = self.symbols["formation"]
        formed: dict[str, Value] = {}
        if asked:
            self._history = History.of(water, asked)
            self._stay = self.stay(water, time, self._history, asked["chloramine_share"])
            formed = self._form(time, self.leaving_ph(water) if self.mixes_air_in else water.ph)
            water = self._stay.water
        elif CHLORINE in self.solutes:
            water = self.stay(water, time, None).water
        self._aged = water
        return self.disinfect(water, time), formed

    @property
    def mixes_air_in(self) -> bool:
        """Whether THMs form at the pH that an aerator has raised."""
        return self.removes and not self.is_before_treatment

    def _form(self, time: Value, ph: Value) -> dict[str, Value]:
        formed = self.let_each("formed_by_solute", self._formed_at(time, ph))
        self.outputs["TTHM_formed_ug_per_L"] = sum(formed[name] for name in THMS)
        if HAA5 in formed:
            self.outputs["HAA5_formed_ug_per_L"] = formed[HAA5]
        self.formed |= {name: self._stay.water.flow * amount for name, amount in formed.items()}
        return formed

    def unaerated(self, time: Value) -> StreamState:
        """What would leave with the aerator off. Call it after `age`."""
        water = self._aged
        if self.settings.get("baffle_factor"):
            water, _ = self.credited(water, time, water.ph)
        return water.with_added(self._formed_at(time, water.ph))

    def _formed_at(self, time: Value, ph: Value) -> dict[str, Value]:
        history = self._history
        total = history.formed(TTHM, ph, self._stay.spans)
        shares = history.shares(ph, time, self.symbols["formation"]["speciation"])
        formed = {name: total * shares[name] for name in THMS}
        if HAA5 in self.solutes:
            formed[HAA5] = history.formed(HAA5, ph, self._stay.spans)
        return formed

    def leaves_formation_out(self, report: Report) -> bool:
        is_counted = self.settings["formation"] or self.settings.get("in_network")
        return not is_counted and is_chlorinated(report["inlet"])

    def describe(self, report: Report, details: bool) -> None:
        super().describe(report, details)
        is_long = report.get("residence_time_s", math.inf) > BRIEF_STAY
        report["formation_ignored"] = self.leaves_formation_out(report) and is_long

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        yield from super().diagnose(report)
        asked = self.settings["formation"]
        if not asked:
            return
        history = History.solved(report["inlet"], asked, report["outlet" if self.removes else "inlet"]["pH"])
        yield from history.outside_wtp(report["residence_time_s"])
        if not asked["speciation"] and not history.water.solutes.get("bromide"):
            yield ALL_CHLOROFORM(properties=THMS)
        yield from history.without_earlier_products()
        yield from contact_checks.of_the_residual(report, history, self.settings.get("is_chlorinated", False))

    def extra_assumptions(self, report: Report) -> Iterator[Assumed]:
        yield from super().extra_assumptions(report)
        if self.leaves_formation_out(report) and not report["formation_ignored"]:
            yield "formation", "none, in under an hour", "assumption; `formation` counts it"

    def effects(self, report: Report) -> Effects:
        effects = super().effects(report) or held_under_cover(self.solutes)  # those of its aerator, if it has one
        if self.settings.get("in_network"):
            return effects
        if self.settings["formation"]:
            effects |= dict.fromkeys((*THMS, HAA5), FORMED_BY_WTP)
            effects |= dict.fromkeys(("TOC", "bromide"), SMALL_SHARE_REACTS)
        elif report["formation_ignored"]:
            not_counted = FORMATION_NOT_COUNTED(stay_s=report.get("residence_time_s"))
            for name in (*THMS, HAA5):
                add_omission(effects, name, not_counted)
        if self.decay_basis:
            return self.with_chlorine_effects(effects, report)
        if total_chlorine(report["inlet"]["solutes_ug_per_L"]):
            carried_through = CHLORINE_DOES_NOT_DECAY()
            for name in DISINFECTANTS:
                add_omission(effects, name, carried_through)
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
    if volume > BRIEF_STAY * flow:
        for tank in brief:
            tank["formation_ignored"] = True
