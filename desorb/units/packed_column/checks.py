"""The findings on a solved packed column."""

from collections.abc import Iterator
from functools import partial

from desorb.blocks.adjustable import TOLERANCE
from desorb.blocks.context import Report
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code, Omission
from desorb.diagnostics.ranges import OUTSIDE, OUTSIDE_CORRELATION, out_of_range
from desorb.properties import hydraulics
from desorb.properties.compounds import CO2
from desorb.properties.fluids import air_at, water_at
from desorb.properties.mass_transfer import MODELS, ONDA_LARGEST_PACKING

COLUMN_FLOODS = Code(
    "column_floods",
    "miss",
    "the column floods: the water cannot pass down it, and the removal shown will not be reached.",
    keys=("message", "warnings"),
)
NEAR_FLOODING = Code(
    "near_flooding",
    "caveat",
    "it runs at {share:.0%} of flooding, which is within the error of the flooding line. Use less air or a wider "
    "column.",
    clause="may flood",
)
WALL_FLOW = Omission(
    "wall_flow",
    "warning",
    "the diameter is only {sizes} packing sizes, so water will run down the wall.",
    clause="is so narrow that water runs down its wall",
)
PACKING_TOO_LARGE = Code(
    "packing_too_large",
    "caveat",
    "the packing is {size}, outside the range of the Onda correlation (to {largest_size:2}), which overpredicts larger "
    "sizes. Confirm KLa with a pilot.",
    clause="has packing outside the range of its mass-transfer correlation",
)
PACKING_DATA_ESTIMATED = Code(
    "packing_data_estimated", "warning", "the {what} of {packing} is an estimate; ask the maker for it."
)
PACKING_MAY_CLOG = Code(
    "packing_may_clog", "warning", "packing of {size} clogs soon in this water. Use {least_size} or more."
)
PACKINGS_LACK_CONSTANTS = Code(
    "packings_lack_constants", "warning", "left out of the search for lack of {model} constants: {packings}."
)
MEASURED_ON_ONE_PACKING = Omission(
    "measured_on_one_packing",
    "warning",
    "a measured HTU or KLa holds for the packing it was measured on. Name that packing.",
    clause="may not have the packing that was measured",
)
MEASURED_ON_ONE_SOLUTE = Omission(
    "measured_on_one_solute",
    "warning",
    "one measured HTU or KLa stands for every solute; less volatile ones strip more slowly. Give a `pilot` instead.",
    clause="takes one measurement for every solute",
)
SHULMAN_OVERSTATES = Omission(
    "shulman_overstates",
    "warning",
    "Shulman's films act here on Onda's wetted area, which can overstate KLa twofold. Do not design on it.",
    clause="rests on a correlation that can overstate KLa twofold",
)
GAS_FILM_IGNORED = Omission(
    "gas_film_ignored",
    "warning",
    "Sherwood-Holloway ignores the gas film, so it overstates the removal of {properties}.",
    clause="ignores the gas film, which slows {properties}",
)
OUTSIDE_HYDRAULIC_FIT = Code("outside_hydraulic_fit", "warning", OUTSIDE)
_NEARLY_FLOODED = 0.85  # assumed
_LIQUID_FILM_RULES = 0.1  # the Henry constant above which the gas film hardly counts; assumed


def _hydraulics(report: Report) -> Iterator[Diagnostic]:
    if report["flooding"] >= 1:
        yield COLUMN_FLOODS()
    elif report["flooding"] > _NEARLY_FLOODED:
        yield NEAR_FLOODING(share=report["flooding"])
    if report["diameter_m"] < report["least_diameter_ratio"] * report["packing_size_m"] * (1 - TOLERANCE):
        yield WALL_FLOW(sizes=report["diameter_m"] / report["packing_size_m"])
    gradient = report["pressure_gradient_Pa_per_m"]
    outside = partial(out_of_range, model="the Eckert fit", code=OUTSIDE_HYDRAULIC_FIT)
    yield from outside("the pressure gradient", gradient, hydraulics.ECKERT_GRADIENTS, unit="Pa/m")
    temperature = report["inlet"]["temperature_K"]
    air = air_at(temperature, report["inlet"]["pressure_Pa"])
    flow = hydraulics.flow_parameter(report["air_to_water"], water_at(temperature), air)
    low, high = (round(10**end, 2) for end in hydraulics.ECKERT_FLOWS)
    yield from outside("the flow parameter", flow, (low, high))


def _held_by_the_gas_film(report: Report) -> list[str]:
    return [solute for solute, henry in report["henry"].items() if henry < _LIQUID_FILM_RULES]


def _correlation(report: Report) -> Iterator[Diagnostic]:
    name = report["mass_transfer"]
    model = MODELS[name]
    title = f"the {model.title} correlation"
    for phase, ends in (("liquid", model.liquid_range), ("gas", model.gas_range)):
        loading = report[f"{phase}_loading_kg_per_m2_per_s"]
        dimension = f"{phase} loading"
        yield from out_of_range(f"the {dimension}", loading, ends, title, "kg/m2/s", dimension, OUTSIDE_CORRELATION)
    if name == "onda" and report["packing_size_m"] > ONDA_LARGEST_PACKING * (1 + TOLERANCE):
        yield PACKING_TOO_LARGE(size_m=report["packing_size_m"], largest_size_m=ONDA_LARGEST_PACKING)
    if name == "shulman":
        yield SHULMAN_OVERSTATES()
    if name == "sherwood_holloway" and (slow := _held_by_the_gas_film(report)):
        yield GAS_FILM_IGNORED(properties=slow)


def _measurement(report: Report, settings: Settings) -> Iterator[Diagnostic]:
    if len(settings["packings"]) > 1:
        yield MEASURED_ON_ONE_PACKING()
    if not settings["pilot_runs"] and len(report["henry"].keys() - {CO2}) > 1:
        yield MEASURED_ON_ONE_SOLUTE()


def diagnose(report: Report, settings: Settings) -> Iterator[Diagnostic]:
    yield from _hydraulics(report)
    packing = next(each for each in settings["packings"] if each.name == report["packing"])
    if packing.estimated:
        yield PACKING_DATA_ESTIMATED(what=packing.estimated.replace("_", " "), packing=packing.name)
    if settings["is_fouling"] and packing.size < settings["least_size_if_fouling"] * (1 - TOLERANCE):
        yield PACKING_MAY_CLOG(size_m=packing.size, least_size_m=settings["least_size_if_fouling"])
    if settings["lacking"]:
        yield PACKINGS_LACK_CONSTANTS(model=settings["mass_transfer"], packings=settings["lacking"])
    if settings["mass_transfer"] == "measured":
        yield from _measurement(report, settings)
    else:
        yield from _correlation(report)
