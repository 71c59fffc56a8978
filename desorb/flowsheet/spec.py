"""One variant of a flowsheet with every setting checked: all that a model is built from."""

from collections.abc import Container, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from desorb.assessment import cost
from desorb.assessment.cost import WHOLE_PLANT
from desorb.blocks.context import Context
from desorb.blocks.registry import UNIT_TYPES
from desorb.core import trees
from desorb.core.algebra import Value
from desorb.core.batching import BatchValue
from desorb.core.errors import CaseError, quoted
from desorb.core.fields import Settings
from desorb.flowsheet import graph, networks
from desorb.flowsheet.nodes import Node
from desorb.flowsheet.upstream import in_their_places
from desorb.pricing.stock_sizes import stock_lists
from desorb.properties import packings
from desorb.properties.chlorination import history_for
from desorb.properties.fluids import ATMOSPHERE
from desorb.properties.names import known_name, solute_name
from desorb.properties.species import Species, by_name, gather, minerals_for
from desorb.properties.stream_properties import STREAM_PROPERTIES


@dataclass(frozen=True)
class FlowsheetSpec:
    nodes: dict[str, Node]
    links: graph.Links
    species: Species
    settings: dict[str, Settings]  # for each unit that is built
    cost: Settings
    risk: Settings
    with_units: bool = True
    is_named: bool = True

    @cached_property
    def _apart(self) -> tuple[Hashable, list[Value]]:
        return trees.split((self.settings, self.cost, self.risk))

    def shape(self) -> Hashable:
        """Equal for specs that differ only in their numbers."""
        kinds: tuple[object, ...] = tuple(
            (name, UNIT_TYPES.get(node.kind), node.closed, self.links[name]) for name, node in self.nodes.items()
        )
        return kinds, self.species.names, self.species.minerals, self.species.properties, self._apart[0]

    @property
    def is_batch(self) -> bool:
        return BatchValue in map(type, self._apart[1])

    def first_of_batch(self) -> "FlowsheetSpec":
        numbers = map(_first_scenario, self._apart[1])
        settings, prices, risk = trees.fill((self.settings, self.cost, self.risk), numbers)
        return replace(self, settings=settings, cost=prices, risk=risk)


def _first_scenario(number: Value) -> Value:
    if isinstance(number, BatchValue):
        return float(number.values[0])
    return number


def _feed_conditions(nodes: Mapping[str, Node]) -> list[tuple[float, float]]:
    conditions = (node.unit_type.feed_conditions(node.settings) for node in nodes.values())
    return [each for each in conditions if each]


def _stream_properties(nodes: Mapping[str, Node], solutes: Container[str]) -> tuple[str, ...]:
    carried: list[str] = []
    for node in nodes.values():
        for name in node.unit_type.carries(node.settings):
            if name not in STREAM_PROPERTIES:
                problem = f"it uses the unknown stream property {quoted(name)}."
                raise CaseError(f"{problem} Its plug-in can add that with `register_property`.", node.path)
            carried.append(name)
    if any(node.unit_type.forms_thms(node.settings) for node in nodes.values()):
        carried += history_for(solutes)
    return tuple(dict.fromkeys(carried))


def _species(nodes: Mapping[str, Node], settings: Settings, temperatures: Mapping[str, Node]) -> Species:
    changes = by_name(settings["compounds"])
    names = []
    for node in nodes.values():
        try:
            names += [solute_name(written, changes) for written in node.unit_type.brings(node.settings)]
        except CaseError as error:
            raise error.under(*node.path, "solutes") from None
    known = [node.unit_type.known_minerals(node.settings) for node in nodes.values()]
    has_alkalinity = any(each.get("alkalinity") for each in known)
    has_calcium = any(each.get("calcium") for each in known)
    feeds = _feed_conditions(temperatures) or [(293.15, ATMOSPHERE)]
    species = gather(names, changes, feeds, settings["risk"]["toxicity"], minerals_for(has_alkalinity, has_calcium))
    return replace(species, properties=_stream_properties(nodes, species.names))


