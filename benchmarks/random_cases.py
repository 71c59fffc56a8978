"""Seeded random cases over every unit type, and the checks that each answer must pass."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution

from benchmarks.dice import Dice
from desorb.cases.case import LoadedCase
from desorb.cases.loading import load
from desorb.diagnostics.worded import message_of
from desorb.optimization import sampling
from desorb.optimization.compiled import program_for
from desorb.optimization.objective import OBJECTIVES
from desorb.optimization.program import NonlinearProgram
from desorb.optimization.selection import selections
from desorb.properties import packings
from desorb.properties.compounds import THMS

Entry = dict[str, Any]
KINDS = (
    "packed_column",
    "diffused_basin",
    "surface_aerator",
    "spray_tank",
    "carbon_bed",
    "ammonia_tower",
    "tray_stripper",
)
FOR_THE_PH = ("carbon_dioxide", "sulfuric_acid", "hydrochloric_acid", "caustic", "lime")
OTHERS = ("trichloroethylene", "benzene", "MTBE", "vinyl chloride", "1,2-dichloroethane")


def _column(dice: Dice, flow: float) -> tuple[Entry, Entry]:
    model = dice.choice(["onda"] * 5 + ["shulman", "billet_schultes", "sherwood_holloway"])
    able = [
        name
        for name, each in packings.catalogue().items()
        if model == "onda" or (each.billet_liquid and (each.sherwood_n or model != "sherwood_holloway"))
    ]
    columns = math.ceil(flow / 0.1)
    design = {
        "packing": dice.choice(able),
        "columns": columns,
        "air_to_water": dice.spread(2, 300),
        "diameter": f"{math.sqrt(flow / columns / dice.spread(0.002, 0.03) / (math.pi / 4))} m",
        "height": f"{dice.spread(0.5, 15)} m",
    }
    return {"mass_transfer": model} | ({"packing": dice.sample(able, 3)} if dice.chance(0.8) else {}), design


def treatment(dice: Dice, kind: str, flow: float, solutes: list[str]) -> tuple[Entry, Entry]:
    """A unit's given settings, and a value for each of its design settings."""
    tank = {"volume": f"{flow * dice.spread(400, 18_000)} m3", "stages": dice.randint(1, 8)}
    if kind == "packed_column":
        return _column(dice, flow)
    if kind == "tray_stripper":
        design = {"trays": dice.randint(1, 6), "count": math.ceil(flow / 0.03), "air_to_water": dice.spread(25, 300)}
        return {"tray_efficiency": dice.uniform(0.3, 0.7) if dice.chance(0.5) else None}, design
    if kind == "diffused_basin":
        given = {
            "mode": dice.choice(["continuous", "batch"]),
            "oxygen_kla": f"{dice.spread(1e-3, 0.05)} 1/s" if dice.chance(0.5) else None,
        }
        return given, tank | {"air_to_water": dice.spread(1, 300), "depth": f"{dice.uniform(1, 5)} m"}
    if kind == "surface_aerator":
        return {}, tank | {"power_density": f"{dice.spread(10, 200)} W/m3"}
    if kind == "spray_tank":
        given = {"mode": dice.choice(["inlet", "recirculating"]), "level_swing": f"{dice.choice([0, 2])} m"}
        design = {"droplet_diameter": f"{dice.spread(140, 1100)} um", "nozzle_height": f"{dice.spread(0.74, 4.27)} m"}
        design |= {"recirculation": dice.spread(0.1, 20)} if given["mode"] != "inlet" else {}
        return (
            (given | {"ventilation": {"max": 2000}}, design | {"ventilation": dice.spread(1, 2000)})
            if dice.chance(0.6)
            else (given, design)
        )
    if kind == "carbon_bed":
        isotherms = {
            name: {"k": dice.spread(2, 100), "exponent": dice.uniform(0.3, 0.9), "basis": "mg"} for name in solutes
        }
        return {"isotherms": isotherms}, {"removal": dice.uniform(0.1, 0.999)}
    given = {
        "arrangement": dice.choice(["countercurrent", "crosscurrent"]),
        "htu": f"{dice.spread(1, 7)} m",
        "pH": dice.uniform(10, 12),
        "alkalinity": "200 mg/L",
    }
    given |= {"wet_bulb": f"{dice.uniform(0, 25)} degC", "cooling_htu": "5 m"} if dice.chance(0.5) else {}
    return given, {
        "liquid_loading": f"{dice.uniform(500, 1000)} lb/h/ft2",
        "gas_to_liquid": dice.uniform(2, 4),
        "height": f"{dice.spread(1, 30)} m",
    }


