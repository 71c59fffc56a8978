"""What a reader must know before relying on a network's figures."""

from collections.abc import Iterator

import numpy as np

from desorb.blocks.formation import outside_wtp, without_earlier_acids
from desorb.core.errors import a_few
from desorb.core.fields import Settings
from desorb.core.numerals import significant
from desorb.core.results.run import UnitKeys
from desorb.networks.jobs import DAY, WEEK
from desorb.properties.compounds import HAA5, THMS, TTHM
from desorb.units.network import kinetics
from desorb.units.network.analysis import NetworkAnalysis
from desorb.units.network.file_doubts import Doubt, of_the_file
from desorb.units.network.state import State
from desorb.units.network.working_set import rules_of

# Both are assumed, as below what a laboratory can tell apart.
_NOTABLE = 1.0  # ug/L
_NEAR = 0.01  # of a limit
_UNCHECKED_NEAR = 0.02
_MOST_POTENTIAL = 1000.0  # ug/L; assumed, as above any treated water's
_UNSETTLED = "was simulated for too few days to settle"


def _of_the_supply(analysis: NetworkAnalysis, settings: Settings, report: UnitKeys) -> Iterator[Doubt]:
    inlets = [report["inlet"]] if "inlet" in report else report["inlets"].values()
    for name, nodes, inlet in zip(settings["inlets"], analysis.responses.inlets, inlets, strict=True):
        flows = analysis.simulation.flows
        mean, peak = (float(each[list(nodes)].sum()) for each in (flows.supply, flows.peak_supply))
        if not 0.9 * mean <= inlet["flow_m3_per_s"] <= 1.1 * peak:
            sent, mean_drawn, peak_drawn = (significant(3600 * each) for each in (inlet["flow_m3_per_s"], mean, peak))
            warning = (
                f"the plant sends {sent} m3/h to {name}, where the model draws {mean_drawn} m3/h on average and "
                f"{peak_drawn} m3/h at most. The plant is sized for the feed's `flow`."
            )
            yield Doubt(
                warning, "draws more water than the plant is sized for" if inlet["flow_m3_per_s"] < mean else ""
            )
        if (asked := settings["formation"])["model"]:
            chlorine = asked["first_dose"] or inlet["solutes_ug_per_L"]["chlorine"]
            age = asked["prior_contact_time"]
            yield from map(Doubt, outside_wtp(inlet, asked["water"], chlorine, min(age + DAY, WEEK)))
            for caveat in without_earlier_acids(inlet, age):
                yield Doubt("the water that enters is given no HAA5, though it is chlorinated.", caveat)


def _of_the_kinetics(analysis: NetworkAnalysis, report: UnitKeys) -> Iterator[Doubt]:
    asked = analysis.formation
    solutes = report["outlet"]["solutes_ug_per_L"]
    if not asked["speciation"] and not asked["model"]:
        if solutes[TTHM] or solutes.get("chlorine"):
            yield Doubt(
                "THMs that form in the network are not counted. Give `formation`.", "counts no THMs that form in it"
            )
        return
    yield Doubt("these first-order kinetics have not been compared with field data. Check them against your samples.")
    if asked["model"]:
        yield Doubt(
            "EPA's equations cover a week. A first-order curve is fitted to them, and older water may hold more."
        )
    elif HAA5 in solutes:
        yield Doubt("HAA5 is carried through unchanged. Only `formation.model` forms it.", "forms no HAA5")
    if (asked["potential"] or 0) > _MOST_POTENTIAL:
        warning = f"a potential of {significant(asked['potential'])} ug/L is far above any treated water's. Check it."
        yield Doubt(warning, "has an implausible potential")
    if fit := analysis.fit:
        worst = max(abs(each["fitted_ug_per_L"] - each["measured_ug_per_L"]) for each in fit["samples"])
        is_poor = worst > 0.15 * max(each["measured_ug_per_L"] for each in fit["samples"])
        yield Doubt(
            f"the kinetics miss the samples by up to {significant(worst, 2)} ug/L.", "fits its samples poorly" * is_poor
        )
        if "rate" in fit["fitted"] and np.isclose(asked["rate"], kinetics.TRIED_RATES[[0, -1]], atol=0).any():
            yield Doubt("the fitted rate is at the end of 0.05 to 5 1/d. Sample young and old water, or give `rate`.")
        if len(fit["samples"]) == len(fit["fitted"]):
            yield Doubt("there are no more samples than fitted values, so nothing tests the fit.")


def _could_miss(state: State, settings: Settings, rises: dict[str, np.ndarray], leeway: float) -> bool:
    """Whether a node that meets a ceiling would miss it with these rises, by more than the leeway."""
    for rule, _ in (each for each in rules_of(settings) if each[1]):
        values = state.measure(rule)[state.analysis.judged]
        higher = values + (rule.measure(rises) + 0 * state.age)[state.analysis.judged]
        if ((values <= rule.bound * (1 + 1e-6)) & (higher > rule.bound * (1 + leeway))).any():
            return True
    return False


def _of_the_oldest_water(state: State) -> Iterator[Doubt]:
    analysis, found = state.analysis, state.analysis.simulation
    potential = max(sum(water.potential.get(name, 0) for name in THMS) for water in state.waters)
    if (most := potential * float(analysis.unsettled[analysis.judged].max())) > _NOTABLE:
        warning = (
            f"some taps still draw the water of the first day, and may rise by {significant(most, 2)} ug/L of TTHM."
        )
        yield Doubt(f"{warning} Give more `days`, or flush them.", _UNSETTLED)
    if old := [found.ids[node] for node in analysis.judged if state.age[node] > found.days * DAY / 2]:
        yield Doubt(
            f"the water at {a_few(old)} may be far older than shown, as no age can exceed the {found.days} d simulated."
        )


