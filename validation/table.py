"""The validation page."""

from collections.abc import Iterator
from functools import cache

from desorb.core.numerals import significant
from desorb.properties.mass_transfer import MODELS
from validation import (
    asap,
    canosa_marti,
    chlorine,
    handbook,
    henry,
    plant_costs,
    plants,
    precursors,
    sulfide,
    tanks,
    waters,
)
from validation.rows import Row, one_unit

GAPS = {
    ("sherwood_holloway", "bromoform"): "it has no gas film, which matters most for a stubborn solute",
    (
        "shulman",
        "chloroform",
    ): "his films were fitted on his own, smaller effective areas, and here act on Onda's wetted area",
}
HEAD = """# Validation

`python -m validation` writes this page, and a test fails when it is stale or a row leaves its tolerance.

- **Printed** is the source's figure. **Recomputed** follows from the source's own equations and inputs,
  worked apart from desorb; where there is one, it is the figure tested against.
- A row with no tolerance only informs.
- These rows show that desorb does what its sources do. [Measured towers and tanks](#measured-towers-and-tanks)
  and [measured Henry constants](#henry-constants) follow them, after the
  [capital of whole plants](#capital-of-whole-plants). The measured plants are too poorly described to
  confirm a design, and desorb is optimistic for some.
- The mass-transfer rows share one tower: 25 mm ceramic Raschig rings, 3 kg/m²/s of water, an
  air-to-water ratio of 40, 20 °C, and no KLa factor.

| Source | Quantity | Printed | Recomputed | desorb | Tolerance | Reason for a difference |
| --- | --- | ---: | ---: | ---: | ---: | --- |
"""


def side_by_side() -> dict[str, dict[str, float]]:
    """Each model's KLa for a volatile and a stubborn THM."""
    feed = {"flow": "3 L/s", "solutes": {"chloroform": "50 ug/L", "bromoform": "50 ug/L"}}
    tower = {
        "type": "packed_column",
        "packing": "Raschig ring 25 mm ceramic",
        "columns": 1,
        "liquid_loading": "3 kg/m2/s",
        "air_to_water": 40,
        "height": "3 m",
        "kla_factor": 1,
    }
    return {model: one_unit(feed, tower | {"mass_transfer": model})["units"]["unit"]["kla_per_s"] for model in MODELS}


def _models() -> Iterator[Row]:
    found = side_by_side()
    for solute in found["onda"]:
        for model, kla in found.items():
            ratio = "" if model == "onda" else f"{kla[solute] / found['onda'][solute]:.2f} times Onda's"
            reason = "; ".join(filter(None, (ratio, GAPS.get((model, solute)))))
            yield Row(MODELS[model].title, f"KLa of {solute}, 1/s", None, kla[solute], reason=reason)


@cache
def all_rows() -> tuple[Row, ...]:
    return (*asap.rows(), *canosa_marti.rows(), *handbook.rows(), *tanks.rows(), *_models())


def page() -> str:
    lines = []
    for row in all_rows():
        tolerance = "" if row.tolerance is None else f"{100 * row.tolerance:.2g}%"
        given = (
            f"{each:,}" if isinstance(each, int) else f"{each:g}" if isinstance(each, float) else each or ""
            for each in (row.printed, row.recomputed)
        )
        reason = "" if row.printed == row.recomputed is not None else row.reason
        lines.append(
            f"| {row.source} | {row.quantity} | {' | '.join(given)} | "
            f"{significant(row.value, 4)} | {tolerance} | {reason} |\n"
        )
    sections = (
        plant_costs.section(),
        plants.section(),
        waters.section(),
        sulfide.section(),
        precursors.SECTION,
        chlorine.SECTION,
        henry.section(),
    )
    return "".join([HEAD, *lines, *sections])
