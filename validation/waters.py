"""desorb's pH and saturation index against PHREEQC's, on seeded fresh waters through each kind of unit."""

import itertools
import math
import random
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

import desorb
from desorb.properties.compounds import CO2

Entry = dict[str, Any]
_MASSES = {"Ca": 40.078, "Mg": 24.305, "Na": 22.99, "Cl": 35.453, "S(6)": 96.06, "HCO3": 61.017}
_FORMULAS = {
    "carbon_dioxide": ("CO2", 44.009),
    "sulfuric_acid": ("H2SO4", 98.079),
    "hydrochloric_acid": ("HCl", 36.461),
    "caustic": ("NaOH", 39.997),
    "lime": ("Ca(OH)2", 74.093),
}
KINDS = ("towers", "trays", "basins", "mixers", "doses")
SALINITIES = {"fresh": (0.05, 1.5), "to the warning": (2.0, 5.0)}  # salts other than calcium bicarbonate, over it
HEAD = """
## pH and scale

Seeded waters of 20 to 400 mg/L of alkalinity, at pH 6.2 to 8.2 and 5 to 30 °C, pass through one unit each. PHREEQC
(phreeqc.dat) gets the whole analysis, with magnesium and sulfate, and desorb only the alkalinity, calcium and dissolved
solids. For towers and trays, PHREEQC's water loses the same share of its free CO₂. Basins are worked out apart from
desorb, from PHREEQC's free CO₂ along the way. The lower five rows are saltier waters. Left out are the waters for which
desorb warns: those over 50 mmol/L of ionic strength, or over 1.5 in the saturation index.

A test holds the pH within 0.1 and the index within 0.15. This checks the chemistry, and not the mass transfer.

| Through | Waters | Ionic strength to, mmol/L | Worst pH | Worst index | Worst precipitation potential, mg/L |
| --- | ---: | ---: | ---: | ---: | ---: |
"""


@dataclass(frozen=True)
class Water:
    celsius: float
    ph: float
    ions: dict[str, float]  # mmol/L, with the alkalinity as HCO3

    def feed(self, flow: float = 0.02) -> Entry:
        return {
            "type": "feed",
            "flow": f"{flow} m3/s",
            "temperature": f"{self.celsius} degC",
            "pH": self.ph,
            "alkalinity": f"{self.ions['HCO3']} meq/L",
            "calcium": f"{self.ions['Ca']} mmol/L",
            "tds": f"{sum(_MASSES[name] * amount for name, amount in self.ions.items())} mg/L",
        }

    def solution(self, number: int = 1) -> str:
        ions = "".join(f"{name.replace('HCO3', 'Alkalinity')} {amount}\n" for name, amount in self.ions.items())
        return f"SOLUTION {number}\nunits mmol/kgw\ntemp {self.celsius}\npH {self.ph}\n{ions}"


def seeded_water(dice: random.Random, salinity: tuple[float, float]) -> Water:
    """20 to 400 mg/L of alkalinity, with its charges in balance."""
    alkalinity = math.exp(dice.uniform(math.log(0.4), math.log(8)))
    calcium, salts = alkalinity * dice.uniform(0.15, 0.6), alkalinity * dice.uniform(*salinity)
    magnesium, sulfate = calcium * dice.uniform(0.1, 0.6), salts * dice.uniform(0.05, 0.2)
    lacking = alkalinity + 2 * sulfate - 2 * (calcium + magnesium)
    chloride = max(salts - 2 * sulfate, -lacking)
    ions = {"HCO3": alkalinity, "Ca": calcium, "Mg": magnesium, "S(6)": sulfate, "Cl": chloride}
    return Water(dice.uniform(5, 30), dice.uniform(6.2, 8.2), ions | {"Na": lacking + chloride})


@cache
def _engine() -> Any:
    from phreeqc import Phreeqc

    engine = Phreeqc()
    engine.LoadBuiltInDatabase("phreeqc.dat")
    return engine


def _states(script: str) -> dict[str, list[float]]:
    asked = "SELECTED_OUTPUT\n-reset false\n-pH\n-si Calcite\n-totals Ca C(4)\n-molalities CO2 H2S\n"
    if _engine().RunString(f"{asked}{script}END\n"):
        raise RuntimeError(_engine().GetErrorString())
    return _engine().GetSelectedOutput()


def phreeqc(script: str) -> dict[str, float]:
    """The last state that a script reaches."""
    return {key: values[-1] for key, values in _states(script).items()}


def reaction(formula: str, millimoles: float) -> str:
    return f"REACTION\n{formula} {math.copysign(1, millimoles)}\n{abs(millimoles)} mmol\n"


def _aerator(dice: random.Random, kind: str) -> Entry:
    air = {"air_to_water": math.exp(dice.uniform(math.log(2), math.log(100)))}
    if kind == "towers":
        size = {"columns": 1, "diameter": "1.2 m", "height": f"{dice.uniform(0.5, 8)} m"}
        return {"type": "packed_column", "packing": "Tri-Packs 2 in", **size, **air}
    if kind == "trays":
        return {"type": "tray_stripper", "trays": dice.randint(1, 6), "count": 1, **air}
    mode = dice.choice([{"stages": 1}, {"stages": 3}, {"stages": 1, "mode": "batch"}])
    return {"type": "diffused_basin", "volume": "50 m3", "depth": "3 m", **mode, **air}