def _reactor(dice: Dice) -> Entry:
    time = {"type": "thm_reactor", "residence_time": f"{dice.spread(0.5, 100)} h"}
    if dice.chance(0.6):
        return time | {"kinetics": dice.choice(["galatsi", "menidi"])}
    return time | {
        "model": "epa_wtp",
        "water": dice.choice(["raw", "coagulated"]),
        "uv254": dice.spread(0.02, 0.2),
        "prior_contact_time": dice.choice([None, "4 h"]),
    }


def _add_chemistry(dice: Dice, units: Entry, rating: bool) -> None:
    """Soft to very hard water, some with gases, a dose before or after the treatment, and limits on what follows."""
    has_calcium, limits = dice.chance(0.7), units["tap"]["limits"]
    gases = {
        "H2S": (dice.spread(0.1, 5), "mg/L"),
        "radon": (dice.spread(300, 3e4), "pCi/L"),
        "methane": (dice.spread(1, 30), "mg/L"),
    }
    gases = {name: level for name, level in gases.items() if dice.chance(0.3)}
    for unit in units.values():
        if unit["type"] == "feed":
            alkalinity = dice.spread(25, 450)
            unit |= {
                "pH": dice.uniform(5.8, 8.4),
                "alkalinity": f"{alkalinity + 300 * ('ammonia' in unit['solutes'])} mg/L",
            }
            unit |= {"calcium": f"{alkalinity * dice.uniform(0.1, 0.6)} mg/L"} if has_calcium else {}
            unit |= {"tds": f"{alkalinity * dice.spread(1.5, 6)} mg/L"} if dice.chance(0.5) else {}
            unit["solutes"] |= {name: f"{level} {measure}" for name, (level, measure) in gases.items()}
        if unit["type"] == "ammonia_tower":
            del unit["alkalinity"]
    limits |= {
        name: f"{level * dice.spread(0.03, 0.9)} {measure}"
        for name, (level, measure) in gases.items()
        if dice.chance(0.6)
    }
    if dice.chance(0.5):
        after = dice.choice(["unit", "tap"])
        units["dose"] = {"type": "dose", "from": units[after]["from"], "chemical": dice.choice(FOR_THE_PH)}
        units["dose"] |= {"dose": f"{dice.spread(1, 150)} mg/L"} if rating else {"optional": dice.chance(0.3)}
        units[after]["from"] = "dose"
    if dice.chance(0.4):
        limits["pH"] = {"min": dice.uniform(6, 7), "max": dice.uniform(7.8, 9.5)}
    if has_calcium and dice.chance(0.3):
        limits["calcite_saturation_index"] = {"max": dice.uniform(-0.3, 1)}


