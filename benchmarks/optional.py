"""Thirty optional units, timed against one: `python -m benchmarks.optional`."""

import sys
import time

import desorb
from benchmarks.random_cases import Dice, Entry
from desorb.optimization import compiled

MOST = 400  # times one unit's run


def _unit(dice: Dice, kind: str | None) -> Entry:
    """Held small, so that several are needed."""
    settings = {
        "packed_column": {"packing": "Tri-Packs 2 in", "height": {"max": f"{dice.uniform(1.5, 8):.2f} m"}},
        "diffused_basin": {"air_to_water": {"max": dice.randint(10, 60)}},
        "surface_aerator": {"power_density": {"max": f"{dice.uniform(20, 100):.0f} W/m3"}, "stages": 1},
        "spray_tank": {"nozzle_height": {"max": f"{dice.uniform(1, 4):.2f} m"}, "mode": "inlet"},
    }
    kind = kind or dice.choice(list(settings))
    return {"type": kind, "optional": True, **settings[kind]}


def _feed(flow: float, chloroform: float, bromoform: float) -> Entry:
    solutes = {"chloroform": f"{chloroform:.0f} ug/L", "bromoform": f"{bromoform:.0f} ug/L"}
    return {"type": "feed", "flow": f"{flow:.0f} m3/h", "solutes": solutes}


def _case(units: Entry, limit: float) -> Entry:
    tap = {"type": "product", "from": list(units)[-1], "limits": {"TTHM": f"{limit:.3g} ug/L"}}
    return {"units": units | {"tap": tap}, "minimize": "annual_cost"}


def series(count: int, seed: int, kind: str | None = None) -> Entry:
    dice, units = Dice(seed), {"feed": _feed(300, 60, 20)}
    for number in range(count):
        units[f"unit{number}"] = _unit(dice, kind) | {"from": list(units)[-1]}
    return _case(units, dice.spread(2, 30))


def wells(count: int, seed: int, kind: str | None = None) -> Entry:
    """Each well has its own optional unit, and the limit holds for their blend."""
    dice, units = Dice(seed), Entry()
    for number in range(count):
        units[f"well{number}"] = _feed(dice.spread(50, 400), dice.spread(20, 150), dice.spread(2, 20))
        units[f"unit{number}"] = _unit(dice, kind) | {"from": f"well{number}"}
    units["blend"] = {"type": "mixer", "from": [f"unit{number}" for number in range(count)]}
    return _case(units, dice.uniform(25, 50))


def seconds(case: Entry | str) -> float:
    compiled.forget()
    began = time.perf_counter()
    assert desorb.run(case).status == "optimal"
    return time.perf_counter() - began


def main() -> int:
    one = min(seconds("barcelona") for _ in range(3))
    cases = {
        "in series": series(30, 1),
        "on 30 wells": wells(30, 1),
        "on 30 wells, all towers": wells(30, 2, "packed_column"),
    }
    ratios = {name: seconds(case) / one for name, case in cases.items()}
    for name, ratio in ratios.items():
        print(f"30 optional units {name}, over barcelona ({one:.2f} s): {ratio:.0f} (target <= {MOST})")
    return int(max(ratios.values()) > MOST)


if __name__ == "__main__":
    sys.exit(main())
