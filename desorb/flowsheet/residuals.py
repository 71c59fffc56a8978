"""What only the whole flowsheet shows of its chlorine: too little, a loss that is assumed, or a change of law."""

from collections.abc import Iterator, Sequence

from desorb.blocks.context import Upstream
from desorb.blocks.equations import has_freedom
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import LimitRow, UnitResults
from desorb.diagnostics.code import Code
from desorb.flowsheet import graph
from desorb.flowsheet.nodes import Node
from desorb.flowsheet.plant import PlantModel
from desorb.flowsheet.spec import FlowsheetSpec
from desorb.properties.chlorination import GIARDIA, total_chlorine
from desorb.properties.compounds import DISINFECTANTS
from desorb.properties.names import TOTAL_CHLORINE

DISINFECTION_NOT_LIMITED = Code(
    "disinfection_not_limited",
    "caveat",
    "the search chooses how much chlorine the water gets, and nothing holds '{product}' to any disinfection. Add "
    "a `min` for `giardia_log_inactivation` to its `limits`, and a `baffle_factor` to the contact tank.",
    clause="has its chlorine chosen with no limit on disinfection",
)
NO_CREDIT_EARNED = Code(
    "no_credit_earned",
    "warning",
    "no vessel on the way to it earns disinfection credit. Give the contact tank a `baffle_factor`.",
    keys=("warnings", "message"),
)
CEILING_MET_BY_ASSUMPTION = Code(
    "ceiling_met_by_assumption",
    "caveat",
    "its water enters with more chlorine than '{product}' may have, and loses it only at an assumed rate.",
    clause="sheds too much chlorine only at an assumed rate",
)

RAW_LAW_BEHIND_COAGULATION = Code(
    "raw_law_behind_coagulation",
    "caveat",
    "coagulated water from '{coagulation}' can be joined by other water, so all of it takes EPA's equations for raw "
    "water, which may read a third higher or lower. Say which fit: `water: coagulated` or `water: raw`.",
    clause="takes the equations for raw water, though coagulated water reaches it",
)


def _is_chosen(plant: PlantModel, name: str) -> bool:
    """Whether the search sets this unit's chlorine: by its dose, by leaving it out, or by sending water round it."""
    spec = plant.specs[0]
    node = spec.nodes[name]
    setting = node.unit_type.chlorine_setting(node.settings)
    if setting is None:
        return False
    if node.settings[setting].fixed is None or node.settings.get("optional") or node.closed:
        return True
    for splitter in graph.upstream(spec.links, [name]):
        unit = plant.units[0].get(splitter)
        if unit is not None and unit.divides_flow and has_freedom(unit):
            undosed = graph.downstream(spec.links, [splitter], closed=[(name, "outlet")])
            if undosed & graph.downstream(spec.links, [name]) - {name}:
                return True
    return False


def undisinfected(spec: FlowsheetSpec, limits: Sequence[LimitRow], sources: Sequence[str]) -> Iterator[Diagnostic]:
    """A caveat for each product downstream of these units that people drink and that has no limit on disinfection."""
    held = {row["unit"] for row in limits if row.get("on") == GIARDIA and row["sense"] == "min"}
    for name in sources:
        reached = graph.downstream(spec.links, [name])
        for product, settings in spec.settings.items():
            if product in reached and product not in held and settings.get("drunk"):
                yield DISINFECTION_NOT_LIMITED(unit=name, product=product)


def _without_credit(spec: FlowsheetSpec, limits: Sequence[LimitRow]) -> Iterator[Diagnostic]:
    for product in dict.fromkeys(row["unit"] for row in limits if row.get("on") == GIARDIA and not row["met"]):
        behind = graph.upstream(spec.links, [product]) & spec.settings.keys()
        if not any(spec.settings[name].get("baffle_factor") for name in behind):
            yield NO_CREDIT_EARNED(unit=product)


def _assumed_to_go(spec: FlowsheetSpec, periods: Sequence[UnitResults], row: LimitRow) -> Iterator[Diagnostic]:
    behind = graph.upstream(spec.links, [row["unit"]])
    for name in (each for each in spec.settings if each in behind):
        assumed = [units[name] for units in periods if units[name].get("decay_basis") == "assumed"]
        if any(total_chlorine(unit["inlet"]["solutes_ug_per_L"]) > row["limit"] for unit in assumed):
            yield CEILING_MET_BY_ASSUMPTION(unit=name, product=row["unit"])
            return


def _is_raw_by_default(node: Node) -> bool:
    kind = node.unit_type
    if_coagulated = kind.downstream_of(node.settings, Upstream(True, True, True))
    return kind.formation_law(node.settings) == "raw" and kind.formation_law(if_coagulated) != "raw"


def _on_the_raw_law(spec: FlowsheetSpec) -> Iterator[Diagnostic]:
    for source, node in spec.nodes.items():
        if node.unit_type.coagulates(node.settings):
            reached = graph.downstream(spec.links, [source])
            for name, later in spec.nodes.items():
                if name in reached and _is_raw_by_default(later):
                    yield RAW_LAW_BEHIND_COAGULATION(unit=name, coagulation=source)


def diagnose(plant: PlantModel, periods: Sequence[UnitResults], limits: Sequence[LimitRow]) -> Iterator[Diagnostic]:
    spec = plant.specs[0]
    chosen = [name for name in spec.nodes if _is_chosen(plant, name)]
    yield from undisinfected(spec, limits, chosen)
    yield from _without_credit(spec, limits)
    yield from _on_the_raw_law(spec)
    ceilings = (row for row in limits if row["sense"] == "max" and row.get("on") in (*DISINFECTANTS, TOTAL_CHLORINE))
    for row in {row["unit"]: row for row in ceilings if row["met"]}.values():
        yield from _assumed_to_go(spec, periods, row)
