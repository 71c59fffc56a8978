"""A plant described by its units and their links."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace

from pyomo.core.base.block import BlockData

from desorb.assessment.cost import COST
from desorb.assessment.risk import RISK
from desorb.blocks.unit import Unit
from desorb.core import released
from desorb.core.errors import CaseError, quoted
from desorb.core.fields import Group, Number, Settings, Text
from desorb.core.trees import Tree
from desorb.flowsheet.networks import aerators_of
from desorb.flowsheet.nodes import Node, read_node, unit_entry
from desorb.flowsheet.plant import PlantModel
from desorb.flowsheet.seasons import Calendar
from desorb.flowsheet.spec import FlowsheetSpec, specify
from desorb.flowsheet.starting import initialize
from desorb.flowsheet.variants import Variant, apply, variants
from desorb.pricing.stock_sizes import SIZES, STOCK
from desorb.properties.packings import PACKINGS
from desorb.properties.species import COMPOUNDS

MOST_UNITS = 500
SHARED = Group(
    doc="What all units share.",
    fields={
        "title": Text(doc="Heads the report."),
        "population": Number(doc="People who drink the water; needed for lives saved.", least=0, most=1e11),
        "compounds": COMPOUNDS,
        "packings": PACKINGS,
        "sizes": SIZES,
        "stock": STOCK,
        "cost": COST,
        "risk": RISK,
    },
)


@dataclass(frozen=True)
class Period:
    """The flowsheet as it runs in one part of the year."""

    nodes: dict[str, Node]
    settings: Settings


class Flowsheet:
    """Units and their links, from which `build` makes a Pyomo model. To edit or save one, load it as a `Case`.

    Args:
        settings: The keys that all units share, such as `population` and `cost`. Plain numbers are SI, with
            concentrations in ug/L.

    >>> plant = Flowsheet(population=3000)
    >>> plant.add("well", "feed", flow="1260 L/min", solutes={"chloroform": 22})
    >>> plant.add("tower", "packed_column", source="well", packing="Tri-Packs 2 in")
    >>> plant.add("tap", "product", source="tower", limits={"TTHM": 10})
    >>> plant.build().tower.height.bounds
    (0.5, 15.0)
    """

    def __init__(self, **settings: object) -> None:
        self.settings = SHARED.read(settings, plain_is_si=True)
        self.nodes: dict[str, Node] = {}
        self.as_passed: Tree = {**settings, "units": {}}  # in the form of a case, but with plain numbers in SI
        self.periods: tuple[Period, ...] = ()
        self.calendar: Calendar | None = None

    def add(
        self,
        name: str,
        kind: str | type[Unit] | Unit,
        source: str | Sequence[str] | Mapping[str, str] | None = None,
        **settings: object,
    ) -> None:
        """Add a unit.

        Args:
            name: Its name, with no dot.
            kind: A type's name or class, or a unit whose settings are taken.
            source: A case file's `from`.
            settings: The keys of its type. They replace those of a unit that is passed.
        """
        entry = unit_entry(kind, source, settings)
        self.put(name, read_node(entry, ("units", name), plain_is_si=True))
        self.as_passed["units"][name] = entry

    def __repr__(self) -> str:
        units = ", ".join(f"{name} ({node.kind})" for name, node in self.nodes.items())
        return f"<desorb.Flowsheet: {units or 'no units'}>"

    def put(self, name: str, node: Node) -> None:
        if not name or "." in name or len(name) > 100:
            raise CaseError(f"{quoted(name)} cannot name a unit. Use up to 100 characters and no dot.", node.path)
        if any(name.casefold() == other.casefold() for other in self.nodes):
            raise CaseError("two units have this name. Rename one.", node.path)
        if len(self.nodes) >= MOST_UNITS:
            raise CaseError(f"a flowsheet holds at most {MOST_UNITS} units. Split it.", node.path)
        self.nodes[name] = node
        if node.unit_type.hosts_units:
            for aerator in aerators_of(name, node):
                self.put(*aerator)

    @property
    def networks(self) -> list[str]:
        return [name for name, node in self.nodes.items() if node.unit_type.hosts_units]

    def variants(self) -> list[Variant]:
        return variants(self.nodes)

    def edited(self, edit: Callable[[dict[str, Node]], dict[str, Node]]) -> "Flowsheet":
        """A copy with the same change to its units in every period."""
        other = copy(self)
        other.nodes = edit(self.nodes)
        other.periods = tuple(replace(period, nodes=edit(period.nodes)) for period in self.periods)
        return other

    def as_variant(self, variant: Variant) -> "Flowsheet":
        return self.edited(lambda nodes: apply(nodes, variant))

    def specs(self) -> list[FlowsheetSpec]:
        """One for each period. The flowsheet must have no choice of alternatives left."""
        periods = self.periods or (Period(self.nodes, self.settings),)
        is_fouling = any(node.unit_type.fouls(node.settings) for period in periods for node in period.nodes.values())
        return [specify(period.nodes, period.settings, self.nodes, is_fouling) for period in periods]

    def build(self) -> BlockData:
        """A started ConcreteModel with the blocks under their names, `cost`, `risk` and no objective."""
        first = self.variants()[0]
        if first.picks or any(node.is_optional for node in self.nodes.values()):
            problem = "a model holds one structure. Build each alternative on its own, with no unit `optional`."
            raise CaseError(problem, ("units",))
        plant = PlantModel(self.as_variant(first).specs(), self.calendar)
        plant.expand_arcs()
        initialize(plant.model)
        return plant.model


released.alias_methods(Flowsheet)
