"""The check that water, every solute, and any carbon, alkalinity and calcium are accounted for."""

from collections.abc import Iterable, Mapping

from desorb.blocks.registry import with_role
from desorb.blocks.streams import ALKALINE_MASSES
from desorb.core.batching import greatest
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.diagnostics.code import Code
from desorb.properties import carbonate
from desorb.properties.compounds import CO2, RADON
from desorb.properties.species import Species

WORST_ALLOWED = 1e-7
_WATER = "water"
_CARBON = "inorganic carbon"
# Each with its key in a stream, and the solutes that take some of it along, with how much.
_MINERALS: dict[str, tuple[str, dict[str, float]]] = {
    "alkalinity": (
        "alkalinity_ug_per_L",
        {name: carbonate.CALCITE / 2 / mass for name, mass in ALKALINE_MASSES.items()},
    ),
    _CARBON: ("inorganic_carbon_ug_per_L", {CO2: carbonate.CARBON / carbonate.DIOXIDE}),
    "calcium": ("calcium_ug_per_L", {}),
}

BALANCE_DOES_NOT_CLOSE = Code(
    "balance_does_not_close",
    "warning",
    "The mass balance on {name} is out by {gap:.2g}, most of all at '{unit}'.",
    keys=("message",),
)


def _level(stream: UnitKeys, name: str) -> float:
    if name in stream["solutes_ug_per_L"]:
        return stream["solutes_ug_per_L"][name]
    if name == _WATER:
        return 1
    key, _ = _MINERALS[name]
    return stream[key]


def _carried(streams: Iterable[UnitKeys], name: str) -> float:
    return sum(each["flow_m3_per_s"] * _level(each, name) for each in streams)


def _inlets(unit: UnitKeys) -> list[UnitKeys]:
    if "inlet" in unit:
        return [unit["inlet"]]
    return list(unit.get("inlets", {}).values())


def _outlets(unit: UnitKeys) -> list[UnitKeys]:
    if "outlet" in unit:
        return [unit["outlet"]]
    return list(unit.get("outlets", {}).values())


def _gains(unit: UnitKeys, name: str) -> list[float]:
    shares = {name: 1.0}
    if name in _MINERALS:
        _, shares = _MINERALS[name]
    formed = unit.get("formed_mg_per_s", {})
    removed = unit.get("removed_mg_per_s", {})
    gains = [unit.get("added_mg_per_s", {}).get(name, 0)]
    for solute, share in shares.items():
        gains += [share * formed.get(solute, 0), -share * removed.get(solute, 0)]
    return gains


def _gap(entering: list[UnitKeys], leaving: list[UnitKeys], units: Iterable[UnitKeys], name: str) -> float:
    terms = [
        _carried(entering, name),
        -_carried(leaving, name),
        *(gain for unit in units for gain in _gains(unit, name)),
    ]
    floor = 1e-22 if name == RADON else 1e-12
    return abs(sum(terms)) / greatest([*map(abs, terms), floor])


def closure(units: Mapping[str, UnitKeys], species: Species) -> dict[str, float]:
    """What is unaccounted for between the feeds and the products, over the largest term.

    What a unit removes or forms comes from its rate law, and the streams from its ports.
    """
    units = {name: unit for name, unit in units.items() if "tank" not in unit}  # the engine balances a network
    feeds = [unit["outlet"] for unit in units.values() if "inlet" not in unit and "inlets" not in unit]
    products = [inlet for unit in with_role(units, "delivery").values() for inlet in _inlets(unit)]
    # Free CO2 turns into bicarbonate and back, so it is the carbon that is conserved.
    solutes = (name for name in species.names if name != CO2 or not species.minerals)
    minerals = (name for name, (key, _) in _MINERALS.items() if key in feeds[0])
    return {name: _gap(feeds, products, units.values(), name) for name in (_WATER, *solutes, *minerals)}


def leak(units: Mapping[str, UnitKeys], gaps: Mapping[str, float]) -> Diagnostic | None:
    """The first balance that does not close, and the unit most to blame."""
    for name, gap in gaps.items():
        if not gap <= WORST_ALLOWED:
            fed = {key: unit for key, unit in units.items() if _inlets(unit)}
            own = {key: _gap(_inlets(unit), _outlets(unit), [unit], name) for key, unit in fed.items()}
            return BALANCE_DOES_NOT_CLOSE(unit=max(own, key=own.__getitem__), name=name, gap=gap)
    return None
