"""The stock design against trying every stock size: `python -m benchmarks.stock`.

Each rival has its count, diameter and height fixed, so that only its air is left to Ipopt.
"""

import math
import random
import sys
from collections.abc import Iterator
from itertools import product

import desorb
from benchmarks.speed import Figure, report

_CASES = 50
_SIZES = {  # diameters, heights and their unit
    "us": ([2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6, 7, 8, 9, 10], range(8, 29), "ft"),
    "metric": ([0.6, 0.8, 1, 1.2, 1.4, 1.6, 1.8, 2, 2.2, 2.4, 2.6, 2.8, 3], [step / 4 for step in range(12, 33)], "m"),
}
_OBJECTIVES = {
    "capital": "cost.capital",
    "annual_cost": "cost.annual",
    "capital_per_life_saved": "capital_per_life_saved",
}


def case(seed: int) -> dict:
    dice = random.Random(seed)
    system = dice.choice(list(_SIZES))
    diameters, heights, unit = _SIZES[system]
    solute = dice.choice(["chloroform", "TCE", "BDCM", "benzene"])
    tower = {
        "type": "packed_column",
        "from": "well",
        "packing": dice.choice(["Tri-Packs 2 in", "Nor-Pac 1.5 in", "Tellerette 2 in"]),
        "columns": {"max": 2},
        "diameter": {"min": f"{diameters[0]} {unit}"},
        "height": {"min": f"{heights[0]} {unit}", "max": f"{heights[-1]} {unit}"},
    }
    feed = {
        "type": "feed",
        "flow": f"{dice.uniform(15, 220):.1f} L/s",
        "temperature": f"{dice.uniform(8, 25):.1f} degC",
    }
    return {
        "sizes": system,
        "population": 10_000,
        "minimize": dice.choice(list(_OBJECTIVES)),
        "units": {
            "well": feed | {"solutes": {solute: "100 ug/L"}},
            "tower": tower,
            "tap": {"type": "product", "from": "tower", "limits": {solute: f"{dice.uniform(12, 40):.1f} ug/L"}},
        },
    }


def _may_be_in_range(flow: float, columns: int, diameter: float) -> bool:
    """Onda's liquid loadings, to which the search is held and a fixed size is not."""
    return 0.8 <= flow / columns / (math.pi / 4 * diameter**2) <= 43


def excess_over_listing(raw: dict) -> float:
    """The objective of the search's design over the least of all stock sizes, less one."""
    diameters, heights, unit = _SIZES[raw["sizes"]]
    found = desorb.run(raw)
    tower = found["units"]["tower"]
    kilograms = tower["liquid_loading_kg_per_m2_per_s"] * tower["columns"] * math.pi / 4 * tower["diameter_m"] ** 2
    metres = 0.3048 if unit == "ft" else 1.0
    rivals = [
        each for each in product((1, 2), diameters, heights) if _may_be_in_range(kilograms, each[0], each[1] * metres)
    ]
    headers = ("tower.columns", f"tower.diameter [{unit}]", f"tower.height [{unit}]")
    rows = desorb.study(raw, dict(zip(headers, zip(*rivals, strict=True), strict=True)))
    key = _OBJECTIVES[raw["minimize"]]
    least = rows[rows["verdict"] == "meets"][key].min()
    section, _, name = key.rpartition(".")
    return (found[section][name] if section else found[name]) / least - 1


def measure() -> Iterator[Figure]:
    excesses = [excess_over_listing(case(seed)) for seed in range(_CASES)]
    yield "the most that trying every size saves, %", 100 * max(excesses), "<=", 0.01
    yield "the most that the search is under every size, %", -100 * min(excesses), "<=", 0.01


if __name__ == "__main__":
    sys.exit(report(measure()))
