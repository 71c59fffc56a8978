"""The calcite that a unit's outlet could lay down, and where the chemistry no longer holds."""

from collections.abc import Iterator, Sequence

from desorb.blocks.streams import StreamState
from desorb.core.batching import greatest
from desorb.core.numerals import significant
from desorb.core.trees import Tree
from desorb.properties import carbonate

POTENTIAL = "calcite_precipitation_potential_ug_per_L"
_SECONDS_A_YEAR = 3600 * 8760
_CHECKED = (
    (
        "ionic_strength_mol_per_L",
        carbonate.SALTIEST / 1000,
        "the ionic strength is {:.3g} mol/L. Past {:g}, the pH and the saturation index are not to be relied on.",
    ),
    (
        "calcite_saturation_index",
        1.5,
        "the saturation index is {:.2f}. Past about {:g}, calcite settles out and lowers the pH. That is not modelled.",
    ),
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


def review(report: Tree) -> Iterator[str]:
    """For a unit that can push the water over saturation."""
    before, after = (report[end].get("calcite_saturation_index", 0) for end in ("inlet", "outlet"))
    if after > 0.005 and after > before + 0.01:
        yield (
            f"the calcite saturation index rises from {before:.2f} to {after:.2f}, so up to "
            f"{significant(report['scale_kg_per_year'])} kg of scale a year can form here and downstream."
        )


def beyond_the_chemistry(report: Tree) -> Iterator[str]:
    """Warnings at the unit where the water first leaves the range in which its pH has been checked."""
    outlet = report.get("outlet", {})
    inlets = [report["inlet"]] if "inlet" in report else report.get("inlets", {}).values()
    if "alkalinity_ug_per_L" in outlet:
        for key, most, what in _CHECKED:
            if outlet.get(key, 0) > most and all(inlet[key] <= most for inlet in inlets):
                yield what.format(outlet[key], most)
