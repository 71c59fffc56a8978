"""Seeded random treatment works: coagulation, doses, a contact tank and the mains."""

from typing import Any

from benchmarks.dice import Dice
from desorb.optimization.objective import OBJECTIVES

Entry = dict[str, Any]


def _river(dice: Dice, flow: float) -> Entry:
    toc = dice.spread(1.5, 15)
    solutes = {"TOC": f"{toc} mg/L", "bromide": f"{dice.spread(10, 500)} ug/L"}
    for name in ("ammonia", "H2S"):
        if dice.chance(0.15):
            solutes[name] = f"{dice.spread(0.02, 0.6)} mg/L"
    return {
        "type": "feed",
        "flow": f"{flow} m3/s",
        "temperature": f"{dice.uniform(2, 32)} degC",
        "pH": dice.uniform(6.5, 8.5),
        "alkalinity": f"{dice.spread(20, 300)} mg/L",
        "uv254": toc * dice.uniform(0.015, 0.05),
        "solutes": solutes,
    }


def _contact_tank(dice: Dice, flow: float, rating: bool) -> Entry:
    tank = {"volume": f"{flow * 3600 * dice.spread(0.5, 24)} m3", "baffle_factor": dice.uniform(0.1, 1)}
    kind = dice.choice(["storage_tank", "storage_tank", "diffused_basin", "spray_tank"])
    if kind == "diffused_basin":
        tank |= {"existing": True, "depth": "4 m", "stages": 1, "air_to_water": dice.spread(1, 50) if rating else None}
    elif kind == "spray_tank":
        tank |= {"mode": "recirculating", "nozzle_height": "2 m", "droplet_diameter": "700 um", "closed": False}
        tank["recirculation"] = dice.spread(0.1, 10) if rating else None
    return {"type": kind, **tank}


def random_works(seed: int, rating: bool | None = None) -> Entry:
    """10 L/s to 3 m3/s of soft to hard water, with 1.5 to 15 mg/L of TOC and up to four days in the mains."""
    dice = Dice(f"works {seed}")
    is_rating = dice.chance(0.3) if rating is None else rating
    flow = dice.spread(0.01, 3)
    units: Entry = {"feed": _river(dice, flow)}

    def then(name: str, entry: Entry) -> None:
        units[name] = entry | {"from": list(units)[-1]}

    def dose(low: float, high: float) -> Entry:
        is_fixed = is_rating or dice.chance(0.15)
        return {"dose": f"{dice.spread(low, high)} mg/L"} if is_fixed else {}

    if dice.chance(0.2):
        then("acid", {"type": "dose", "chemical": dice.choice(["acid", "CO2"]), **dose(2, 30)})
    if dice.chance(0.85):
        plant = dice.choice([{"existing": False}, {}, {"optional": not is_rating}, {"current_dose": "15 mg/L"}])
        coagulant = dice.choice(["alum", "ferric_chloride", "ferric_sulfate"])
        then("coagulation", {"type": "coagulation", "coagulant": coagulant, **plant, **dose(15, 120)})
    if dice.chance(0.6):
        then("caustic", {"type": "dose", "chemical": "caustic", **dose(2, 30)})
    then("chlorine", {"type": "dose", "chemical": dice.choice(["chlorine", "hypochlorite"]), **dose(1, 10)})
    then("clearwell", _contact_tank(dice, flow, is_rating))
    residual = "chlorine"
    if dice.chance(0.2):
        then("ammonia", {"type": "dose", "chemical": "ammonia", **dose(0.1, 1.5)})
        residual = "total chlorine"
    then("mains", {"type": "thm_reactor", "model": "epa_wtp", "residence_time": f"{dice.spread(4, 96)} h"})

    limits: Entry = {"TTHM": f"{dice.spread(50, 250)} ug/L"}
    optional = {
        residual: {"min": f"{dice.spread(0.2, 1)} mg/L"},
        "giardia_log_inactivation": {"min": dice.spread(0.5, 3)},
        "HAA5": f"{dice.spread(60, 250)} ug/L",
        "pH": {"min": dice.uniform(6, 7), "max": 9},
    }
    limits |= {name: limit for name, limit in optional.items() if dice.chance(0.7)}
    then("tap", {"type": "product", "limits": limits})
    case = {"population": round(flow * 3e5), "units": units, "minimize": dice.choice(OBJECTIVES)}
    if not is_rating and dice.chance(0.1):
        periods = {name: {"feed.temperature": f"{dice.uniform(2, 32)} degC"} for name in "ab"}
        case["seasons"] = {"periods": periods, "basis": dice.choice(["every_period", "running_annual_average"])}
    return case