def _in_air(water: Water, henry: float) -> float:
    """mmol/L of CO2 in equilibrium with 420 ppm."""
    return 420e-6 * 101_325 / (8.314462 * (water.celsius + 273.15)) / henry


def _lost_as_inert(water: Water, unit: Entry) -> float:
    floor, entering = _in_air(water, unit["henry"][CO2]), unit["inlet"]["solutes_ug_per_L"][CO2] / 44_009
    share = unit["removed_mg_per_s"][CO2] / unit["inlet"]["flow_m3_per_s"] / 44_009 / (entering - floor)
    return share * (1000 * phreeqc(water.solution())["m_CO2(mol/kgw)"] - floor)


def _lost_in_basin(water: Water, unit: Entry) -> float:
    """With bubbles that leave in equilibrium with the water."""
    henry, floor = unit["henry"][CO2], _in_air(water, unit["henry"][CO2])
    most = 1000 * phreeqc(water.solution())["m_CO2(mol/kgw)"] + 0.35 * water.ions["HCO3"]
    losses = np.linspace(-0.2, 1, 300) * most
    curve = _states(f"{water.solution()}REACTION\nCO2 -1\n{' '.join(map(str, losses))} mmol\n")["m_CO2(mol/kgw)"][1:]
    logarithm = PchipInterpolator(losses, np.log(1000 * np.array(curve)))

    def rate(lost: float) -> float:
        return henry * unit["air_to_water"] * (math.exp(logarithm(lost)) - floor)

    if unit["mode"] == "batch":
        return solve_ivp(lambda _, lost: [rate(lost[0])], (0, 1), [0.0], method="Radau", rtol=1e-6, atol=1e-9).y[0, -1]
    lost = 0.0
    for _ in range(unit["stages"]):
        lost = brentq(lambda after, before: after - before - rate(after) / unit["stages"], *losses[[0, -1]], args=lost)
    return lost


def _trial(dice: random.Random, kind: str, salinity: tuple[float, float]) -> tuple[Entry, str]:
    """desorb's water at the tap, and the script that leads PHREEQC there."""
    water = seeded_water(dice, salinity)
    units, script = {"well": water.feed()}, water.solution()
    if kind == "mixers":
        other, share = seeded_water(dice, salinity), dice.uniform(0.1, 0.9)
        units = {"well": water.feed(share), "other": other.feed(1 - share)}
        units["unit"] = {"type": "mixer", "from": ["well", "other"]}
        script += f"{other.solution(2)}MIX\n1 {share}\n2 {1 - share}\n"
    elif kind == "doses":
        name = dice.choice(list(_FORMULAS))
        (formula, mass), strength = _FORMULAS[name], 2 if name in ("lime", "sulfuric_acid") else 1
        millimoles = water.ions["HCO3"] * dice.uniform(0.02, 0.6) / strength
        units["unit"] = {"type": "dose", "from": "well", "chemical": name, "dose": f"{millimoles * mass} mg/L"}
        script += reaction(formula, millimoles)
    else:
        units["unit"] = _aerator(dice, kind) | {"from": "well"}
    result = desorb.run({"units": units | {"tap": {"type": "product", "from": "unit"}}})["units"]
    if "henry" in result["unit"]:
        script += reaction("CO2", -(_lost_in_basin if kind == "basins" else _lost_as_inert)(water, result["unit"]))
    return result["tap"]["outlet"], script


@cache
def errors(kind: str, salinity: str, count: int = 20) -> list[tuple[float, float, float, float]]:
    """In pH, in the index and in mg/L of precipitation potential; then the ionic strength in mol/L.

    Waters for which desorb warns that its chemistry does not hold are passed over.
    """
    dice, found = random.Random(f"{kind} {salinity}"), []
    for _ in range(count):
        ours, script = _trial(dice, kind, SALINITIES[salinity])
        if ours["calcite_saturation_index"] <= 1.5 and ours["ionic_strength_mol_per_L"] <= 0.05:
            theirs, saturated = phreeqc(script), phreeqc(f"{script}EQUILIBRIUM_PHASES\nCalcite 0 1\n")
            potential = 100_087 * (theirs["Ca(mol/kgw)"] - saturated["Ca(mol/kgw)"])
            index = ours["calcite_saturation_index"] - theirs["si_Calcite"]
            excess = ours["calcite_precipitation_potential_ug_per_L"] / 1000 - potential
            found.append((ours["pH"] - theirs["pH"], index, excess, ours["ionic_strength_mol_per_L"]))
    return found


def section() -> str:
    lines = []
    for salinity, kind in itertools.product(SALINITIES, KINDS):
        ph, index, potential, strength = (max(map(abs, each)) for each in zip(*errors(kind, salinity), strict=True))
        count = len(errors(kind, salinity))
        lines.append(
            f"| {kind.capitalize()} | {count} | {1000 * strength:.0f} | {ph:.2f} | {index:.2f} | {potential:.0f} |\n"
        )
    return HEAD + "".join(lines)
