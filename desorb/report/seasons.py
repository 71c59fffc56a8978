"""What a report says of the water through the year."""

from collections.abc import Iterator, Mapping

from desorb.blocks.registry import products
from desorb.core.measures import Measure
from desorb.core.results.run import Designed, PeriodResult, UnitKeys, at_worst
from desorb.report import charts, water
from desorb.report.display import Display
from desorb.report.document import Block, Chart, Notes, listing
from desorb.report.water import Level


def _product(plant: Designed, solute: str) -> str:
    """The one that governs; for a result that does not say, the one with the most of the solute."""
    if "governing" in plant:
        return plant["governing"]["unit"]
    taps = products(plant["units"])
    return max(taps, key=lambda name: taps[name]["outlet"]["solutes_ug_per_L"][solute])


def _entry(period: PeriodResult, product: str, solute: str) -> dict[str, object]:
    units: Mapping[str, UnitKeys] = period["units"]
    operating = {
        key: unit[key]
        for unit in units.values()
        for key in ("air_to_water", "gas_to_liquid", "recirculation")
        if unit.get(key)
    }
    doses = {name: unit["dose_ug_per_L"] for name, unit in units.items() if "dose_ug_per_L" in unit}
    operating |= {f"{name}: dose_ug_per_L": dose for name, dose in doses.items()}
    outlet = units[product]["outlet"]
    return {
        "period": period["name"],
        "temperature_K": next(unit["outlet"] for unit in units.values() if not unit["from"])["temperature_K"],
        "feed_ug_per_L": water.feed_blend(period["units"])[solute],
        "outlet_ug_per_L": at_worst(units[product])[solute],
        **operating,
        **{
            key: outlet[key]
            for key in ("pH", "calcite_saturation_index")
            if key in outlet and "alkalinity_ug_per_L" in outlet
        },
        "power_kW": period["power_kW"],
    }


def _chart(plant: Designed, product: str, level: Level, display: Display) -> Chart:
    periods = plant["seasons"]["periods"]
    names = [period["name"] for period in periods]
    series = {
        "feed": (names, [level.of(water.feed_blend(period["units"])) for period in periods]),
        "outlet": (names, [level.of(at_worst(period["units"][product])) for period in periods]),
    }
    if level.is_averaged:
        series["annual average"] = (names, [water.yearly_mean(plant, product, level)] * len(names))
    if level.is_ratio:
        measure = Measure("no unit")
    else:
        measure = display.of_solute(level.name).measure("_ug_per_L")
    series = {name: (names, list(map(measure.of, levels))) for name, (_, levels) in series.items()}
    return charts.lines(
        f"{level.name} by period", "", measure.unit, series, "o-", measure.of(level.target), legal=level.legal
    )


def through_the_year(plant: Designed, display: Display) -> Iterator[Block]:
    seasons = plant["seasons"]
    solutes = water.main_solutes(plant)
    main = solutes[0]
    product = _product(plant, solutes[0])
    lines = [f"{seasons['governing']} governs: with the most air the equipment gives, it comes nearest the limit."]
    if seasons["basis"] != "every_period":
        lines.append("Your target holds for the annual average.")
    yield Notes("", lines, brief=True)
    entries = [_entry(period, product, main) for period in seasons["periods"]]
    table = listing(
        "Periods",
        entries,
        dict.fromkeys(entries[0], "") | {"feed_ug_per_L": f"feed {main}"},
        display.of_solute(main),
        True,
    )
    table.answers = ["period", display.of_solute(main).header("outlet_ug_per_L")]
    yield table
    for level in water.levels_at(plant, product):
        if level.name in solutes or (level.rule and level.rule.covers([main])):
            yield _chart(plant, product, level, display)
    names = [period["name"] for period in seasons["periods"]]
    powers = [display.measure("power_kW").of(period["power_kW"]) for period in seasons["periods"]]
    yield charts.lines("Power by period", "", display.header("power_kW"), {"power": (names, powers)}, "o-")
