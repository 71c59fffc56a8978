"""Where the water that enters a network comes from, and whether the plant can give it."""

from collections.abc import Iterator

from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.diagnostics.code import Code, as_caveat
from desorb.networks.simulation import Simulation
from desorb.units.network.analysis import NetworkAnalysis

FLOW_DIFFERS_FROM_MODEL = Code(
    "flow_differs_from_model",
    "warning",
    "the plant sends {sent} to {inlet}, where the model draws {mean} on average and {peak} at most. The plant is sized "
    "for the feed's `flow`; leave that out to take the model's.",
    clause="draws more water than the plant is sized for",
)
PLANT_TOO_SMALL = Code(
    "plant_too_small",
    "miss",
    "'{unit}' draws {mean} at {inlet} on average, and the plant treats only {sent}. Raise the feed's `flow`, or leave "
    "it out to take the model's {peak}.",
)
STORAGE_TAKEN_AS_FRESH = Code(
    "storage_taken_as_fresh",
    "caveat",
    "the water from {nodes:few} counts as fresh from the plant, though it looks like storage. Draw each as a tank, "
    "with a diameter above zero.",
    clause="takes stored water for fresh",
)
INFLOW_TAKEN_AS_FRESH = Code(
    "inflow_taken_as_fresh",
    "caveat",
    "the negative demand at {nodes:few} counts as fresh from the plant. If it is a booster, draw a pump. If it is a "
    "well or a plant, say what feeds each source, like `from: {example}`.",
    clause="takes an inflow for the plant's water",
)
SOURCES_SHARE_A_PLANT = Code(
    "sources_share_a_plant",
    "warning",
    "{nodes:few} all count as fresh from the one plant. If they are not, say what feeds each source, like "
    "`from: {example}`.",
    clause="may take a booster's water for fresh",
)
# All are shares of a flow, and assumed.
_SOME = 0.05
_ENOUGH = 0.98
_FAR_TOO_LITTLE = 0.8
_AMPLE = 1.1
_ALIKE = 0.02


def _is_storage(found: Simulation, source: int) -> bool:
    """EPANET takes a tank with no diameter for a reservoir."""
    if found.flows.returned[source] > _SOME * found.flows.supply[source]:
        return True
    return any(
        line.words[3:] and found.file.in_own_words(line.words[0]) == found.ids[source]
        for line in found.file.sections["TANKS"]
    )


def _is_drawn_elsewhere(found: Simulation, source: int) -> bool:
    """A booster may be drawn as a demand on one side, and a source of as much on the other."""
    flows = found.flows
    served = flows.reached_from(source)
    is_alike = abs(flows.demand - flows.supply[source]) < _ALIKE * flows.supply[source]
    return bool((is_alike & ~served).any())


def _of_the_sources(analysis: NetworkAnalysis) -> Iterator[Diagnostic]:
    found = analysis.simulation
    if stores := [found.ids[node] for node in found.supply_nodes if _is_storage(found, node)]:
        yield STORAGE_TAKEN_AS_FRESH(nodes=stores)
    if analysis.are_sources_named or len(found.supply_nodes) == 1:
        return
    names = [found.ids[node] for node in found.supply_nodes]
    example = f"{{{names[-1]}: plant, {names[0]}: well}}"
    if inflows := [found.ids[node] for node in found.supply_nodes if node < found.flows.junctions]:
        yield INFLOW_TAKEN_AS_FRESH(nodes=inflows, example=example)
    else:
        has_booster = any(_is_drawn_elsewhere(found, node) for node in found.supply_nodes)
        yield as_caveat(SOURCES_SHARE_A_PLANT(nodes=names, example=example), has_booster)


def _of_the_flows(analysis: NetworkAnalysis, settings: Settings, report: UnitKeys) -> Iterator[Diagnostic]:
    waters = [report["inlet"]] if "inlet" in report else report["inlets"].values()
    flows = analysis.simulation.flows
    inlets = zip(settings["inlets"], analysis.responses.inlets, settings["is_treated"], waters, strict=True)
    for name, nodes, is_treated, water in inlets:
        sent = water["flow_m3_per_s"]
        mean = flows.needed_supply(nodes)
        peak = float(flows.busiest_supply(nodes).max())
        figures = {"inlet": name, "sent_m3_per_s": sent, "mean_m3_per_s": mean, "peak_m3_per_s": peak}
        if (is_treated or sent <= 0) and sent < _FAR_TOO_LITTLE * mean:
            yield PLANT_TOO_SMALL(**figures)
        elif not _ENOUGH * mean <= sent <= _AMPLE * peak:
            yield as_caveat(FLOW_DIFFERS_FROM_MODEL(**figures), is_treated and sent < mean)


def diagnose(analysis: NetworkAnalysis, settings: Settings, report: UnitKeys) -> Iterator[Diagnostic]:
    yield from _of_the_sources(analysis)
    yield from _of_the_flows(analysis, settings, report)
