"""Whether a solved plant meets the user's limits and the law, and what neither covers."""

from collections.abc import Sequence
from dataclasses import replace

from desorb.blocks.adjustable import TOLERANCE
from desorb.core.fields import Settings
from desorb.core.results.heading import BySolute
from desorb.core.results.run import Governing, LawRow, LimitRow, Stream, UnitResults, at_worst
from desorb.core.trees import Tree
from desorb.flowsheet import taps
from desorb.flowsheet.plant import PlacedLimit, PlantModel
from desorb.properties.compounds import ACIDS, CO2, HAA5, THMS, TTHM
from desorb.properties.regulations import REGULATIONS, Rule

_BINDS = 1e-5


def _limit_row(plant: PlantModel, placed: PlacedLimit, numbers: Tree) -> LimitRow:
    limit = placed.limit
    ratio = replace(limit, **numbers).ratio
    room = 1 - ratio if limit.is_max else ratio - 1
    row: LimitRow = {
        "unit": placed.unit,
        "name": limit.name,
        "period": plant.period_name(placed.period),
        "kind": limit.kind,
        "sense": "max" if limit.is_max else "min",
        "value": numbers["actual"],
        "limit": numbers["bound"],
        "measure": limit.unit,
        "met": room >= -TOLERANCE,
        "binding": abs(room) < _BINDS,
    }
    if limit.on:
        row["on"] = limit.on
    if limit.regulation:
        row["regulation"] = limit.regulation
    if limit.has_safety_margin:
        row["safety_margin"] = plant.units[placed.period or 0][placed.unit].settings["safety_margin"]
    if limit.is_annual_average:
        row["is_annual_average"] = True
    if limit.is_index:
        row["is_index"] = True
    return row


def limit_rows(plant: PlantModel, values: Tree) -> list[LimitRow]:
    reported = (placed for placed in plant.limits if placed.limit.is_reported)
    pairs = zip(reported, values["limits"].values(), strict=True)
    return [_limit_row(plant, placed, numbers) for placed, numbers in pairs if placed.limit.kind != "internal"]


def _products(plant: PlantModel, period: int) -> dict[str, Settings]:
    return {name: unit.settings for name, unit in plant.units[period].items() if unit.role == "delivery"}


def _law_row(plant: PlantModel, name: str, regulation: str, rule: Rule, units: Sequence[UnitResults]) -> LawRow:
    node = None
    levels = [rule.measure(each[name]["outlet"]["solutes_ug_per_L"]) for each in units]
    if name in taps.networks(plant):
        value, node = taps.highest(plant, name, rule, units)
    elif rule.averaged:
        value = sum(share * level for share, level in zip(plant.shares, levels, strict=True))
    else:
        value = max(levels)
    row: LawRow = {
        "unit": name,
        "regulation": regulation,
        "name": rule.name,
        "basis": "annual average" if rule.averaged else "highest",
        "value": value,
        "limit": rule.bound,
        "measure": rule.unit,
        "met": value <= rule.bound * (1 + TOLERANCE),
    }
    if node:
        row["node"] = node
    return row


def law_rows(plant: PlantModel, units: Sequence[UnitResults]) -> list[LawRow]:
    """Each rule of each product's regulation, on the rule's own basis and with no safety margin."""
    return [
        _law_row(plant, name, product["regulation"], rule, units)
        for name, product in _products(plant, 0).items()
        for rule in product["law"]
    ]


def _judged_at(product: Settings, outlet: Stream) -> set[str]:
    judged = {solute for rule in (*product["ceilings"], *product["floors"]) for solute in rule.weights}
    if "alkalinity_ug_per_L" in outlet:
        judged.add(CO2)  # it goes with the pH
    law = REGULATIONS[product["regulation"]].rules if product["regulation"] else ()
    if HAA5 in judged:
        judged.update(ACIDS)
    elif any(rule.name in ACIDS for rule in law):
        judged.add(HAA5)  # `acids_not_split` says if it could break one of those
    return judged


def unjudged(plant: PlantModel, units: Sequence[UnitResults]) -> list[str]:
    """Solutes that reach a product and have no limit there. Waste with no limits at all is passed over."""
    found: set[str] = set()
    forms_thms = any(unit.forms_thms(unit.settings) for unit in plant.units[0].values())
    for period, results in enumerate(units):
        for name, product in _products(plant, period).items():
            outlet = results[name]["outlet"]
            is_waste = not any(product[key] for key in ("ceilings", "floors", "drunk", "regulation"))
            if outlet["flow_m3_per_s"] > 0 and not is_waste:
                present = {solute for solute, level in outlet["solutes_ug_per_L"].items() if level > 0}
                judged = _judged_at(product, outlet)
                if forms_thms and judged.issuperset(THMS):
                    judged |= {"TOC", "bromide"}  # through what they form
                found |= present - judged
    return [solute for solute in plant.specs[0].species.names if solute in found]


def _main_member(rule: Rule, levels: BySolute) -> str:
    if rule.weights.keys() == set(THMS):
        return TTHM
    return max(rule.weights, key=lambda solute: rule.weights[solute] * levels.get(solute, 0))


def governing(plant: PlantModel, units: UnitResults, period: int) -> Governing:
    """The solute nearest to its limit. With no limit it is TTHM, or else the most plentiful volatile."""
    species = plant.specs[0].species
    products = _products(plant, period)
    levels = {name: at_worst(units[name]) for name in products}
    ratios = []
    for name, product in products.items():
        for rule in product["ceilings"]:
            ratio = rule.measure(levels[name]) / rule.target(product["safety_margin"])
            if rule.covers(species.names) and not (rule.is_on_disinfectant and ratio <= 1):
                ratios.append((ratio, name, _main_member(rule, levels[name])))
    if ratios:
        _, name, solute = max(ratios, key=lambda entry: entry[0])
    else:
        name = max(products, key=lambda each: (products[each]["drunk"], units[each]["outlet"]["flow_m3_per_s"]))
        volatile = [each for each in species.compounds if each != CO2] or list(species.compounds)
        if levels[name][TTHM]:
            solute = TTHM
        else:
            solute = max(volatile, key=levels[name].__getitem__, default=TTHM)
    return {"unit": name, "solute": solute, "outlet_ug_per_L": levels[name][solute]}
