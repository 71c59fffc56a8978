"""How far EPA's equations for THMs and HAA5 err in a water that they were not calibrated to."""

from collections.abc import Mapping
from dataclasses import dataclass

from desorb.flowsheet import graph
from desorb.flowsheet.nodes import Node
from desorb.properties.chlorination import HAA_FACTOR, THM_FACTOR

# Geometric standard deviations of modelled over measured TTHM in 148 chlorination tests; see docs/validation.md.
FORMATION_SCATTER = {"coagulated": 1.27, "raw": 1.5}


@dataclass(frozen=True)
class FormationScatter:
    """One lognormal error, which these factors share."""

    spread: float
    factors: tuple[tuple[str, str], ...]  # each a feed and its setting


def formation_scatter(nodes: Mapping[str, Node]) -> FormationScatter | None:
    """`nodes` are those of a spec. A factor that a feed gives counts as calibrated."""
    laws = {name: node.unit_type.formation_law(node.settings) for name, node in nodes.items() if not node.closed}
    forming = {name: law for name, law in laws.items() if law}
    if not forming:
        return None
    behind = graph.upstream(graph.link(nodes), forming)
    feeds = {name: node for name, node in nodes.items() if name in behind and graph.is_feed(node)}
    factors = [(name, key) for name in feeds for key in (THM_FACTOR, HAA_FACTOR) if feeds[name].settings[key] is None]
    if not factors:
        return None
    return FormationScatter(max(FORMATION_SCATTER[law] for law in forming.values()), tuple(factors))
