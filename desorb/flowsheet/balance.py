"""The check that water and every solute are accounted for."""

from collections.abc import Iterable, Mapping

from desorb.core.many import greatest
from desorb.core.results.run import Stream, UnitResult

WORST_ALLOWED = 1e-7


def _carried(streams: Iterable[Stream], solute: str | None) -> float:
    return sum(each["flow_m3_per_s"] * (each["solutes_ug_per_L"][solute] if solute else 1) for each in streams)


def _inlets(unit: UnitResult) -> list[Stream]:
    return [unit["inlet"]] if "inlet" in unit else list(unit.get("inlets", {}).values())


def _outlets(unit: UnitResult) -> list[Stream]:
    return [unit["outlet"]] if "outlet" in unit else list(unit.get("outlets", {}).values())


def _gap(entering: list[Stream], leaving: list[Stream], units: Iterable[UnitResult], solute: str | None) -> float:
    terms = [_carried(entering, solute), -_carried(leaving, solute)]
    for unit in units:
        if solute:
            terms += [unit.get("formed_mg_per_s", {}).get(solute, 0), -unit.get("removed_mg_per_s", {}).get(solute, 0)]
    return abs(sum(terms)) / greatest([*map(abs, terms), 1e-12])


def closure(units: Mapping[str, UnitResult], solutes: Iterable[str]) -> dict[str, float]:
    """What is unaccounted for between the feeds and the products, over the largest term.

    What a unit removes or forms comes from its rate law, and the streams from its ports.
    """
    feeds = [unit["outlet"] for unit in units.values() if "inlet" not in unit and "inlets" not in unit]
    products = [unit["inlet"] for unit in units.values() if unit["type"] == "product"]
    return {solute or "water": _gap(feeds, products, units.values(), solute) for solute in (None, *solutes)}


def leak(units: Mapping[str, UnitResult], gaps: Mapping[str, float]) -> str:
    """The first balance that does not close and the unit most to blame, in words; nothing if all close."""
    for name, gap in gaps.items():
        if not gap <= WORST_ALLOWED:
            solute = None if name == "water" else name
            own = {
                key: _gap(_inlets(unit), _outlets(unit), [unit], solute) for key, unit in units.items() if _inlets(unit)
            }
            return f"The mass balance on {name} is out by {gap:.2g}, most of all at '{max(own, key=own.__getitem__)}'."
    return ""