def _check_supply(name: str, nodes: Mapping[str, Node], links: graph.Links) -> None:
    node = nodes[name]
    for group in node.unit_type.needs(node.settings):
        supplied: set[str] = set()
        for other in graph.upstream(links, [name]) - {name}:
            supplied.update(known_name(each) or each for each in nodes[other].unit_type.supplies(nodes[other].settings))
        if supplied.isdisjoint(group):
            problem = f"the water that reaches this {node.kind} carries no {' or '.join(group)}, which it needs."
            raise CaseError(f"{problem} Add it to a feed's `solutes`.", node.path)


def _resolved(
    name: str, nodes: Mapping[str, Node], links: graph.Links, earlier: Mapping[str, Settings], context: Context
) -> Settings:
    node = nodes[name]
    if node.tank is not None:
        return networks.resolve_aerator(node, earlier[node.sources[0]], context)
    counted: Settings = {}
    if node.unit_type.joins_streams:
        counted["streams"] = len(node.sources)
    if node.unit_type.hosts_units:
        counted |= networks.raw_waters(name, nodes, links, earlier)
    unit_type = UNIT_TYPES[node.kind]
    return unit_type.resolve(unit_type.with_stock(node.settings | counted, context.stock), context)


def _needs_resolved_feeds(node: Node) -> bool:
    """A network and its aerators take their raw water from the feeds' settings."""
    return node.unit_type.hosts_units or node.tank is not None


def _unit_settings(nodes: Mapping[str, Node], links: graph.Links, context: Context) -> dict[str, Settings]:
    given: dict[str, Settings] = {}
    for name, node in sorted(nodes.items(), key=lambda pair: _needs_resolved_feeds(pair[1])):
        if node.kind in UNIT_TYPES and not node.closed:
            _check_supply(name, nodes, links)
            try:
                given[name] = _resolved(name, nodes, links, given, context)
            except CaseError as error:
                if error.file:
                    raise error from None
                raise error.under(*node.path) from None
        elif node.unit_type.hosts_units:
            raise CaseError("no water reaches it. Give its splitter's outlet a fraction above 0.", node.path)
        if name in given and node.relaxed:
            given[name] = given[name] | {"relaxed": node.relaxed}
    return given


def _cost_settings(written: Settings, base: Mapping[str, Node]) -> Settings:
    total_flow = sum(node.settings["flow"] for node in base.values() if node.unit_type.role == "source")
    total_flow = written.get("held_sizes", {}).get(WHOLE_PLANT, {}).get("flow", total_flow)
    try:
        return cost.resolve(written, total_flow + 0.0)
    except CaseError as error:
        raise error.under("cost") from None


def specify(nodes: dict[str, Node], settings: Settings, base: Mapping[str, Node], is_fouling: bool) -> FlowsheetSpec:
    """`base` holds the feeds at whose temperature the case's own compound properties are stated."""
    links = graph.link(nodes)
    nodes = in_their_places(networks.with_flows(nodes), links)
    base = networks.with_flows(base)
    species = _species(nodes, settings, base)
    if not any(node.unit_type.role == "delivery" for node in nodes.values()):
        raise CaseError("no water leaves the plant. Add a unit with `type: product`.", ("units",))
    stock = stock_lists(settings)
    laws = frozenset(node.settings["regulation"] for node in nodes.values() if node.settings.get("regulation"))
    catalogue = packings.with_changes(settings["packings"])
    context = Context(species, catalogue, tuple(_feed_conditions(nodes)), stock, is_fouling, laws)
    given = _unit_settings(nodes, links, context)
    prices = _cost_settings(settings["cost"], base)
    prices |= {"stock": dict(stock), "smallest_motor": settings["stock"]["smallest_motor"]}
    risk = settings["risk"] | {"compounds": species.compounds, "population": settings["population"]}
    return FlowsheetSpec(nodes, links, species, given, prices, risk)
