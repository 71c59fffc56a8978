"""Why a plant's water may be worse than shown. Some of what a unit leaves out matters only if a limit depends on it."""

from collections.abc import Iterator, Mapping, Sequence

from desorb.blocks import scale
from desorb.blocks.context import Report
from desorb.blocks.unit import Unit
from desorb.core.results.run import UnitResults
from desorb.flowsheet.plant import PlantModel
from desorb.properties.compounds import AMMONIA, CO2, H2S, HAA5, IONISING
from desorb.properties.regulations import REGULATIONS

# The least chlorine that a mg takes: to make sulfur of H2S, and monochloramine of ammonia's nitrogen.
_CHLORINE_DEMAND = {H2S: ("sulfide", 2.08), AMMONIA: ("ammonia", 5.06)}
_NOTICED = 0.05  # of the chlorine; assumed


def _of_the_ph(unit: Unit, report: Report) -> Iterator[str]:
    if any(scale.beyond_the_chemistry(report)):
        yield "has water outside the range in which the pH can be relied on"
    yield from unit.ph_caveats(report)


def _of_the_chlorine(report: Report) -> Iterator[str]:
    solutes = report.get("outlet", {}).get("solutes_ug_per_L", {})
    for solute, (name, demand) in _CHLORINE_DEMAND.items():
        if 0 < _NOTICED * solutes.get("chlorine", 0) < demand * solutes.get(solute, 0):
            yield f"holds chlorine beside {name}, which would use up the free residual"


def _limited(ends: Sequence[Unit], key: str) -> set[str]:
    return {solute for end in ends for rule in end.settings[key] for solute in rule.weights}


def _in_period(units: Mapping[str, Unit], results: UnitResults) -> Iterator[str]:
    ends = [unit for unit in units.values() if unit.role == "delivery"]
    laws = (REGULATIONS[end.settings["regulation"]] for end in ends if end.settings["regulation"])
    limits_acids = any(rule.covers([HAA5]) for law in laws for rule in law.rules)
    follows_ph = any(end.settings["indices"] for end in ends) or not _limited(ends, "ceilings").isdisjoint(
        (CO2, *IONISING)
    )
    needs_chlorine = "chlorine" in _limited(ends, "floors")
    doubted = set[str]()
    for name, unit in units.items():
        report = dict(results[name])
        found = [*unit.caveats(report), *(_of_the_ph(unit, report) if follows_ph and unit.minerals else ())]
        if unit.misses_acids and (limits_acids or HAA5 in unit.solutes):
            found.append("forms no HAA5, as only `epa_wtp` does")
        if needs_chlorine:
            found += [text for text in _of_the_chlorine(report) if text not in doubted]
        doubted.update(found)
        yield from (f"'{name}' {text}" for text in found)


def of(plant: PlantModel, periods: Sequence[UnitResults]) -> list[str]:
    found = (text for units, results in zip(plant.units, periods, strict=True) for text in _in_period(units, results))
    return list(dict.fromkeys(found))
