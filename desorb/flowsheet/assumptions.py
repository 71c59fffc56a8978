"""The defaults and data that a result rests on, each with its source."""

from collections.abc import Iterator, Mapping

from desorb.assessment.cost import COST
from desorb.assessment.risk import RISK
from desorb.core.fields import Group, Settings
from desorb.core.numerals import significant
from desorb.core.results.run import Assumption, UnitKeys
from desorb.flowsheet.plant import PlantModel
from desorb.pricing.equipment import KINDS, is_by_curve
from desorb.pricing.prices import PRICES

Row = tuple[str, str, str]
_COST_SOURCES = {
    "equipment": "installed equipment, with factors from Silla 2003, and site work that follows the flow",
    "six_tenths": "Canosa & Martí 2018, Eq. 9",
}
_TREATMENT_ONLY = {
    "efficiency": ("carbon", "catalytic_oxidation"),
    "carbon_loading": ("carbon",),
    "net_heating": ("catalytic_oxidation",),
}


def _defaults(group: Group, settings: Settings, prefix: str) -> Iterator[Row]:
    for key, declared in group.fields.items():
        if isinstance(declared, Group) and settings.get(key):
            yield from _defaults(declared, settings[key], f"{prefix}{key}.")
        elif declared.source and settings.get(key) == declared.absent:
            idle = (
                "treatment" in settings and key in _TREATMENT_ONLY and settings["treatment"] not in _TREATMENT_ONLY[key]
            )
            if not idle:
                yield prefix + key, str(declared.default), declared.source


def _prices(plant: PlantModel, units: Mapping[str, UnitKeys], written: Settings) -> Iterator[Row]:
    cost = plant.specs[0].cost
    used = {"electricity"}
    bought = {item.kind for item in plant.blocks[0].cost.items.values() if not item.existing}
    if cost["model"] == "equipment":
        used |= bought | {supply for unit in plant.units[0].values() for supply in unit.consumption}
        used |= {f"{unit.get('packing_material')}_packing" for unit in units.values() if "packing" in bought}
    for name, kind in KINDS.items():
        if name in used and is_by_curve(name, cost["prices"]):
            factor = kind.installation and (cost["installation_factor"] or kind.installation)
            value = f"a curve of {kind.year}, " + (f"times {factor:g} to install" if factor else "as built")
            yield f"cost: {name.replace('_', ' ')}", value, kind.source
    for name, price in PRICES.items():
        if name in used and written["prices"].get(name) is None and price.dollars is not None:
            amount = significant(cost["prices"][name])
            yield (f"cost.prices.{name}", f"{amount} {cost['currency']}. {price.doc}", price.source)


def listed(plant: PlantModel, units: Mapping[str, UnitKeys], written_cost: Settings) -> list[Assumption]:
    spec = plant.specs[0]
    rows = list[Row]()
    for name, unit in plant.units[0].items():
        rows += _defaults(unit.schema, unit.settings, f"{name}.")
        rows += [(f"{name}.{key}", value, source) for key, value, source in unit.extra_assumptions(dict(units[name]))]
    for name, compound in spec.species.compounds.items():
        rows.append(
            (f"compounds.{name}", f"Henry constant {significant(compound.henry_25c)} at 25 degC", compound.source)
        )
    rows.append(("cost.model", spec.cost["model"], _COST_SOURCES[spec.cost["model"]]))
    rows += [
        *_defaults(COST, written_cost, "cost."),
        *_prices(plant, units, written_cost),
        *_defaults(RISK, spec.risk, "risk."),
    ]
    return [{"setting": setting, "value": value, "source": source} for setting, value, source in rows]
