"""What follows from a solved packed column: profiles and mechanical minimums."""

import math

from desorb.blocks.adjustable import TOLERANCE
from desorb.blocks.context import Report
from desorb.properties import hydraulics
from desorb.properties.compounds import CO2, IONISING, RADON
from desorb.properties.contactors import countercurrent
from desorb.properties.fluids import water_density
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


def _left_at(share_of_height: float, factor: float, units: float) -> float:
    whole = countercurrent(factor, units)
    if whole > 1e-200:
        return whole / countercurrent(factor, units * share_of_height)
    return math.exp(-units * (1 - share_of_height) * (1 - 1 / factor))  # the limit, where that underflows


def profiles(report: Report) -> Report:
    """Water, air and equilibrium concentrations from the bottom of the packing to its top.

    Air against water is the operating line; equilibrium against water is the equilibrium line.
    """
    shares = [point / (_POINTS - 1) for point in range(_POINTS)]
    water = {}
    air = {}
    equilibrium = {}
    not_drawn = [RADON, CO2]
    if "alkalinity_ug_per_L" in report["inlet"]:
        not_drawn += IONISING  # their Henry constant changes down the column
    for name, henry in report["henry"].items():
        if name in not_drawn:
            continue
        factor = report["stripping_factor"][name]
        units = report["ntu"][name]
        supplied = report["inlet_air_ug_per_m3"].get(name, 0.0) / 1000
        floor = supplied / henry
        top = report["inlet"]["solutes_ug_per_L"][name]
        left = [_left_at(share, factor, units) for share in shares]
        water[name] = [floor + (top - floor) * part for part in left]
        air[name] = [supplied + (here - water[name][0]) / report["air_to_water"] for here in water[name]]
        equilibrium[name] = [henry * here for here in water[name]]
    return {
        "height_m": [share * report["height_m"] for share in shares],
        "water_ug_per_L": water,
        "air_ug_per_L": air,
        "equilibrium_air_ug_per_L": equilibrium,
    }
