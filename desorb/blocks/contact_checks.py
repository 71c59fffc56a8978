"""What a reader must know of the chlorine in a reactor or tank, and of the credit that it earns."""

from collections.abc import Iterator

from desorb.blocks.decay import FIRST_DEMAND, RUNS_OUT_AT
from desorb.blocks.formation import BRIEF_STAY, FIRST_DOSE_ASSUMED
from desorb.blocks.history import History
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.diagnostics.code import Code, Omission, quantity
from desorb.diagnostics.ranges import out_of_range
from desorb.properties import disinfection
from desorb.properties.chlorination import GIARDIA, total_chlorine
from desorb.properties.chlorine import DECAY_RANGES
from desorb.properties.compounds import CHLORINE, HAA5, THMS, TTHM

DECAY_ASSUMED = Omission(
    "decay_assumed",
    "warning",
    "its chlorine decays at an assumed rate, and real ones differ tenfold. Give `{setting}`, or the water's TOC, "
    "`uv254` and time since chlorination.",
    clause="loses chlorine at an assumed rate",
)

FIRST_DEMAND_NOT_TAKEN = Omission(
    "first_demand_not_taken",
    "warning",
    "its water has only just been chlorinated, and your own decay rate leaves out the first, fast demand of about a "
    "third. Remove the rate, or give the residual after that demand on a feed.",
    clause="leaves out the first demand on its chlorine",
)
RESIDUAL_RUNS_OUT = Code(
    "residual_runs_out",
    "caveat",
    "its chlorine falls under {level}, and THMs and HAA5 stop forming there. The water is then unprotected, and with "
    "more chlorine it would hold more of both. Raise the dose, or give chlorine a `min`.",
    clause="runs out of chlorine",
)
CREDIT_LOST_TO_MIXING = Code(
    "credit_lost_to_mixing",
    "warning",
    "the aerator mixes the tank, so its baffles no longer count: the baffle factor falls from {given} to {mixed}.",
)
CONTACT_TIME_ASSUMED = Code(
    "contact_time_assumed",
    "warning",
    "its water holds THMs, but is taken to have just been chlorinated, which overstates what forms. If it is older, "
    "give the feed's `prior_contact_time` and `first_dose`.",
)


def assumed_decay(report: UnitKeys, setting: str) -> Diagnostic | None:
    """A brief stay loses little of an old residual, whatever the rate. A fresh dose may lose a third at once."""
    if report.get("decay_basis") != "assumed" or not total_chlorine(report["outlet"]["solutes_ug_per_L"]) > 0:
        return None
    if report["residence_time_s"] > BRIEF_STAY or "TTHM_formed_ug_per_L" in report:
        return DECAY_ASSUMED(setting=setting)
    return None


def of_the_history(stream: UnitKeys, history: History, is_dated: bool) -> Iterator[Diagnostic]:
    """Where THMs form by EPA's equations. `is_dated` tells whether anything upstream gives the time of chlorination."""
    if total_chlorine(stream["solutes_ug_per_L"]) < RUNS_OUT_AT:
        yield RESIDUAL_RUNS_OUT(level=quantity(RUNS_OUT_AT, "ug/L", "bulk concentration"))
    if not is_dated and history.age < 1 and history.water.solutes[TTHM] > 0:
        yield CONTACT_TIME_ASSUMED()
    if not is_dated and history.age > 1 and history.has_only_an_age:
        yield FIRST_DOSE_ASSUMED(properties=(*THMS, HAA5, CHLORINE))


def of_the_residual(report: UnitKeys, history: History, is_dated: bool) -> Iterator[Diagnostic]:
    yield from of_the_history(report["outlet"], history, is_dated)
    if report["decay_basis"] == "epa_wtp":
        ranges = DECAY_RANGES[history.law]
        yield from history.outside(report["residence_time_s"], ranges, "EPA's equation for chlorine", (CHLORINE,))
    elif report["decay_basis"] == "given" and is_dated and history.age < FIRST_DEMAND:
        yield FIRST_DEMAND_NOT_TAKEN(properties=(CHLORINE,))


def of_the_credit(report: UnitKeys, is_mixed: bool) -> Iterator[Diagnostic]:
    if is_mixed and report["baffle_factor"] > disinfection.MIXED_TANK:
        yield CREDIT_LOST_TO_MIXING(given=report["baffle_factor"], mixed=disinfection.MIXED_TANK)
    ph = report["outlet"]["pH"]
    if ph > disinfection.PH_RANGE[1]:  # below the range, the credit is that of its end
        yield from out_of_range("pH", ph, disinfection.PH_RANGE, "EPA's CT tables", properties=(GIARDIA,))
