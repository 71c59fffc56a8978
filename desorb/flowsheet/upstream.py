"""What has been done to the water that reaches each unit, as far as no design can change it."""

from collections.abc import Mapping
from dataclasses import replace

from desorb.blocks.context import Upstream
from desorb.flowsheet import graph
from desorb.flowsheet.nodes import Node
from desorb.properties.names import known_name


def _chlorinates(node: Node) -> bool:
    return node.unit_type.chlorinates(node.settings)


def _forms_or_hosts(node: Node) -> bool:
    return node.unit_type.forms_thms(node.settings) or node.unit_type.hosts_units


def _gives_organic_carbon(node: Node) -> bool:
    return "TOC" in map(known_name, node.unit_type.supplies(node.settings))


def _holds_water(node: Node) -> bool:
    return not graph.is_feed(node) and node.unit_type.usual_stay(node.settings, 1.0) > 0


def _flow_to(name: str, nodes: Mapping[str, Node], links: graph.Links) -> float:
    feeds = (nodes[each] for each in graph.upstream(links, [name]) if graph.is_feed(nodes[each]))
    return sum(feed.settings["flow"] for feed in feeds)


def contact_time(name: str, nodes: Mapping[str, Node], links: graph.Links) -> float:
    """Roughly the seconds since chlorination at a unit's inlet, along the first way back from it."""
    total = 0.0
    seen = {name}
    while earlier := [source for source, _ in links[name] if source not in seen]:
        name = earlier[0]
        seen.add(name)
        node = nodes[name]
        if not node.closed:
            total = total + node.unit_type.usual_stay(node.settings, _flow_to(name, nodes, links))
            if _chlorinates(node):
                break
    return total


def in_their_places(nodes: Mapping[str, Node], links: graph.Links) -> dict[str, Node]:
    """The units, with the defaults that follow from what is upstream of each."""
    chlorinating = [name for name, node in nodes.items() if _chlorinates(node)]
    coagulating = {name for name, node in nodes.items() if node.unit_type.coagulates(node.settings)}
    if not (chlorinating or coagulating or any(map(_forms_or_hosts, nodes.values()))):
        return dict(nodes)

    feeds = [name for name, node in nodes.items() if graph.is_feed(node)]
    chlorinated = graph.downstream(links, chlorinating)
    organic = graph.downstream(links, [name for name in feeds if _gives_organic_carbon(nodes[name])])
    raw = graph.downstream(links, feeds, closed=[(name, "outlet") for name in coagulating])
    placed = dict(nodes)
    for name, node in nodes.items():
        if node.tank is None:
            upstream = Upstream(name in chlorinated, name in organic, name not in raw)
            if node.unit_type.hosts_units:
                behind = [nodes[each] for each in graph.upstream(links, [name]) - {name}]
                time = contact_time(name, nodes, links)
                has_formed = any(each.unit_type.forms_thms(each.settings) for each in behind)
                has_formed = has_formed or (upstream.forms_thms and any(map(_holds_water, behind)))
                upstream = replace(upstream, has_formed_thms=has_formed, contact_time=time)
            placed[name] = replace(node, settings=node.unit_type.downstream_of(node.settings, upstream))
    return placed
