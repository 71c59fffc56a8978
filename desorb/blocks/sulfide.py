"""What to tell of a gas that ionises as it strips, and of sulfide above all."""

from collections.abc import Callable, Iterator
from functools import partial

from desorb.blocks.context import Report
from desorb.core.algebra import bisect
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code, Omission
from desorb.properties.compounds import H2S, IONISING

_SMELT = 7.0  # ug/m3 over half an hour, WHO's guideline against nuisance (2000), as recalled

SULFIDE_REMOVAL_UNCHECKED = Omission(
    "sulfide_removal_unchecked",
    "warning",
    "only the way that its sulfide removal follows the pH has been compared with the field. No absolute removal has "
    "been checked, so confirm it with a pilot.",
    clause="strips sulfide, for which no absolute removal has been checked",
)
ODOUR = Code(
    "odour",
    "warning",
    "the odour of its sulfide may be noticed: up to {level} on the ground, where {limit} is a nuisance. Its control "
    "is not priced unless `off_gas.treatment` is given.",
)


def diagnose(report: Report) -> Iterator[Diagnostic]:
    if not report["removal"].get(H2S):
        return
    yield SULFIDE_REMOVAL_UNCHECKED(properties=(H2S,))
    on_the_ground = report["off_gas"]["ground_concentration_ug_per_m3"][H2S]
    if on_the_ground > _SMELT or report["off_gas"]["treatment"] == "none":
        yield ODOUR(level_ug_per_m3=on_the_ground, limit_ug_per_m3=_SMELT)


def _factor_for(left: float, remaining: Callable[[float], float]) -> float:
    return bisect(lambda factor: left - remaining(factor), 1e-9, 1e6)


def as_one_stripping_factor(report: Report, remaining: Callable[[str, float], float]) -> None:
    """The pH rises on the way, so report the one factor with which the unit's usual formula gives its outlet."""
    for name in IONISING:
        if "pH_by_step" in report and report["removal"].get(name):
            left = report["outlet"]["solutes_ug_per_L"][name] / report["inlet"]["solutes_ug_per_L"][name]
            factor = _factor_for(left, partial(remaining, name))
            report["stripping_factor"][name] = factor
            report["henry"][name] = factor / report["air_to_water"]
