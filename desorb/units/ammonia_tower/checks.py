"""The findings on a solved ammonia tower."""

from collections.abc import Iterator

from desorb.blocks.context import Report
from desorb.core.batching import greatest, least
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code, Omission
from desorb.diagnostics.ranges import out_of_range
from desorb.properties.contactors import CROSSFLOW_WIDEST
from desorb.properties.fluids import FREEZING

TOWER_FREEZES = Omission(
    "tower_freezes", "warning", "the air or water is near freezing; ice stops an ammonia tower.", clause="may freeze"
)
TOWER_SCALES = Code(
    "tower_scales",
    "warning",
    "at this pH, calcium carbonate scale forms on the packing, and the water needs recarbonation.",
)
CLARIFIER_NOT_PRICED = Code(
    "clarifier_not_priced",
    "warning",
    "its lime and the feeder are priced, but not the clarifier that must follow them, or the handling of its sludge.",
)
LITTLE_FREE_AMMONIA = Code(
    "little_free_ammonia", "warning", "only {share:.1%} of the ammonia is free to strip. Raise `pH` to 11."
)
ACID_NOT_COUNTED = Code("acid_not_counted", "warning", "`pH` is below the inlet's; the acid for that is not counted.")
HTU_HELD_CONSTANT = Omission(
    "htu_held_constant",
    "warning",
    "`htu` is held constant while the air varies, which favours more air. Give `htu_at`.",
    clause="holds its HTU constant while the air varies",
)
SECTION_TOO_WIDE = Code(
    "section_too_wide", "warning", "a section is over 25 transfer units wide, where the series may understate removal."
)
WATER_DOES_NOT_COOL = Omission(
    "water_does_not_cool",
    "warning",
    "the water is taken not to cool, the best case. Give `wet_bulb` to check.",
    clause="is taken not to cool its water, the best case",
)
DIOXIDE_UPTAKE = Omission(
    "dioxide_uptake",
    "note",
    "the water takes up CO2 from the air, which lowers its pH. That is not modelled.",
    clause="takes up no CO2 from its air, which would lower the pH",
)
OTHERS_NOT_STRIPPED = Omission(
    "others_not_stripped",
    "warning",
    "{solutes} pass unchanged here, though some would leave with the off-gas.",
    clause="does not model the stripping of {solutes}",
)
AMMONIA_PINCH = Code(
    "ammonia_pinch", "note", "At pH {pH}, only {share:.1%} of the ammonia in '{unit}' can strip.", keys=("message",)
)
MOSTLY_FREE = 0.9  # of the ammonia


def diagnose(report: Report, settings: Settings) -> Iterator[Diagnostic]:
    is_air_freezing = settings["wet_bulb"] and settings["wet_bulb"] < FREEZING + 2
    if is_air_freezing or report["outlet"]["temperature_K"] < FREEZING + 2:
        yield TOWER_FREEZES()
    if report["pH"] > 9.5:
        yield TOWER_SCALES()
    if settings["pH"]:
        yield CLARIFIER_NOT_PRICED()
    if report["free_ammonia"] < MOSTLY_FREE:
        yield LITTLE_FREE_AMMONIA(share=report["free_ammonia"])
    if settings["pH"] and settings["pH"] < report["inlet"]["pH"]:
        yield ACID_NOT_COUNTED()
    if settings["gas_to_liquid"].fixed is None and not settings["htu_at"]:
        yield HTU_HELD_CONSTANT()
    if settings["htu_at"] and settings["htu_exponent"]:
        ends = least([2.0, settings["htu_at"]]), greatest([4.0, settings["htu_at"]])
        yield from out_of_range("the gas-to-liquid ratio", report["gas_to_liquid"], ends, "the law for its HTU")
    units_across = report["width_m"] / 2 / report["working_htu_m"]
    if settings["arrangement"] == "crosscurrent" and units_across > CROSSFLOW_WIDEST:
        yield SECTION_TOO_WIDE()
