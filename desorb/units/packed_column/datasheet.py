"""What follows from a solved packed column: profiles, mechanical minimums and range warnings."""

import math
from collections.abc import Iterator

from desorb.blocks.adjustable import TOLERANCE
from desorb.blocks.context import Report
from desorb.blocks.unit import outside
from desorb.core.fields import Settings
from desorb.properties import hydraulics
from desorb.properties.compounds import CO2, IONISING, RADON
from desorb.properties.contactors import countercurrent
from desorb.properties.fluids import air_at, water_at, water_density
from desorb.properties.mass_transfer import MODELS, ONDA_LARGEST_PACKING
from desorb.properties.packings import Packing

_POINTS = 21
# The thinnest wall that holds its shape, by diameter, both in m, with 2 mm for corrosion
# (Coulson & Richardson, vol. 6, as recalled and not checked).
_PRACTICAL_WALL = ((1.0, 0.005), (2.0, 0.007), (2.5, 0.009), (3.0, 0.010), (math.inf, 0.012))
_CORROSION = 0.002


def packing_facts(packing: Packing) -> Report:
    return {
        "packing_material": packing.material,
        "packing_size_m": packing.size,
        "packing_area_m2_per_m3": packing.specific_area,
        "packing_factor_per_ft": packing.packing_factor,
        "packing_source": packing.source,
    }


def mechanical(report: Report) -> Report:
    """Redistributors, and the wall that holds its shape and a shell full of water."""
    diameter = report["diameter_m"]
    height = report["height_m"]
    beds = math.ceil(height / min(report["bed_height_m"], 10 * diameter) - TOLERANCE)
    flooded = hydraulics.static_pressure(report["overall_height_m"], water_density(report["inlet"]["temperature_K"]))
    hoop = flooded * diameter / (2 * report["wall_stress_Pa"]) + _CORROSION
    practical = next(wall for widest, wall in _PRACTICAL_WALL if diameter <= widest * (1 + TOLERANCE))
    return {"redistributors": max(beds - 1, 0), "least_wall_thickness_m": max(hoop, practical)}


def profiles(report: Report) -> Report:
    """Water, air and equilibrium concentrations from the bottom of the packing to its top.

    Air against water is the operating line; equilibrium against water is the equilibrium line.
    """
    shares = [point / (_POINTS - 1) for point in range(_POINTS)]
    water = {}
    air = {}
    equilibrium = {}
    reacting = (CO2, *(IONISING if "alkalinity_ug_per_L" in report["inlet"] else ()))
    for name, henry in ((name, each) for name, each in report["henry"].items() if name not in (RADON, *reacting)):
        factor = report["stripping_factor"][name]
        units = report["ntu"][name]
        supplied = report["inlet_air_ug_per_m3"].get(name, 0.0) / 1000
        floor = supplied / henry
        top = report["inlet"]["solutes_ug_per_L"][name]
        whole = countercurrent(factor, units)
        # Where the whole column's share underflows, the profile is its exponential limit.
        left = [
            whole / countercurrent(factor, units * share)
            if whole > 1e-200
            else math.exp(-units * (1 - share) * (1 - 1 / factor))
            for share in shares
        ]
        water[name] = [floor + (top - floor) * part for part in left]
        air[name] = [supplied + (here - water[name][0]) / report["air_to_water"] for here in water[name]]
        equilibrium[name] = [henry * here for here in water[name]]
    return {
        "height_m": [share * report["height_m"] for share in shares],
        "water_ug_per_L": water,
        "air_ug_per_L": air,
        "equilibrium_air_ug_per_L": equilibrium,
    }


def _hydraulic_warnings(report: Report) -> Iterator[str]:
    if report["flooding"] >= 1:
        yield "the column floods: the water cannot pass down it, and the removal shown will not be reached."
    if report["diameter_m"] < report["least_diameter_ratio"] * report["packing_size_m"] * (1 - TOLERANCE):
        sizes = report["diameter_m"] / report["packing_size_m"]
        yield f"the diameter is only {sizes:.3g} packing sizes, so water will run down the wall."
    gradient = report["pressure_gradient_Pa_per_m"]
    temperature = report["inlet"]["temperature_K"]
    yield from outside("the pressure gradient", gradient, *hydraulics.ECKERT_GRADIENTS, "Pa/m", "the Eckert fit")
    air = air_at(temperature, report["inlet"]["pressure_Pa"])
    flow = hydraulics.flow_parameter(report["air_to_water"], water_at(temperature), air)
    low, high = (round(10**end, 2) for end in hydraulics.ECKERT_FLOWS)
    yield from outside("the flow parameter", flow, low, high, "", "the Eckert fit")


def outside_the_correlation(report: Report) -> Iterator[str]:
    if report["mass_transfer"] not in MODELS:
        return
    model = MODELS[report["mass_transfer"]]
    for phase, limits in (("liquid", model.liquid_range), ("gas", model.gas_range)):
        loading = report[f"{phase}_loading_kg_per_m2_per_s"]
        yield from outside(f"the {phase} loading", loading, *limits, "kg/m2/s", f"the {model.title} correlation")
    if report["mass_transfer"] == "onda" and report["packing_size_m"] > ONDA_LARGEST_PACKING * (1 + TOLERANCE):
        yield (
            f"the packing is {1000 * report['packing_size_m']:.3g} mm, outside the range of the Onda correlation "
            "(to 51 mm), which overpredicts larger sizes. Confirm KLa with a pilot."
        )


def review(report: Report, settings: Settings) -> Iterator[str]:
    yield from _hydraulic_warnings(report)
    packing = next(each for each in settings["packings"] if each.name == report["packing"])
    if packing.estimated:
        yield f"the {packing.estimated.replace('_', ' ')} of {packing.name} is an estimate; ask the maker for it."
    if settings["lacking"]:
        lacking = ", ".join(settings["lacking"])
        yield f"left out of the search for lack of {settings['mass_transfer']} constants: {lacking}."
    if settings["mass_transfer"] == "measured":
        if len(settings["packings"]) > 1:
            yield "a measured HTU or KLa holds for the packing it was measured on. Name that packing."
        if not settings["pilot_runs"] and len(report["henry"].keys() - {CO2}) > 1:
            yield "one measured HTU or KLa stands for every solute; less volatile ones strip more slowly."
        return
    yield from outside_the_correlation(report)
    if settings["mass_transfer"] == "shulman":
        yield "Shulman's films act here on Onda's wetted area, which can overstate KLa twofold. Do not design on it."
    slow = [name for name, henry in report["henry"].items() if henry < 0.1]
    if settings["mass_transfer"] == "sherwood_holloway" and slow:
        yield f"Sherwood-Holloway ignores the gas film, so it overstates the removal of {', '.join(slow)}."
