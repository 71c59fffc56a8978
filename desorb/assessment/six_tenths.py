"""The cost of Canosa & Marti 2018, scaled from two reference plants by the six-tenths rule."""

from collections.abc import Iterator, Mapping

from desorb.assessment.estimate import empty_estimate
from desorb.core.algebra import Value
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import CostEstimate, UnitKeys
from desorb.diagnostics.code import Code

SIX_TENTHS_YEAR = 2018
_LITRE_A_MINUTE = 1 / 60_000
_INDIRECT = 1.4
_WORKING_CAPITAL = 1.05

SIX_TENTHS_IS_ROUGH = Code(
    "six_tenths_is_rough",
    "warning",
    "cost: six_tenths takes no account of height, air or packing, and gives a rough figure (30% either way).",
)
SIX_TENTHS_FLOW = Code(
    "six_tenths_flow",
    "warning",
    "cost: the flow is under {least}, outside the range of the six_tenths reference plants.",
)
SIX_TENTHS_REMOVAL = Code(
    "six_tenths_removal",
    "warning",
    "cost: the six_tenths reference plants remove under 90%, and this one removes more.",
)
_LEAST_FLOW = 1250 * _LITRE_A_MINUTE


def six_tenths_reference(flow: float) -> tuple[float, float]:
    """EUR and m3/s of the reference plant for a total flow (Canosa & Marti 2018)."""
    if flow <= 12_500 * _LITRE_A_MINUTE:
        return 210_000.0, 2271 * _LITRE_A_MINUTE
    return 1_850_000.0, 22_710 * _LITRE_A_MINUTE


def six_tenths(flow: Value, columns: Value, reference: tuple[Value, Value]) -> Value:
    """Total investment: the direct cost of their Eq. 9, 40% indirect and 5% working capital."""
    return _INDIRECT * _WORKING_CAPITAL * reference[0] * columns * (flow / columns / reference[1]) ** 0.6


def six_tenths_estimate(capital: float) -> CostEstimate:
    """The paper divides neither its direct nor its indirect cost. Its working capital stands as the contingency."""
    direct = capital / _INDIRECT / _WORKING_CAPITAL
    lines = empty_estimate()
    lines["equipment"] = direct
    lines["engineering"] = (_INDIRECT - 1) * direct
    lines["contingency"] = capital - _INDIRECT * direct
    return lines


def diagnose_six_tenths(units: Mapping[str, UnitKeys], total_flow: float) -> Iterator[Diagnostic]:
    yield SIX_TENTHS_IS_ROUGH()
    if total_flow < _LEAST_FLOW:
        yield SIX_TENTHS_FLOW(least_m3_per_s=_LEAST_FLOW)
    if any((unit.get("removal", {}).get("TTHM") or 0) > 0.9 for unit in units.values()):
        yield SIX_TENTHS_REMOVAL()
