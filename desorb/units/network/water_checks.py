"""What a reader must know of the THMs that form in a network, and of what else it does to the water."""

from collections.abc import Iterator

import numpy as np

from desorb.blocks import contact_checks
from desorb.blocks.decay import FIRST_DEMAND
from desorb.blocks.effects import MINERALS, PH, TEMPERATURE, Effects, Modelled, NotModelled, Unchanged
from desorb.blocks.formation import FORMED_BY_WTP
from desorb.blocks.history import History
from desorb.core.batching import least
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.diagnostics.code import Code, Omission, as_caveat
from desorb.networks.jobs import DAY, WEEK
from desorb.properties.chlorination import UV254
from desorb.properties.compounds import CHLORAMINE, CHLORINE, CO2, HAA5, THMS, TTHM
from desorb.units.network import kinetics
from desorb.units.network.analysis import NetworkAnalysis
from desorb.units.network.state import State

NETWORK_FORMS_NOTHING = Omission(
    "network_forms_nothing",
    "caveat",
    "THMs that form in the network are not counted. Give `formation`.",
    clause="counts no THMs that form in it",
)
NETWORK_FORMS_NO_ACIDS = Omission(
    "network_forms_no_acids",
    "note",
    "haloacetic acids that form in the network are not counted. Only `formation.model` forms them.",
    clause="forms no HAA5",
)
NETWORK_PH_NOT_FOLLOWED = Omission(
    "network_ph_not_followed",
    "warning",
    "the pH is not followed in the network. Aerated tanks raise it, which speeds formation and scale.",
    clause="does not follow the pH through its aerated tanks",
)
KINETICS_UNTESTED = Code(
    "kinetics_untested",
    "warning",
    "the first-order growth of THMs has not been compared with field data. Check it against your samples.",
)
KINETICS_PAST_A_WEEK = Code(
    "kinetics_past_a_week",
    "warning",
    "EPA's equations cover a week. A first-order curve is fitted to them, and older water may hold more.",
)
IMPLAUSIBLE_POTENTIAL = Code(
    "implausible_potential",
    "caveat",
    "a potential of {potential} is far above any treated water's. Check it.",
    clause="has an implausible potential",
)
KINETICS_MISS_SAMPLES = Code(
    "kinetics_miss_samples",
    "warning",
    "the kinetics miss the samples by up to {worst:2}.",
    clause="fits its samples poorly",
)
RATE_AT_END_OF_RANGE = Code(
    "rate_at_end_of_range",
    "warning",
    "the fitted rate is at the end of 0.05 to 5 1/d. Sample young and old water, or give `rate`.",
)
KINETICS_FIT_UNTESTED = Code(
    "kinetics_fit_untested", "warning", "there are no more samples than fitted values, so nothing tests the fit."
)
FIRST_DEMAND_LEFT_OUT = Omission(
    "first_demand_left_out",
    "warning",
    "its water has only just been chlorinated, and the network's rates leave out the first, fast demand of about a "
    "third. Put the contact tank before it.",
    clause="leaves out the first demand on its chlorine",
)
_MOST_POTENTIAL = 1000.0  # ug/L; assumed, as above any treated water's
_POOR_FIT = 0.15  # of the highest sample; assumed


def _of_the_model(asked: Settings, settings: Settings, report: UnitKeys) -> Iterator[Diagnostic]:
    inlets = [report["inlet"]] if "inlet" in report else report["inlets"].values()
    for inlet in inlets:
        history = History.solved(inlet, asked, inlet["pH"])
        yield from history.outside_wtp(least([DAY, WEEK - history.age]))
        yield from history.without_earlier_products()
        yield from contact_checks.of_the_history(inlet, history, settings["is_chlorinated"])
        if history.age < FIRST_DEMAND and inlet["solutes_ug_per_L"][CHLORINE] > 0:
            yield FIRST_DEMAND_LEFT_OUT(properties=(CHLORINE,))


def _forms_thms(asked: Settings) -> bool:
    return bool(asked["speciation"] or asked["model"] or asked.get("is_like_the_inlet"))


def _of_the_kinetics(analysis: NetworkAnalysis) -> Iterator[Diagnostic]:
    asked = analysis.formation
    if not _forms_thms(asked):
        return
    yield KINETICS_UNTESTED()
    if asked["model"]:
        yield KINETICS_PAST_A_WEEK()
    if (asked["potential"] or 0) > _MOST_POTENTIAL:
        yield IMPLAUSIBLE_POTENTIAL(potential_ug_per_L=asked["potential"])
    if fit := analysis.fit:
        worst = max(abs(each["fitted_ug_per_L"] - each["measured_ug_per_L"]) for each in fit["samples"])
        highest = max(each["measured_ug_per_L"] for each in fit["samples"])
        yield as_caveat(KINETICS_MISS_SAMPLES(worst_ug_per_L=worst), worst > _POOR_FIT * highest)
        if "rate" in fit["fitted"] and np.isclose(asked["rate"], kinetics.TRIED_RATES[[0, -1]], atol=0).any():
            yield RATE_AT_END_OF_RANGE()
        if len(fit["samples"]) == len(fit["fitted"]):
            yield KINETICS_FIT_UNTESTED()


def diagnose(analysis: NetworkAnalysis, settings: Settings, report: UnitKeys) -> Iterator[Diagnostic]:
    if analysis.formation["model"]:
        yield from _of_the_model(analysis.formation, settings, report)
    yield from _of_the_kinetics(analysis)


def effects(state: State, settings: Settings, report: UnitKeys) -> Effects:
    """The engine carries every solute. The other properties are taken as they enter."""
    solutes = report["outlet"]["solutes_ug_per_L"]
    found: Effects = dict.fromkeys(solutes, Modelled())
    found[TEMPERATURE] = Unchanged("it is taken to hold throughout the network")
    found |= dict.fromkeys((PH, CO2, *MINERALS), Unchanged("no gas leaves closed pipes"))
    found[UV254] = Unchanged("it is taken as it enters")
    if solutes.get(CHLORAMINE):
        found[CHLORAMINE] = NotModelled("chloramine is carried through with no decay")
    if state.aerated:
        found |= dict.fromkeys(settings["volatile"], Modelled(from_inlet=(TEMPERATURE,)))
        if "alkalinity_ug_per_L" in report["outlet"]:
            found[PH] = found[CO2] = NotModelled(NETWORK_PH_NOT_FOLLOWED())
        else:
            found[PH] = found[CO2] = NotModelled("aerated tanks raise it, and it is not followed")
    asked = state.analysis.formation
    if asked["model"]:
        found |= dict.fromkeys((*THMS, HAA5), FORMED_BY_WTP)
    elif _forms_thms(asked):
        found[HAA5] = NotModelled(as_caveat(NETWORK_FORMS_NO_ACIDS(), HAA5 in solutes))
    elif solutes[TTHM] or solutes.get(CHLORINE) or solutes.get(CHLORAMINE):
        found |= dict.fromkeys((*THMS, HAA5), NotModelled(NETWORK_FORMS_NOTHING()))
    return found
