"""What a report says of the water along the flowsheet."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from desorb.blocks.registry import products
from desorb.core.dimensions import BECQUEREL
from desorb.core.results.heading import BySolute
from desorb.core.results.run import Designed, UnitKeys, UnitResults, at_worst, units_by_period
from desorb.properties.compounds import CO2, RADON, THMS, TTHM
from desorb.properties.regulations import REGULATIONS, Rule
from desorb.properties.stream_properties import STREAM_PROPERTIES
from desorb.report import charts, chemistry, diagram
from desorb.report.display import Display
from desorb.report.document import Block, by_solute, listing

_NOT_DRAWN = ("TOC", "chlorine", "chloramine", "bromide", CO2, RADON)  # on another scale than the rest


@dataclass(frozen=True)
class Level:
    """A solute at a product, or a sum of solutes that a regulation limits, with its limits there."""

    name: str
    rule: Rule | None  # for a sum
    target: float | None
    least: float | None
    legal: float | None
    is_averaged: bool  # the target or the law holds for the year's mean

    @property
    def is_ratio(self) -> bool:
        return self.rule is not None and not self.rule.unit

    def of(self, solutes: BySolute) -> float:
        return self.rule.measure(solutes) if self.rule else solutes[self.name]


def _level(
    plant: Designed, product: str, on: str, label: str, rule: Rule | None, regulations: list[str | None]
) -> Level:
    """`regulations` says whose limits count; None stands for the user's own."""
    rows = [
        row
        for row in plant["limits"]
        if row["unit"] == product and row.get("on") == on and row.get("regulation") in regulations
    ]
    laws = [
        row
        for row in plant.get("law", [])
        if row["unit"] == product and row["name"] == on and row["regulation"] in regulations
    ]
    averages = [row.get("is_annual_average") for row in rows]
    if label == RADON:
        rows = [row | {"limit": row["limit"] * BECQUEREL} for row in rows]
    return Level(
        name=label,
        rule=rule,
        target=min((row["limit"] for row in rows if row["sense"] == "max"), default=None),
        least=max((row["limit"] for row in rows if row["sense"] == "min"), default=None),
        legal=min((row["limit"] for row in laws), default=None),
        is_averaged=any(averages) or any(row["basis"] == "annual average" for row in laws),
    )


def levels_at(plant: Designed, product: str) -> list[Level]:
    unit: UnitKeys = plant["units"][product]
    solutes = unit["outlet"]["solutes_ug_per_L"]
    regulation = unit.get("regulation")
    rules = REGULATIONS[regulation].rules if regulation in REGULATIONS else ()
    sums = {rule.name: rule for rule in rules if len(rule.weights) > 1 and rule.name != TTHM and rule.covers(solutes)}
    levels = []
    for name in solutes:
        if name == TTHM and not has_thms(plant):
            continue
        regulations: list[str | None] = [None]
        if name not in sums:
            regulations.append(regulation)
        levels.append(_level(plant, product, name, name, None, regulations))
    for name, rule in sums.items():
        label = name
        if not rule.unit:
            label += ", no unit"
        elif name in solutes:
            label += ", all added up"
        levels.append(_level(plant, product, name, label, rule, [regulation]))
    return levels


def has_thms(plant: Designed) -> bool:
    outlets = (unit["outlet"] for units in units_by_period(plant) for unit in units.values() if "outlet" in unit)
    return any(outlet["solutes_ug_per_L"][TTHM] for outlet in outlets)


def feed_blend(units: UnitResults) -> BySolute:
    feeds = [unit["outlet"] for unit in units.values() if not unit["from"]]
    flow = sum(feed["flow_m3_per_s"] for feed in feeds)
    return {
        name: sum(feed["flow_m3_per_s"] * feed["solutes_ug_per_L"][name] for feed in feeds) / flow
        for name in feeds[0]["solutes_ug_per_L"]
    }


def main_solutes(plant: Designed) -> list[str]:
    """The solute that governs, then TTHM or, in a plant with none, the solute that most is removed of."""
    removed = {
        name: rate for unit in plant["units"].values() for name, rate in unit.get("removed_mg_per_s", {}).items()
    }
    governing = [plant["governing"]["solute"]] if "governing" in plant else []
    entering = feed_blend(plant["units"])
    removed.pop(CO2, None)
    if has_thms(plant):
        main = TTHM
    else:
        amounts = removed or {name: entering[name] for name in governing} or entering
        main = max(amounts, key=amounts.__getitem__)
    return list(dict.fromkeys([*governing, main]))


def in_governing_period(plant: Designed) -> str:
    """` in July`, or nothing for a plant without seasons."""
    if "seasons" in plant:
        return f" in {plant['seasons']['governing']}"
    return ""


