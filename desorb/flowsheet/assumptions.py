"""The defaults and data that a result rests on, each with its source."""

from collections.abc import Iterator, Mapping

from desorb.assessment.cost import COST
from desorb.assessment.risk import RISK
from desorb.core.fields import Group, Number, Settings
from desorb.core.results.diagnostic import Statement
from desorb.core.results.run import Assumption, UnitKeys
from desorb.diagnostics.code import Phrase, amount
from desorb.flowsheet.dependence import Dependence
from desorb.flowsheet.plant import PlantModel
from desorb.pricing.equipment import KINDS, is_by_curve
from desorb.pricing.prices import PRICES
from desorb.pricing.stock_sizes import usual_lists
from desorb.properties.fluids import FREEZING

_COST_SOURCES = {
    "equipment": "installed equipment, with factors from Silla 2003, and site work that follows the flow",
    "six_tenths": "Canosa & Martí 2018, Eq. 9",
}
_TREATMENT_ONLY = {
    "efficiency": ("carbon", "catalytic_oxidation"),
    "carbon_loading": ("carbon",),
    "net_heating": ("catalytic_oxidation",),
}

HENRY_AT = Phrase("henry_at", "Henry constant {henry} at {temperature}")
PRICE = Phrase("price", "{amount} {currency}. {parts:run}")


def _row(setting: str, value: str | Statement, source: str) -> Assumption:
    if isinstance(value, str):
        return {"setting": setting, "value": value, "source": source}
    return {"setting": setting, "statement": value, "source": source}


def _is_idle(key: str, settings: Settings) -> bool:
    return "treatment" in settings and key in _TREATMENT_ONLY and settings["treatment"] not in _TREATMENT_ONLY[key]


def _defaults(group: Group, settings: Settings, prefix: str) -> Iterator[Assumption]:
    for key, declared in group.fields.items():
        if isinstance(declared, Group) and settings.get(key):
            yield from _defaults(declared, settings[key], f"{prefix}{key}.")
        elif declared.source and settings.get(key) == declared.absent and not _is_idle(key, settings):
            row = _row(prefix + key, str(declared.default), declared.source)
            if isinstance(declared, Number) and declared.dimension.unit and declared.default is not None:
                row["statement"] = amount(declared.report(declared.absent) or 0.0, declared.dimension.unit, key)
            yield row


def _prices(plant: PlantModel, units: Mapping[str, UnitKeys], written: Settings) -> Iterator[Assumption]:
    cost = plant.specs[0].cost
    used = {"electricity"}
    bought = {item.kind for item in plant.blocks[0].cost.items.values() if not item.existing}
    if cost["model"] == "equipment":
        used |= {"labour"} | bought | {supply for unit in plant.units[0].values() for supply in unit.consumption}
        if "packing" in bought:
            used |= {f"{unit.get('packing_material')}_packing" for unit in units.values()}
    for name, kind in KINDS.items():
        if name in used and is_by_curve(name, cost["prices"]):
            factor = kind.installation and (cost["installation_factor"] or kind.installation)
            installed = f"times {factor:g} to install" if factor else "as built"
            yield _row(f"cost: {name.replace('_', ' ')}", f"a curve of {kind.year}, {installed}", kind.source)
    for name, price in PRICES.items():
        if name in used and written["prices"].get(name) is None and price.dollars is not None:
            value = PRICE(amount=float(cost["prices"][name]), currency=cost["currency"], parts=price.parts)
            yield _row(f"cost.prices.{name}", value, price.source)


def _of_units(plant: PlantModel, units: Mapping[str, UnitKeys]) -> Iterator[Assumption]:
    reports = {name: dict(unit) for name, unit in units.items()}
    dependence = Dependence(plant.specs[0], plant.units[0], reports)
    for name, unit in plant.units[0].items():
        yield from _defaults(unit.schema, unit.settings, f"{name}.")
        for key, value, source in unit.extra_assumptions(reports[name]):
            yield _row(f"{name}.{key}", value, source)
        for reason, properties in dependence.relied_on_unchanged(name).items():
            yield _row(f"{name}: {', '.join(properties)}", "unchanged", reason)


def _stock(shared: Settings) -> Iterator[Assumption]:
    for name, row in usual_lists(shared["sizes"]).items():
        if not shared["stock"][name]:
            yield _row(f"stock.{name}", f"{', '.join(row['sizes'].split())} {row['unit']}", row["source"])


def listed(plant: PlantModel, units: Mapping[str, UnitKeys], shared: Settings) -> list[Assumption]:
    written_cost = shared["cost"]
    spec = plant.specs[0]
    rows = list(_of_units(plant, units))
    for name, compound in spec.species.compounds.items():
        value = HENRY_AT(henry=compound.henry_25c, temperature_K=FREEZING + 25)
        rows.append(_row(f"compounds.{name}", value, compound.source))
    rows.append(_row("cost.model", spec.cost["model"], _COST_SOURCES[spec.cost["model"]]))
    rows += _defaults(COST, written_cost, "cost.")
    rows += _prices(plant, units, written_cost)
    rows += _stock(shared)
    rows += _defaults(RISK, spec.risk, "risk.")
    return rows
