"""Networks in a flowsheet. Each aerator that a tank may hold is a unit of its own, which the network feeds."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from desorb.blocks.context import Context
from desorb.blocks.registry import UNIT_TYPES
from desorb.blocks.tank import Tank
from desorb.core.errors import CaseError
from desorb.core.fields import Settings
from desorb.flowsheet import graph
from desorb.flowsheet.nodes import Node
from desorb.properties.compounds import CO2
from desorb.properties.species import Species
from desorb.units.network.runs import peak_supplies


def aerator_name(network: str, tank: str, label: str = "") -> str:
    return f"{network} tank {tank} {label}".strip().replace(".", "_")


def aerators_of(name: str, network: Node) -> Iterator[tuple[str, Node]]:
    for tank, plan in network.settings["tanks"].items():
        if plan:
            for label, (kind, settings) in plan.aerators.items():
                path = (*network.path, "tanks", tank)
                if label:
                    path = (*path, "alternatives", label)
                is_optional = plan.may_be_empty or len(plan.aerators) > 1
                node = Node(kind, (name,), settings | {"optional": is_optional}, path=path, tank=tank)
                yield aerator_name(name, tank, label), node


def in_tanks(species: Species) -> Species:
    """The pH is not followed in a network, so its aerators see no minerals and no CO2."""
    compounds = {name: each for name, each in species.compounds.items() if name != CO2}
    return replace(
        species,
        names=tuple(name for name in species.names if name != CO2),
        compounds=compounds,
        minerals=(),
        properties=(),
    )


def _blend(feeds: Sequence[Settings]) -> dict[str, float]:
    flow = sum(feed["flow"] for feed in feeds)
    return {name: sum(feed["flow"] * feed["solutes"][name] for feed in feeds) / flow for name in feeds[0]["solutes"]}


def _is_sized(node: Node) -> bool:
    """Whether its size or its price follows its flow."""
    unit_type = node.unit_type
    is_built = node.kind in UNIT_TYPES and not node.closed
    return is_built and unit_type.has_inlet and not unit_type.joins_streams and not unit_type.divides_flow


def _is_divided_by_the_search(node: Node) -> bool:
    """It chooses the fractions, or has closed a branch."""
    if not node.unit_type.divides_flow:
        return False
    fixed = [each.fixed for each in node.settings["outlets"].values()]
    return fixed.count(None) > 1 or 0 in fixed


def _modelled_flow(feed: str, nodes: Mapping[str, Node], links: graph.Links) -> float:
    """The most that a network draws in any hour from the sources that this feed alone supplies."""
    reached = graph.downstream(links, [feed])
    network, *others = [name for name in reached if nodes[name].unit_type.role == "delivery"] or [feed]
    if others or not nodes[network].unit_type.hosts_units:
        raise CaseError("'flow' is missing. Add it, like 'flow: 450 m3/h'.", nodes[feed].path)
    inlets = [place for place, (source, _) in enumerate(links[network]) if source in reached]
    behind = graph.upstream(links, [links[network][place][0] for place in inlets])
    if sum(graph.is_feed(nodes[name]) for name in behind) > 1:
        problem = "'flow' is missing, and the network cannot tell it from that of the feeds that it is mixed with."
        raise CaseError(f"{problem} Add it.", nodes[feed].path)
    try:
        supplies = peak_supplies(nodes[network].settings)
    except CaseError as error:
        raise error if error.file else error.under(*nodes[network].path) from None
    flow = float(np.sum([supplies[place] for place in inlets], axis=0).max())
    if not flow:
        raise CaseError("'flow' is missing, and the network draws nothing from this feed. Add it.", nodes[feed].path)
    return flow


def with_flows(nodes: Mapping[str, Node]) -> dict[str, Node]:
    """A feed that gives no flow takes its network's."""
    filled = dict(nodes)
    for name, node in nodes.items():
        if node.unit_type.role == "source" and node.settings.get("flow", 0) is None:
            flow = _modelled_flow(name, nodes, graph.link(nodes))
            filled[name] = replace(node, settings=node.settings | {"flow": flow, "is_flow_modelled": True})
    return filled


def raw_waters(name: str, nodes: Mapping[str, Node], links: graph.Links, settings: Mapping[str, Settings]) -> Settings:
    """The blend of all the feeds, and of those behind each of a network's inlets."""

    def among(names: Container[str]) -> dict[str, float]:
        return _blend(
            [settings[each] for each, node in nodes.items() if node.unit_type.role == "source" and each in names]
        )

    behind = [graph.upstream(links, [source]) for source, _ in links[name]]
    is_treated = tuple(any(_is_sized(nodes[each]) for each in names) for names in behind)
    shared = [each for each in nodes if sum(each in names for names in behind) > 1]
    dividing = {each for each in shared if _is_divided_by_the_search(nodes[each])}
    return {
        "raw_water": among(nodes),
        "raw_inlets": list(map(among, behind)),
        "is_treated": is_treated,
        "is_freely_split": tuple(bool(names & dividing) for names in behind),
    }


def resolve_aerator(node: Node, network: Settings, context: Context) -> Settings:
    kind = UNIT_TYPES[node.kind]
    assert issubclass(kind, Tank)
    settings = kind.fitted_to(node.settings, network["analysis"].value.tank(node.tank))
    return kind.resolve(settings, replace(context, species=in_tanks(context.species)))


def rivals(nodes: Mapping[str, Node]) -> Iterator[tuple[list[str], bool]]:
    """The aerators of each tank that can hold only one of them, and whether it may hold none."""
    for name, node in nodes.items():
        if node.unit_type.hosts_units:
            for tank, plan in node.settings["tanks"].items():
                if plan and len(plan.aerators) > 1:
                    yield [aerator_name(name, tank, label) for label in plan.aerators], plan.may_be_empty


def can_be_built(nodes: Mapping[str, Node], left_out: Container[str]) -> bool:
    for names, may_be_empty in rivals(nodes):
        built = [name for name in names if name not in left_out]
        if len(built) > 1 or not (built or may_be_empty):
            return False
    return True
