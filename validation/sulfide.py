"""How sulfide's removal falls with the pH, beside the one field result that was found."""

import math

from validation.rows import one_unit, outlet

FIELD = 10**0.397
UNITS = {
    "Packed column": {
        "type": "packed_column",
        "packing": "Tri-Packs 2 in",
        "columns": 1,
        "diameter": "1.5 m",
        "height": "3 m",
        "air_to_water": 40,
    },
    "Trays": {"type": "tray_stripper", "trays": 4, "count": 1, "air_to_water": 40},
    "Surface aerator": {"type": "surface_aerator", "volume": "50 m3", "stages": 1, "power_density": "100 W/m3"},
}
HEAD = f"""
## Sulfide

No absolute removal of sulfide has been checked, and a verdict that depends on one says so. In tray aerators in the
field, the first-order rate fell {FIELD:.1f} times for each unit of pH (Duranceau & Faborode 2012, from the
abstract). The table has the same for desorb: −ln(outlet / inlet) at pH 7 over that at pH 8, for 30 L/s with 1.5 mg/L of
sulfide and 180 mg/L of alkalinity.

| Unit | Removal at pH 7 | At pH 8 | Fall in the rate |
| --- | ---: | ---: | ---: |
"""


def remaining(unit: dict, ph: float) -> float:
    feed = {"flow": "30 L/s", "pH": ph, "alkalinity": "180 mg/L", "solutes": {"H2S": "1.5 mg/L"}}
    return outlet(one_unit(feed, unit))["hydrogen sulfide"] / 1500


def section() -> str:
    lines = []
    for name, unit in UNITS.items():
        low, high = (remaining(unit, ph) for ph in (7, 8))
        lines.append(f"| {name} | {1 - low:.0%} | {1 - high:.0%} | {math.log(low) / math.log(high):.1f} |\n")
    return HEAD + "".join(lines)
