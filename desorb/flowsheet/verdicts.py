"""Whether a solved plant meets the user's limits and the law, and what neither covers."""

import operator
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from desorb.blocks.adjustable import TOLERANCE
from desorb.core.batching import writes_numbers
from desorb.core.fields import Settings
from desorb.core.numerals import significant
from desorb.core.results.heading import BySolute
from desorb.core.results.run import BEYOND_AERATION, Governing, LawRow, LimitRow, UnitKeys, UnitResults, at_worst
from desorb.core.trees import Tree
from desorb.flowsheet import taps
from desorb.flowsheet.plant import PlantModel
from desorb.properties.compounds import CO2, HAA5, NON_VOLATILE, THMS, TTHM
from desorb.properties.regulations import Rule

_BINDS = 1e-5
_MISSED = re.compile(r"(?:^|; )([^;]+?): ([^;:]+?) at (most|least) ([^;]+?) is missed")


def limit_rows(plant: PlantModel, values: Tree) -> list[LimitRow]:
    rows: list[LimitRow] = []
    reported = (placed for placed in plant.limits if placed.limit.is_reported)
    for placed, numbers in zip(reported, values["limits"].values(), strict=True):
        limit = placed.limit
        if limit.kind != "internal":
            room = (1 - replace(limit, **numbers).ratio) * (1 if limit.is_max else -1)
            rows.append(
                {
                    "unit": placed.unit,
                    "name": limit.name,
                    "period": plant.calendar.names[placed.period]
                    if plant.calendar and placed.period is not None
                    else None,
                    "kind": limit.kind,
                    "sense": "max" if limit.is_max else "min",
                    "value": numbers["actual"],
                    "limit": numbers["bound"],
                    "measure": limit.unit,
                    "met": room >= -TOLERANCE,
                    "binding": abs(room) < _BINDS,
                }
            )
            if limit.is_index:
                rows[-1]["is_index"] = True
    return rows


def limit_text(row: LimitRow) -> str:
    """`tap: TTHM at most 21.7 ug/L`"""
    when = (f" at node {row['node']}" if "node" in row else "") + (f" in {row['period']}" if row["period"] else "")
    sense = "at most" if row["sense"] == "max" else "at least"
    return f"{row['unit']}: {row['name']} {sense} {significant(row['limit'], 4)} {row['measure']}".rstrip() + when


@writes_numbers
def _apart_from(value: float, limit: float) -> str:
    figures = next((n for n in range(3, 8) if significant(value, n) != significant(limit, n)), 3)
    return significant(value, figures)


def reached_text(row: LimitRow) -> str:
    """A limit's value, with as many figures as it takes to differ from the limit."""
    return f"{_apart_from(row['value'], row['limit'])} {row['measure']}".rstrip()


def shortfall(limits: Sequence[LimitRow], units: Sequence[Mapping[str, UnitKeys]]) -> str:
    """Why the plant does not meet its limits, or nothing if it does."""
    missed = [row for row in limits if not row["met"] and row["kind"] in ("quality", "given")]
    message = "; ".join(f"{limit_text(row)} is missed, at {reached_text(row)}" for row in missed[:6])
    message += f"; and {len(missed) - 6} more." if missed[6:] else "." if missed else ""
    message = " ".join([message, *beyond_aeration(missed), *(taps.beyond_reach(units[0]) if missed else ())])
    if _floods(units):
        # The outlet of a flooded column is a number that no plant would deliver.
        return f"A column floods, so its removal cannot be relied on. {message}".strip()
    return message


class Miss(NamedTuple):
    unit: str
    name: str
    sense: str  # most or least
    bound: str  # with its unit, and any node or period


def misses_in(message: str) -> list[Miss]:
    """What `shortfall` wrote, read back from a study's row."""
    return [Miss(*found) for found in _MISSED.findall(message)]


def is_not_volatile(row: LimitRow) -> bool:
    return row["sense"] == "max" and re.split("[ ,]", row["name"])[0] in NON_VOLATILE


def beyond_aeration(missed: Sequence[LimitRow]) -> Iterator[str]:
    for name in dict.fromkeys(re.split("[ ,]", row["name"])[0] for row in missed if is_not_volatile(row)):
        advice = " Remove organic carbon first, or use less chlorine or less time." if name == HAA5 else ""
        yield f"{BEYOND_AERATION}: {name} does not strip.{advice}"


def _floods(units: Sequence[Mapping[str, UnitKeys]]) -> bool:
    return any(unit.get("flooding", 0) >= 1 for each in units for unit in each.values())


def _products(plant: PlantModel, period: int) -> dict[str, Settings]:
    return {name: unit.settings for name, unit in plant.units[period].items() if unit.role == "delivery"}


def law_rows(plant: PlantModel, units: Sequence[UnitResults]) -> list[LawRow]:
    """Each rule of each product's regulation, on the rule's own basis and with no safety margin."""
    rows: list[LawRow] = []
    for name, product in _products(plant, 0).items():
        for rule in product["law"]:
            levels = [rule.measure(each[name]["outlet"]["solutes_ug_per_L"]) for each in units]
            value = sum(map(operator.mul, plant.shares, levels)) if rule.averaged else max(levels)
            value, node = taps.highest(plant, name, rule, units) if name in taps.networks(plant) else (value, None)
            rows.append(
                {
                    "unit": name,
                    "regulation": product["regulation"],
                    "name": rule.name,
                    "basis": "annual average" if rule.averaged else "highest",
                    "value": value,
                    "limit": rule.bound,
                    "measure": rule.unit,
                    "met": value <= rule.bound * (1 + TOLERANCE),
                }
            )
            if node:
                rows[-1]["node"] = node
    return rows


def regulation_met(rows: Sequence[LawRow], units: Sequence[UnitResults]) -> bool | None:
    return all(row["met"] for row in rows) and not _floods(units) if rows else None


def unjudged(plant: PlantModel, units: Sequence[UnitResults]) -> list[str]:
    """Solutes that reach a product and have no limit there. Waste with no limits at all is passed over."""
    found: set[str] = set()
    for period, results in enumerate(units):
        for name, product in _products(plant, period).items():
            rules = (*product["ceilings"], *product["floors"])
            outlet = results[name]["outlet"]
            if outlet["flow_m3_per_s"] > 0 and (rules or product["drunk"] or product["regulation"]):
                present = (solute for solute, level in outlet["solutes_ug_per_L"].items() if level > 0)
                present = (solute for solute in present if solute != CO2 or "alkalinity_ug_per_L" not in outlet)
                found.update(solute for solute in present if not any(rule.covers([solute]) for rule in rules))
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
    strains = [
        (
            rule.measure(levels[name]) / (rule.bound * (1 - product["safety_margin"])),
            name,
            _main_member(rule, levels[name]),
        )
        for name, product in products.items()
        for rule in product["ceilings"]
        if rule.covers(species.names)
    ]
    if strains:
        _, name, solute = max(strains, key=lambda strain: strain[0])
    else:
        name = max(products, key=lambda each: (products[each]["drunk"], units[each]["outlet"]["flow_m3_per_s"]))
        volatile = [each for each in species.compounds if each != CO2] or list(species.compounds)
        solute = TTHM if levels[name][TTHM] else max(volatile, key=levels[name].__getitem__, default=TTHM)
    return {"unit": name, "solute": solute, "outlet_ug_per_L": levels[name][solute]}
