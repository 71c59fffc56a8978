"""What the chemistry leaves out in any unit. Each is found at the unit where the water first shows it."""

from collections.abc import Iterator, Sequence

from desorb.blocks import scale
from desorb.blocks.context import Report
from desorb.blocks.effects import PH
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.trees import Tree
from desorb.diagnostics.code import Omission
from desorb.properties import carbonate
from desorb.properties.compounds import AMMONIA, H2S

_BEYOND_THE_PH = "has water outside the range in which the pH can be relied on"
TOO_SALTY = Omission(
    "too_salty",
    "warning",
    "the ionic strength is {value} mol/L. Past {most:g}, the pH and the saturation index are not to be relied on.",
    clause=_BEYOND_THE_PH,
)
CALCITE_SETTLES = Omission(
    "calcite_settles",
    "warning",
    "the saturation index is {value:.2f}. Past about {most:g}, calcite settles out and lowers the pH. That is not "
    "modelled.",
    clause=_BEYOND_THE_PH,
)
CALCIUM_UNKNOWN = Omission(
    "calcium_unknown",
    "warning",
    "at a pH of {pH:.2f}, calcite may settle out and lower it. Give the feed's `calcium` to check.",
    clause=_BEYOND_THE_PH,
)
_SCALING_PH = 9.0  # assumed: ordinary water nears a saturation index of 1.5 there
CHLORINE_DEMAND = Omission(
    "chlorine_demand",
    "note",
    "the water holds chlorine beside {solute}, which cannot last. They react only in the next dose, tank or mixer.",
    clause="holds chlorine beside {solute}, which would use up the free residual",
)
_PH_HOLDS_TO = (
    ("ionic_strength_mol_per_L", carbonate.SALTIEST / 1000, TOO_SALTY),
    ("calcite_saturation_index", 1.5, CALCITE_SETTLES),
)
# The least chlorine that a mg takes: to make sulfur of H2S, and monochloramine of ammonia's nitrogen.
_DEMANDS = {H2S: ("sulfide", 2.08), AMMONIA: ("ammonia", 5.06)}
NOTICED = 0.05  # of the chlorine; assumed


def _inlets(report: Report) -> list[Tree]:
    return [report["inlet"]] if "inlet" in report else list(report.get("inlets", {}).values())


def _beyond_the_carbonate_model(report: Report) -> Iterator[tuple[str, Diagnostic]]:
    outlet = report["outlet"]
    if "alkalinity_ug_per_L" not in outlet:
        return
    is_first_high = outlet["pH"] > _SCALING_PH and all(inlet["pH"] <= _SCALING_PH for inlet in _inlets(report))
    if "calcium_ug_per_L" not in outlet and is_first_high:
        yield PH, CALCIUM_UNKNOWN(pH=outlet["pH"])
    for key, most, code in _PH_HOLDS_TO:
        if outlet.get(key, 0) > most and all(inlet[key] <= most for inlet in _inlets(report)):
            yield PH, code(value=outlet[key], most=most)


def _takes_chlorine(stream: Tree, solute: str) -> bool:
    levels = stream["solutes_ug_per_L"]
    demand = _DEMANDS[solute][1] * levels.get(solute, 0)
    return 0 < NOTICED * levels.get("chlorine", 0) < demand


def _chlorine_demand(report: Report) -> Iterator[tuple[str, Diagnostic]]:
    for solute, (name, _) in _DEMANDS.items():
        if not _takes_chlorine(report["outlet"], solute):
            continue
        if not any(_takes_chlorine(inlet, solute) for inlet in _inlets(report)):
            finding = CHLORINE_DEMAND(solute=name)
            yield "chlorine", finding
            yield solute, finding


def describe(report: Report) -> None:
    if "calcium_ug_per_L" in report.get("outlet", ()):
        scale.describe(report)


def through_the_year(reports: Sequence[Report], shares: Sequence[float]) -> None:
    if "scale_kg_per_year" in reports[0]:
        scale.over_the_year(reports, shares)


def not_modelled(report: Report) -> Iterator[tuple[str, Diagnostic]]:
    """Each property that cannot be relied on from this unit onward, with the finding."""
    if "outlet" in report:
        yield from _beyond_the_carbonate_model(report)
        yield from _chlorine_demand(report)