def _of_the_unlisted(state: State, settings: Settings) -> Iterator[Doubt]:
    analysis = state.analysis
    if missed := analysis.missing(rules_of(settings), state.at_points, analysis.unlisted):
        yield Doubt(
            f"these taps are not in `nodes`, and miss a limit: {a_few(missed)}.",
            "misses a limit at taps that `nodes` leaves out",
        )


def _of_the_means(state: State, settings: Settings) -> Iterator[Doubt]:
    """Judged on the precursor's run, and so with no aerator: a bound."""
    precursor = state.analysis.responses.planned.precursor
    analysis = state.analysis
    others = {"continuous": ("between the hourly readings, the mean differs", "", "between its hourly readings")}
    if analysis.simulation.days >= 14:
        advice = " The network does not repeat itself, or needs more `days`."
        others["earlier"] = "from one week to the next, the mean differs", advice, "in other weeks"
    elif analysis.is_short:
        yield Doubt(
            "the tanks still hold the water that they started with. Give more `days`, or leave it out.", _UNSETTLED
        )
    if precursor:
        for key, (what, advice, when) in others.items():
            changes = np.array([run.mean - getattr(run, key) for run in precursor or ()])
            rises = {
                name: [each.potential[name] for each in state.waters] @ changes for name in state.waters[0].potential
            }
            if key == "earlier":  # a later week may differ as much again, either way
                rises = {name: np.abs(each) for name, each in rises.items()}
            most = float(np.abs(sum(each for name, each in rises.items() if name != HAA5))[analysis.judged].max())
            if most > _NOTABLE:
                caveat = f"may miss a limit {when}" * _could_miss(state, settings, rises, _NEAR)
                caveat = _UNSETTLED if key == "earlier" and analysis.is_short else caveat
                yield Doubt(f"{what} by up to {significant(most, 2)} ug/L of TTHM.{advice}", caveat)


def _of_the_samples(state: State, settings: Settings) -> Iterator[Doubt]:
    """Where the fit runs low, the model can pass a node that its own sample fails."""
    bound = min(
        (
            rule.bound
            for rule, is_max in rules_of(settings)
            if is_max and rule.unit and rule.weights.keys() == set(THMS)
        ),
        default=np.inf,
    )
    if state.analysis.fit:
        for each in state.analysis.fit["samples"]:
            level = sum(state.levels[name][state.analysis.simulation.places[each["node"]]] for name in THMS)
            if (
                level
                <= bound * (1 + 1e-6)
                < min(each["measured_ug_per_L"], level + each["measured_ug_per_L"] - each["fitted_ug_per_L"] - _NOTABLE)
            ):
                warning = (
                    f"{each['node']} was sampled at {significant(each['measured_ug_per_L'])} ug/L, well above the fit."
                )
                yield Doubt(warning, f"may miss the limit at {each['node']}, going by its sample")


def _of_the_design(state: State, settings: Settings, report: UnitKeys) -> Iterator[Doubt]:
    tanks = state.analysis.simulation.tanks
    if unmixed := [name for name in state.aerated if tanks[name].mixing != "mixed"]:
        yield Doubt(f"the file has {a_few(unmixed)} as not well mixed. With an aerator, each is taken to be.")
    spared = [
        name for name in settings["volatile"] if name not in settings["at_fixed_rate"] and state.levels[name].any()
    ]
    if spared and any(settings["fixed_rates"].values()):
        yield Doubt(f"`stripping_rate` is not applied to {a_few(spared)}, which strip far more slowly than THMs.")
    if state.aerated and "alkalinity_ug_per_L" in report["outlet"]:
        yield Doubt("the pH is not followed in the network. Aerated tanks raise it, which speeds formation and scale.")
    if count := len({each["node"] for each in report["beyond_reach"]}):
        words = f"{count:,} node{'s' * (count > 1)} that no aerator can bring within the limits"
        idle = a_few(name for name in tanks if name not in state.analysis.responses.tanks)
        advice = f"Allow an aerator in {idle}, flush them," if idle else "Flush them,"
        yield Doubt(f"the design leaves {words}. {advice} or lower their water age.", f"has {words}")
    for place, nodes in state.working_set.barely_reached.items():
        rule, is_max = rules_of(settings)[place]
        excess = rule.excess(state.measure(rule, is_max), is_max)
        binding = [node for node in nodes if abs(excess[node]) < _NEAR]
        if names := a_few(state.analysis.simulation.ids[node] for node in binding):
            advice = "Flushing there, and leaving them out of `nodes`, may cost far less."
            yield Doubt(
                f"these nodes are barely within reach of the {rule.name} limit, and drive the cost: {names}. {advice}"
            )
    if not state.working_set.is_checked and state.analysis.responses.tanks:
        is_near = _could_miss(state, settings, {name: _UNCHECKED_NEAR * each for name, each in state.levels.items()}, 0)
        warning = "these figures are the linear model's. `desorb run` checks them with the engine."
        yield Doubt(warning, "is near a limit, and was not checked with the engine" * is_near)


def of(state: State, settings: Settings, report: UnitKeys) -> Iterator[Doubt]:
    yield from _of_the_design(state, settings, report)
    yield from of_the_file(state.analysis.simulation)
    yield from _of_the_supply(state.analysis, settings, report)
    yield from _of_the_kinetics(state.analysis, report)
    yield from _of_the_samples(state, settings)
    yield from _of_the_means(state, settings)
    yield from _of_the_oldest_water(state)
    yield from _of_the_unlisted(state, settings)
