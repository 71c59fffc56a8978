"""The calcite that a unit's outlet could lay down."""

from collections.abc import Iterator, Sequence

from desorb.blocks.streams import StreamState
from desorb.core.batching import greatest
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.trees import Tree
from desorb.diagnostics.code import Code
from desorb.properties import carbonate

POTENTIAL = "calcite_precipitation_potential_ug_per_L"
_SECONDS_A_YEAR = 3600 * 8760

SCALE_FORMS = Code(
    "scale_forms",
    "warning",
    "the calcite saturation index rises from {before:.2f} to {after:.2f}, so up to {scale} of scale can form here and "
    "downstream.",
)


def describe(report: Tree) -> None:
    water = StreamState.of(report["outlet"])
    potential = 1000 * carbonate.CALCITE * water.constants.precipitation_potential(water.totals)
    report["outlet"][POTENTIAL] = potential
    report["scale_kg_per_year"] = 1e-6 * greatest([potential, 0.0]) * water.flow * _SECONDS_A_YEAR


def over_the_year(reports: Sequence[Tree], shares: Sequence[float]) -> None:
    total = sum(share * report["scale_kg_per_year"] for share, report in zip(shares, reports, strict=True))
    for report in reports:
        report["scale_kg_per_year"] = total


def diagnose(report: Tree) -> Iterator[Diagnostic]:
    """For a unit that can push the water over saturation."""
    before = report["inlet"].get("calcite_saturation_index", 0)
    after = report["outlet"].get("calcite_saturation_index", 0)
    if after > 0.005 and after > before + 0.01:
        yield SCALE_FORMS(before=before, after=after, scale_kg_per_year=report["scale_kg_per_year"])
