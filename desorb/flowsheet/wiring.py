"""One period's units as blocks, joined by arcs.

The risk before treatment comes from the same flowsheet with the removal units passing water
unchanged. Units downstream of one get an untreated twin for that, which follows their decisions.
"""

import math
from collections.abc import Iterator

from pyomo.core.base.block import BlockData
from pyomo.network import Arc

from desorb.blocks.context import Resolved
from desorb.blocks.equations import has_freedom
from desorb.blocks.registry import UNIT_TYPES
from desorb.blocks.streams import StreamPort
from desorb.blocks.unit import Unit
from desorb.core.algebra import Value
from desorb.core.fields import Settings
from desorb.flowsheet import graph, networks
from desorb.flowsheet.spec import FlowsheetSpec

Units = dict[str, Unit]
Link = tuple[StreamPort, StreamPort]  # an outlet, and the inlet that it feeds
_RESERVED = ("cost", "risk", "totals", "goal")


def _add(block: BlockData, spec: FlowsheetSpec, name: str, wanted: str, changes: Settings) -> Unit:
    species = spec.species
    if spec.nodes[name].tank is not None:
        species = networks.in_tanks(species)
    is_named = spec.is_named and not spec.nodes[name].unit_type.hosts_units
    settings = spec.settings[name] | changes
    resolved = Resolved(species.names, settings, spec.with_units, species.minerals, species.properties, is_named)
    unit = UNIT_TYPES[spec.nodes[name].kind](resolved)
    while wanted in _RESERVED or wanted.startswith("arc_") or hasattr(block, wanted):
        wanted = f"unit_{wanted}"
    block.add_component(wanted, unit)
    return unit


def add_units(block: BlockData, spec: FlowsheetSpec) -> Units:
    units = {name: _add(block, spec, name, name, {}) for name in spec.settings}
    dividing = [name for name, unit in units.items() if len(unit.outlets) > 1 and has_freedom(unit)]
    for name in graph.downstream(spec.links, dividing) & units.keys():
        units[name].enforce_limits()
    return units


def twin_settings(unit: Unit) -> Settings:
    if unit.removes or unit.hosts_units or unit.prevents(unit.settings):
        return {"unaerated": True}
    return {}


def add_untreated_twins(block: BlockData, spec: FlowsheetSpec, units: Units) -> Units:
    treated = graph.downstream(spec.links, [name for name, unit in units.items() if twin_settings(unit)])
    twins = {
        name: _add(block, spec, name, f"{name}_untreated", twin_settings(unit))
        for name, unit in units.items()
        if name in treated and unit.outlets and (unit.reacts_unaerated or not unit.removes)
    }
    for name, twin in twins.items():
        twin.follow(units[name])
        twin.share_numbers(units[name])
        for limit in twin.limits:
            limit.constraint.deactivate()
    return twins


def untreated(units: Units, twins: Units) -> Units:
    """The units that water passes when nothing is removed from it."""
    return {name: unit for name, unit in units.items() if not unit.removes} | twins


def end_behind(spec: FlowsheetSpec, units: Units, outlet: graph.Outlet) -> StreamPort:
    """The port that gives an outlet its water, looking back through whatever is not among `units`."""
    name, way = outlet
    while name not in units:
        name, way = spec.links[name][0]
    return units[name].outlets[way]


def _connect_networks(spec: FlowsheetSpec, units: Units, twins: Units) -> Iterator[Link]:
    for name, network in units.items():
        if not network.hosts_units:
            continue
        aerators: dict[str, list[Unit]] = {}
        for other, unit in units.items():
            if (tank := spec.nodes[other].tank) is not None and spec.nodes[other].sources == (name,):
                aerators.setdefault(tank, []).append(unit)
        ends = network.connect(aerators)
        twins[name].connect({})
        network.outputs["untreated_sources"] = twins[name].outputs["sources"]
        for in_tank in aerators.values():
            for unit in in_tank:
                yield ends[id(unit)], unit.inlets["inlet"]


def taps(spec: FlowsheetSpec, units: Units) -> list[graph.Outlet]:
    """Where people take their water."""
    outlets = []
    for name, unit in units.items():
        if not unit.settings.get("drunk"):
            continue
        if unit.hosts_units:
            outlets.append((name, "outlet"))
        else:
            outlets.append(spec.links[name][0])
    return outlets


def add_arcs(block: BlockData, spec: FlowsheetSpec, units: Units, twins: Units) -> list[Link]:
    links = []
    for receivers, senders in ((units, units), (twins, untreated(units, twins))):
        for name, unit in receivers.items():
            if spec.nodes[name].tank is None:
                for inlet, outlet in zip(unit.inlets.values(), spec.links[name], strict=True):
                    links.append((end_behind(spec, senders, outlet), inlet))
    links += _connect_networks(spec, units, twins)
    for number, (source, inlet) in enumerate(links, 1):
        block.add_component(f"arc_{number}", Arc(source=source.port, destination=inlet.port))
    return links


def first_structures(spec: FlowsheetSpec, units: Units) -> list[str]:
    """The new structures whose water has passed through no other."""
    sites = [name for name, unit in units.items() if unit.needs_site]
    fed_by_one = [name for name, sources in spec.links.items() if any(source[0] in sites for source in sources)]
    later = graph.downstream(spec.links, fed_by_one)
    return [name for name in sites if name not in later]


def site_shares(spec: FlowsheetSpec, units: Units) -> dict[str, Value]:
    """The site work of units that are only partly there. One site serves a train, and goes with its first unit."""
    shares = {name: unit.share_built for name, unit in units.items() if unit.settings.get("relaxed")}
    following = {sources[0][0]: name for name, sources in spec.links.items() if len(sources) == 1}
    for name in first_structures(spec, units):
        if name not in shares:
            continue
        train = [name]
        while (then := following.get(train[-1])) and graph.outlets_of(spec.nodes[then]) == ("outlet",):
            train.append(then)
        sites = (units[each] for each in train if each in units and units[each].needs_site)
        shares[name] = 1 - math.prod(1 - unit.share_built for unit in sites)
    return shares
