"""Who feeds whom: the checks on a flowsheet's links, and walks along them."""

from collections.abc import Container, Iterable, Mapping

from desorb.core.errors import CaseError, quoted, suggest
from desorb.flowsheet.nodes import Node

Outlet = tuple[str, str]  # a unit and one of its outlets
Links = dict[str, tuple[Outlet, ...]]  # what each unit receives


def outlet_label(outlet: Outlet) -> str:
    name, way = outlet
    if way == "outlet":
        return name
    return f"{name}.{way}"


def outlets_of(node: Node) -> tuple[str, ...]:
    if node.tank is not None:
        return ()
    return node.unit_type.outlet_names(node.settings)


def is_feed(node: Node) -> bool:
    return not node.unit_type.has_inlet


def downstream(links: Links, starts: Iterable[str], closed: Container[Outlet] = ()) -> set[str]:
    """The starting units and all that their water reaches."""
    receivers: dict[str, list[str]] = {}
    for name, sources in links.items():
        for source in sources:
            if source not in closed:
                receivers.setdefault(source[0], []).append(name)
    return _reached(receivers, starts)


def upstream(links: Links, starts: Iterable[str], closed: Container[Outlet] = ()) -> set[str]:
    senders = {name: [source[0] for source in sources if source not in closed] for name, sources in links.items()}
    return _reached(senders, starts)


def _reached(neighbours: Mapping[str, list[str]], starts: Iterable[str]) -> set[str]:
    waiting = list(starts)
    seen = set(waiting)
    while waiting:
        fresh = set(neighbours.get(waiting.pop(), ())) - seen
        seen |= fresh
        waiting += fresh
    return seen


def dry(nodes: Mapping[str, Node], links: Links, closed: Container[Outlet] = ()) -> list[str]:
    """Units that no feed's water reaches."""
    wet = downstream(links, [name for name, node in nodes.items() if is_feed(node)], closed)
    return [name for name in nodes if name not in wet]


def trapped(nodes: Mapping[str, Node], links: Links, closed: Container[Outlet] = ()) -> list[str]:
    """Units that water reaches and can never leave."""
    draining = upstream(links, [name for name, node in nodes.items() if not outlets_of(node)], closed)
    safe = draining.union(dry(nodes, links, closed))
    return [name for name in nodes if name not in safe]


def _why_no_outlet(name: str, source: str, outlets: Mapping[str, Outlet], nodes: Mapping[str, Node]) -> str:
    owner = next((each for each in nodes if each.casefold() == source.casefold()), None)
    if owner is None:
        others = [outlet_label(outlet) for outlet in outlets.values() if outlet[0] != name]
        return f"there is no unit or outlet {quoted(source)}. {suggest(source, others)}"
    if ways := " or ".join(f"{owner}.{way}" for way in outlets_of(nodes[owner])):
        return f"'{owner}' has several outlets. Write {ways}."
    return f"'{owner}' is a product, so its water has left. Use a splitter."


def _sources(name: str, node: Node, outlets: Mapping[str, Outlet], nodes: Mapping[str, Node]) -> tuple[Outlet, ...]:
    place = (*node.path, "from")
    if is_feed(node) and node.sources:
        raise CaseError("a feed receives nothing. Remove `from`, or join streams with a mixer.", place)
    if not is_feed(node) and not node.sources:
        raise CaseError("'from' is missing. Name the unit whose water this one receives.", node.path)
    if len(node.sources) > 1 and not node.unit_type.joins_streams and "fed" not in node.settings:
        fix = "Put one before this unit."
        if node.unit_type.hosts_units:
            fix = "Name each one's source, like {River: towers}."
        raise CaseError(f"only a mixer takes several streams. {fix}", place)
    for source in node.sources:
        if source.casefold() not in outlets:
            raise CaseError(_why_no_outlet(name, source, outlets, nodes), place)
    return tuple(outlets[source.casefold()] for source in node.sources)


def link(nodes: Mapping[str, Node]) -> Links:
    """Every unit's sources, once each outlet is known to be used exactly once."""
    every = [(name, way) for name, node in nodes.items() for way in outlets_of(node)]
    outlets = {outlet_label(outlet).casefold(): outlet for outlet in every}
    links = {name: _sources(name, node, outlets, nodes) for name, node in nodes.items() if node.tank is None}
    users: dict[Outlet, str] = {}
    for name, sources in links.items():
        for source in sources:
            if source in users:
                problem = f"the outlet '{outlet_label(source)}' is used twice, by '{users[source]}' and '{name}'."
                raise CaseError(f"{problem} Divide it with a splitter.", (*nodes[name].path, "from"))
            users[source] = name
    links |= {name: ((node.sources[0], "outlet"),) for name, node in nodes.items() if node.tank is not None}
    if unfed := dry(nodes, links):
        problem = f"no feed reaches the loop of {', '.join(unfed)}. Bring one in through a mixer."
        raise CaseError(problem, nodes[unfed[0]].path)
    for outlet in every:
        if outlet not in users:
            problem = f"the outlet '{outlet_label(outlet)}' is never used. Send it to a product or another unit."
            raise CaseError(problem, nodes[outlet[0]].path)
    return links
