"""What in a feed's mineral analysis will foul an aerator, and what is hard to believe."""

from collections.abc import Iterator

from desorb.core import dimensions as dim
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code, Omission, quantity
from desorb.properties.compounds import CO2

METAL_FOULS = Omission(
    "metal_fouls",
    "warning",
    "{level} of {metal} will oxidise in an aerator and foul its nozzles, packing or trays, which lowers the removal. "
    "It also uses up alkalinity. Take it out first, sequester it, or plan to wash with acid and raise `fouls_above`.",
    clause="holds {metal}, whose oxidation is not modelled",
)
_HARD = "a calcium hardness of {hardness} as CaCO3 can foul an aerator with scale."
HARD_WATER = Code("hard_water", "warning", _HARD + " See the saturation index.")
HARD_WATER_OF_UNKNOWN_BUFFER = Code(
    "hard_water_of_unknown_buffer", "warning", _HARD + " Give `alkalinity` to see how much."
)
IMPLAUSIBLE_DIOXIDE = Code(
    "implausible_dioxide", "warning", "the pH and alkalinity give {free_dioxide} of free CO2. Check both."
)
IMPLAUSIBLE_TDS = Code(
    "implausible_tds", "warning", "`tds` is less than the alkalinity and the calcium alone would give. Check it."
)
_FIZZY = 5e5  # ug/L of CO2, which needs about a third of an atmosphere of it
_LEFT_ON_DRYING = 0.6  # of the alkalinity, as bicarbonate turns to carbonate (Standard Methods 1030 E)


def is_fouling(settings: Settings) -> bool:
    above = settings["fouls_above"]
    has_metal = any((settings[name] or 0) > above[name] for name in ("iron", "manganese"))
    return has_metal or _hardness(settings) > above["hardness"]


def _hardness(settings: Settings) -> float:
    return (settings["calcium"] or 0) / dim.CALCIUM.as_carbonate


def fouling(settings: Settings) -> Iterator[Diagnostic]:
    """After the section on water quality problems in Huang & Shang, which gives no levels."""
    above = settings["fouls_above"]
    for name in ("iron", "manganese"):
        if (settings[name] or 0) > above[name]:
            yield METAL_FOULS(metal=name, level=quantity(settings[name], "ug/L", "bulk concentration"))
    hardness = _hardness(settings)
    if hardness > above["hardness"]:
        code = HARD_WATER if settings["minerals"] else HARD_WATER_OF_UNKNOWN_BUFFER
        yield code(hardness=quantity(hardness, "ug/L", "bulk concentration"))


def implausible(settings: Settings) -> Iterator[Diagnostic]:
    if settings["minerals"] and settings["solutes"][CO2] > _FIZZY:
        yield IMPLAUSIBLE_DIOXIDE(free_dioxide_ug_per_L=settings["solutes"][CO2])
    least_solids = _LEFT_ON_DRYING * (settings["alkalinity"] or 0) + (settings["calcium"] or 0)
    if settings["tds"] is not None and settings["tds"] < least_solids:
        yield IMPLAUSIBLE_TDS()