def random_case(seed: int, rating: bool | None = None) -> Entry:
    """1 L/s to 10 m3/s, 1 to 40 degC, 0.1 ug/L to 100 mg/L, and 10% to 99.99% removal."""
    dice = Dice(seed)
    rating, kind = (
        dice.chance(0.4) if rating is None else rating,
        KINDS[seed % len(KINDS)] if dice.chance(0.7) else "packed_column",
    )
    flow, forms = dice.spread(1e-3, 10), kind != "ammonia_tower" and dice.chance(0.2)
    names = (
        ["ammonia"]
        if kind == "ammonia_tower"
        else list(THMS)
        if forms
        else dice.sample(THMS, dice.randint(1, 4))
        if dice.chance(0.7)
        else [dice.choice(OTHERS)]
    )
    level = dice.spread(0.1, 1e5)
    solutes = {name: min(max(level * dice.spread(0.1, 1), 0.1), 1e5) for name in names}
    reactants = (
        {"TOC": dice.spread(500, 1e4), "chlorine": dice.spread(500, 5e3), "bromide": dice.spread(5, 600)}
        if forms
        else {}
    )

    def feed(share: float) -> Entry:
        written = {name: f"{each} ug/L" for name, each in (solutes | reactants).items()}
        return {
            "type": "feed",
            "flow": f"{flow * share} m3/s",
            "temperature": f"{dice.uniform(1, 40)} degC",
            "solutes": written,
        }

    units: Entry = {"feed": feed(1)}

    def then(name: str, entry: Entry, source: Any = None) -> None:
        units[name] = entry | {"from": source or list(units)[-1]}

    def treat(name: str, kind: str, source: str | None = None) -> None:
        given, design = treatment(dice, kind, flow, names)
        fixed = {key: value for key, value in design.items() if rating or dice.chance(0.15)}
        then(name, {"type": kind} | given | fixed, source)

    if dice.chance(0.15):
        units["second"] = feed(dice.uniform(0.05, 1))
        then("join", {"type": "mixer"}, ["feed", "second"])
    if forms:
        then("reactor", _reactor(dice))
    shape, last = dice.choice(["plain"] * 4 + ["bypass", "recycle", "series"]), list(units)[-1]
    if shape == "bypass":
        then(
            "split", {"type": "splitter", "outlets": {"treat": dice.uniform(0, 1) if rating else None, "bypass": None}}
        )
        treat("unit", kind, "split.treat")
        then("blend", {"type": "mixer"}, ["unit", "split.bypass"])
    elif shape == "recycle":
        then("loop", {"type": "mixer"}, [last, "split.back"])
        treat("unit", kind)
        then(
            "split",
            {
                "type": "splitter",
                "outlets": {
                    "back": dice.uniform(0.05, 0.9) if rating or dice.chance(0.5) else {"max": 0.8},
                    "on": None,
                },
            },
        )
    else:
        treat("unit", kind)
        if shape == "series":
            treat("next", kind if kind == "ammonia_tower" else dice.choice([*KINDS[:5], "tray_stripper"]))
    limit = (sum(solutes.values()) + (50 if forms else 0)) * dice.spread(1e-4, 0.9)
    then(
        "tap",
        {"type": "product", "limits": {"TTHM" if names[0] in THMS else names[0]: f"{limit} ug/L"}},
        "split.on" if shape == "recycle" else None,
    )
    if dice.chance(0.4):
        _add_chemistry(dice, units, rating)
    case = {"population": round(flow * 3e5), "units": units, "minimize": dice.choice(OBJECTIVES)}
    if not rating and dice.chance(0.1):
        periods = {name: {"feed.temperature": f"{dice.uniform(1, 40)} degC"} for name in "abc"}
        case["seasons"] = {"periods": periods, "basis": dice.choice(["every_period", "running_annual_average"])}
    return case


def least_violation(case: LoadedCase) -> float:
    """How near a derivative-free search, with no Ipopt and no branching, comes to meeting every limit."""
    flowsheet, least = case.flowsheet(), math.inf
    for variant in (each for whole in flowsheet.variants() for each in selections(flowsheet, whole, "capital")):
        program = program_for(flowsheet.as_variant(variant), case.settings["minimize"])

        def violation(genes: np.ndarray, program: NonlinearProgram = program) -> np.ndarray:
            measures = sampling.rated(program, sampling.designs(program, genes.T))[1]
            return np.minimum(measures[:, 1:].max(axis=1), 1e3)

        if sides := len(program.settings) + len(program.weights):
            options = {"maxiter": 30, "popsize": 8, "seed": 0, "polish": False, "updating": "deferred"}
            least = min(least, differential_evolution(violation, [(0, 1)] * sides, vectorized=True, **options).fun)
        else:
            least = min(least, violation(np.zeros((0, 1)))[0])
    return least


def verdict(seed: int, make: Callable[[int], Entry] = random_case) -> tuple[str, str]:
    """A case's status, and what is wrong with its answer, if anything."""
    case = load(make(seed))
    result = case.solve(details=False)
    if result["status"] == "failed":
        return "failed", message_of(result["diagnostics"])
    if result["status"] == "infeasible":
        return "infeasible", "" if least_violation(case) > 1e-6 else "an independent search found a design"
    if result["status"] == "optimal" and not result["limits_met"]:
        return "optimal", "misses a limit"
    design = result.get("design", {})
    for name in (each for each in design if "dose" in design[each]):  # that of the period shown, and not the largest
        design = design | {name: {"dose": f"{result['units'][name]['dose_ug_per_L']!r} ug/L"}}
    again = case.as_built(design, result.get("chosen", {}), result.get("left_out")).solve(details=False)
    shown = result.get("seasons", {}).get("governing")  # the period whose air flow the design fixes
    periods = {period["name"]: period for period in again.get("seasons", {}).get("periods", ())}
    first, second = (
        each["units"].get("tap", {}).get("outlet", {}).get("solutes_ug_per_L")
        for each in (result, periods.get(shown, again))
    )
    same = again["status"] == "solved" and all(
        math.isclose(first[name], second[name], rel_tol=1e-6, abs_tol=1e-9) for name in first
    )
    return result["status"], "" if same else "rated again, it gives another outlet"
