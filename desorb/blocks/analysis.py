"""The mineral analysis of a feed: its settings, and the carbonate system that follows."""

from collections.abc import Mapping
from dataclasses import replace

from desorb.blocks.streams import MINERAL_KEYS, StreamState
from desorb.core import dimensions as dim
from desorb.core.algebra import Value
from desorb.core.errors import CaseError
from desorb.core.fields import Field, Group, Number, Settings
from desorb.properties import carbonate
from desorb.properties.chemistry import free_ammonia
from desorb.properties.compounds import AMMONIA, CO2

_LANGELIER = 0.025  # mmol/L of ionic strength for each mg/L of dissolved solids (Langelier 1936)
# mg/mmol
_BICARBONATE = 61.017
_SALT = 58.44
_PUREST = 0.01  # mmol/L of ionic strength, as in rain
_UNNAMED_IONS = 1.5  # the ionic strength over that of the known ions; an assumption that `tds` replaces


def _level(doc: str, default: str | None = None) -> Number:
    return Number(doc=doc, dimension=dim.CONCENTRATION, least=0, most=1e8, default=default)


ANALYSIS: Mapping[str, Field] = {
    "alkalinity": Number(
        doc="As CaCO3, or in meq/L. With it, the pH is computed at every outlet. Left out: the pH does not change.",
        dimension=dim.ALKALINITY,
        least=0,
        most=1e7,
    ),
    "calcium": Number(
        doc="As Ca, unless written `as CaCO3`. With `alkalinity`, it gives the calcite saturation index.",
        dimension=dim.CALCIUM,
        most=1e7,
    ),
    "tds": _level("Dissolved solids. Left out: the ionic strength is 1.5 times that of the ions given."),
    "iron": _level("Dissolved iron; only for the warning on fouling."),
    "manganese": _level("Dissolved manganese; only for the warning on fouling."),
    "fouls_above": Group(
        doc="Where the warning on fouling starts. Assumed: the secondary standards of 40 CFR 143.3, and 'hard' water.",
        fields={
            "iron": _level("Dissolved iron.", "0.3 mg/L"),
            "manganese": _level("Dissolved manganese.", "0.05 mg/L"),
            "hardness": _level("That of the calcium, as CaCO3.", "150 mg/L"),
        },
    ),
}


def _larger(one: Value, other: Value) -> Value:
    return (one + other + abs(one - other)) / 2


def _ionic_strength(given: Settings, alkalinity: Value, calcium: Value, ammonium: Value) -> Value:
    """In mmol/L: that of calcium, ammonium, bicarbonate and the ions that must balance them, and then of the rest."""
    if given["calcium"] is None:
        calcium = alkalinity / 2
        balancing = ammonium
    else:
        balancing = abs(2 * calcium + ammonium - alkalinity)
    least = _larger((alkalinity + 4 * calcium + ammonium + balancing) / 2, _PUREST)
    if given["tds"] is None:
        return _UNNAMED_IONS * least
    rest = given["tds"] / 1000 - carbonate.CALCIUM * calcium - _BICARBONATE * alkalinity - _SALT / 2 * balancing
    return least + _LANGELIER * _larger(rest, 0.0)


def _with_ions(given: Settings, water: StreamState, carried: tuple[str, ...]) -> StreamState:
    known: dict[str, Value] = {"carbon": 0.0}
    for name in ("alkalinity", "calcium"):
        known[name] = 0.0 if given[name] is None else given[name] / MINERAL_KEYS[name][1]
    ammonia = water.solutes.get(AMMONIA, 0) / (1000 * carbonate.NITROGEN)
    ammonium = ammonia * (1 - free_ammonia(water.ph, water.temperature))
    known["ionic_strength"] = _ionic_strength(given, known["alkalinity"], known["calcium"], ammonium)
    return replace(water, minerals={name: known[name] for name in carried})


def _with_carbon(water: StreamState) -> StreamState:
    constants = water.constants
    hydrogen = water.hydrogen
    totals = replace(water.totals, carbon=constants.carbon(hydrogen, water.totals))
    free = totals.carbon * constants.shares(hydrogen, constants.free_calcium(hydrogen, totals))[0]
    solutes = {CO2: 1000 * carbonate.DIOXIDE * free}
    minerals = {"carbon": totals.carbon}
    return replace(water, solutes=water.solutes | solutes, minerals=water.minerals | minerals)


def with_minerals(given: Settings, water: StreamState, carried: tuple[str, ...]) -> StreamState:
    """As `analysed`, unchecked, for `alkalinity`, `calcium` and `tds` that may be variables."""
    if not carried:
        return water
    return _with_carbon(_with_ions(given, water, carried))


def analysed(settings: Settings, water: StreamState, carried: tuple[str, ...]) -> StreamState:
    """A feed's water with its minerals and its free CO2."""
    for name in ("alkalinity", "calcium"):
        if name in carried and settings[name] is None:
            raise CaseError(f"another feed gives its {name}, so this one must. Add `{name}`.")
    if not carried:
        if settings["alkalinity"] is not None:
            raise CaseError("these ports carry no minerals. Use `Species.of(..., alkalinity=True)`.", ("alkalinity",))
        return water
    if water.solutes[CO2]:
        raise CaseError("free CO2 follows from the pH and the alkalinity. Remove it, or them.", ("solutes", CO2))
    water = _with_ions(settings, water, carried)
    other_bases = water.constants.other_bases(water.hydrogen, water.totals) - water.constants.acid(water.hydrogen)
    if water.minerals["alkalinity"] <= other_bases:
        problem = "is less than the hydroxide, sulfide and ammonia give at this pH. Check both, and the unit."
        raise CaseError(problem, ("alkalinity",))
    return _with_carbon(water)