def yearly_mean(plant: Designed, product: str, level: Level) -> float:
    periods = plant["seasons"]["periods"]
    return sum(each["share"] * level.of(at_worst(each["units"][product])) for each in periods)


def _unaerated(unit: UnitKeys) -> BySolute:
    """A unit's inlet, with the THMs that form in it."""
    inlet = unit["inlet"]
    rates = {name: rate for name, rate in unit.get("formed_mg_per_s", {}).items() if name in THMS}
    rates[TTHM] = sum(rates.values())
    flow = inlet["flow_m3_per_s"] or 1.0
    return {name: level + rates.get(name, 0) / flow for name, level in inlet["solutes_ug_per_L"].items()}


def _before(units: UnitResults, product: str) -> tuple[str, BySolute]:
    """What the product would get with nothing removed. A released result has only its units' inlets to go by."""
    if untreated := units[product].get("untreated_ug_per_L"):
        is_the_feed = all(math.isclose(level, untreated[name]) for name, level in feed_blend(units).items())
        return "feed_ug_per_L" if is_the_feed else "without_removal_ug_per_L", untreated
    treated = [each for each in units.values() if "removed_mg_per_s" in each and "tank" not in each]
    if treated and any("formed_mg_per_s" in each for each in units.values()):
        return "before_treatment_ug_per_L", _unaerated(treated[0])
    return "feed_ug_per_L", feed_blend(units)


def _at_product(plant: Designed, product: str, display: Display) -> Iterator[Block]:
    unit: UnitKeys = plant["units"][product]
    levels = levels_at(plant, product)
    start, entering = _before(plant["units"], product)
    before = {each.name: each.of(entering) for each in levels}
    if start == "without_removal_ug_per_L":
        before.pop(CO2, None)  # a dose after the aerator would count as removed
    leaving = {each.name: each.of(unit["outlet"]["solutes_ug_per_L"]) for each in levels}
    targets = {each.name: each.target for each in levels if each.target is not None}
    legal = {each.name: each.legal for each in levels if each.legal is not None}
    averaged = [each for each in levels if each.is_averaged and "seasons" in plant]
    target = "target" if unit.get("regulation") or unit.get("safety_margin") else "limit"
    columns: dict[str, Mapping[str, float | None]] = {
        start: before,
        "outlet_ug_per_L": leaving,
        "annual_average_ug_per_L": {each.name: yearly_mean(plant, product, each) for each in averaged},
        f"{target}_ug_per_L": targets,
        "legal_limit_ug_per_L": legal,
        "at_least_ug_per_L": {each.name: each.least for each in levels},
        "removal": {name: round(1 - leaving[name] / before[name], 12) for name in before if before[name]},
    }
    when = in_governing_period(plant)
    table = by_solute(f"Water at {product}{when}", columns, display, brief=True)
    table.answers = ["solute", *(header for header in table.headers[2:] if header != "removal [%]")]
    yield table
    if drawn := [each.name for each in levels if each.name not in _NOT_DRAWN and not each.is_ratio]:
        series = {
            display.split(start)[0]: [before[name] for name in drawn],
            "outlet": [leaving[name] for name in drawn],
        }
        # One period's outlet is not what a limit on the year's mean judges.
        marks = {}
        if "seasons" not in plant or plant["seasons"]["basis"] == "every_period":
            marks = {target: targets, "legal limit": legal}
        yield charts.bars(f"Removal by species at {product}{when}", "µg/L", drawn, series, limits=marks)


def along_the_plant(plant: Designed, display: Display) -> Iterator[Block]:
    units = {name: unit for name, unit in plant["units"].items() if "tank" not in unit}
    solutes = main_solutes(plant)
    if len(units) <= diagram.MOST_DRAWN:
        yield diagram.flowsheet(units, solutes[0], display)
    for name in products(units):
        yield from _at_product(plant, name, display)
    yield from chemistry.blocks(plant, display)
    streams = []
    for name, unit in units.items():
        for source in unit["from"]:
            water = diagram.water_from(units, source)
            levels = {f"{solute}_ug_per_L": water["solutes_ug_per_L"][solute] for solute in solutes}
            streams.append({"stream": f"{source} → {name}", **water, **levels, **water.get("properties", {})})
    keys = {"stream": "", "flow_m3_per_s": "", "temperature_K": "", "pH": ""}
    levels_shown = {}
    for solute in solutes:
        key = "radon_Bq_per_L" if solute == RADON else f"{solute}_ug_per_L"
        levels_shown[key] = solute
    hidden = {each.key for each in STREAM_PROPERTIES.values() if not each.is_shown}
    added = {key: "" for key in water.get("properties", ()) if key not in hidden}
    table = listing("Streams", streams, keys | levels_shown | added, display)
    table.answers = ["stream", table.headers[len(keys)]]
    yield table
