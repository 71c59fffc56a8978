"""Speed and memory as ratios: `python -m benchmarks.speed [startup] [chain] [study] [memory] [profile]`."""

import cProfile
import json
import pstats
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import desorb
from desorb.cases.loading import load
from desorb.optimization import compiled

Figure = tuple[str, float, str, float]  # name, value, "<=" or ">=", target
BASELINE = [sys.executable, "-c", "import casadi, pyomo.core, pyomo.network"]
DESORB = [sys.executable, "-m", "desorb"]
TOWER = {"packing": "Nor-Pac 2 in", "columns": 17, "air_to_water": 33, "diameter": "3 m", "height": "12 m"}
# The child measures itself, because a forked process's peak starts at its parent's size.
_PEAK = """import atexit, re, sys
atexit.register(lambda: print(re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1], file=sys.stderr))
"""
COMMAND = "import runpy; runpy.run_module('desorb', run_name='__main__')"


def medians(*jobs: Callable[[], Any], repeats: int = 5) -> list[float]:
    """The jobs take turns, so that a busy spell of the machine falls on all of them."""
    seconds: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats):
        for job, times in zip(jobs, seconds, strict=True):
            began = time.perf_counter()
            job()
            times.append(time.perf_counter() - began)
    found = [statistics.median(times) for times in seconds]
    print(f"  (seconds: {', '.join(f'{each:.3g}' for each in found)})")
    return found


def process(*command: Any) -> Callable[[], Any]:
    return lambda: subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True)


def megabytes(script: str, *arguments: Any) -> float:
    return float(process(sys.executable, "-c", _PEAK + script, *arguments)().stderr.split()[-1]) / 1024


def rating() -> dict[str, Any]:
    raw = load("barcelona").raw
    raw["units"]["towers"] |= TOWER
    return raw


def scenarios(count: int) -> pd.DataFrame:
    steps = range(count)
    return pd.DataFrame(
        {
            "plant.flow [L/min]": [2e5 + 1e5 * step / count for step in steps],
            "plant.temperature [degC]": [2 + step % 31 for step in steps],
        }
    )


def startup() -> Iterator[Figure]:
    jobs = process(*BASELINE), process(*DESORB, "run", "barcelona"), process(*DESORB, "run", "comparison")
    imports, barcelona, comparison = medians(*jobs, repeats=7)
    yield "barcelona over the bare imports", barcelona / imports, "<=", 3.5
    yield "barcelona, MB", megabytes(COMMAND, "run", "barcelona"), "<=", 400
    yield "comparison over barcelona", comparison / barcelona, "<=", 2
    barcelona, prevention = medians(jobs[1], process(*DESORB, "run", "strip_or_prevent"))
    yield "strip_or_prevent over barcelona", prevention / barcelona, "<=", 10
    with tempfile.TemporaryDirectory() as folder:
        stock = Path(folder, "stock.yaml")
        stock.write_text(json.dumps(load("barcelona").raw | {"sizes": "us"}))
        without_odds = "import desorb.optimization.odds as odds; odds.add_chance = lambda *_: None; " + COMMAND
        jobs = process(*DESORB, "run", stock), process(sys.executable, "-c", without_odds, "run", "barcelona")
        from_stock, no_chance, barcelona = medians(*jobs, process(*DESORB, "run", "barcelona"), repeats=7)
    yield "barcelona with stock sizes over exact", from_stock / barcelona, "<=", 2
    yield "barcelona over the same with no chance of compliance", barcelona / no_chance, "<=", 1.15


def chain() -> Iterator[Figure]:
    kinds = (
        ("packed_column", {"packing": "Tri-Packs 2 in", "columns": 1, "air_to_water": 3, "diameter": 2, "height": 1}),
        ("diffused_basin", {"air_to_water": 1, "volume": 100, "depth": 2, "stages": 2}),
        ("thm_reactor", {"residence_time": 600, "kinetics": "galatsi"}),
        ("spray_tank", {"droplet_diameter": 1e-3, "nozzle_height": 1}),
        ("surface_aerator", {"volume": 50, "stages": 1, "power_density": 20}),
    )

    def solve(length: int) -> None:
        compiled.forget()
        plant = desorb.Flowsheet()
        plant.add("0", "feed", flow=0.08, solutes={"chloroform": 60, "TOC": 3000, "chlorine": 3000, "bromide": 50})
        for step in range(length):
            kind, settings = kinds[step % len(kinds)]
            plant.add(str(step + 1), kind, str(step), **settings)
        plant.add("tap", "product", str(length))
        assert desorb.run(plant).status == "solved"

    solve(10)
    short, long = medians(lambda: solve(10), lambda: solve(100))
    yield "a chain of 100 units over one of 10, each compiled afresh", long / short, "<=", 15


def study() -> Iterator[Figure]:
    rated, free = rating(), rating()
    del free["units"]["towers"]["height"]
    free["units"]["tap"]["limits"] = {"TTHM": "60 ug/L"}

    def run(raw: dict[str, Any], count: int, workers: int) -> Callable[[], Any]:
        rows = scenarios(count)
        return lambda: desorb.study(raw, rows, workers=workers)

    run(rated, 100, 1)()
    small, large = medians(run(rated, 5000, 1), run(rated, 50_000, 1), repeats=3)
    yield "50,000 ratings over 5,000", large / small, "<=", 11
    alone, shared = medians(run(free, 600, 1), run(free, 600, 2), repeats=3)
    yield "throughput of two workers over one, on designs", alone / shared, ">=", 1.6


def memory() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        case, table = Path(folder, "case.yaml"), Path(folder, "rows.csv")
        case.write_text(json.dumps(rating()))
        scenarios(200_000).to_csv(table, index=False)
        script = f"import desorb; desorb.study({str(case)!r}, {str(table)!r}, workers=1)"
        yield "200,000 ratings to a DataFrame, MB", megabytes(script), "<=", 1000
        arguments = "study", case, "--scenarios", table, "--workers", 1, "--out", Path(folder, "out.csv")
        yield "200,000 ratings to a CSV file, MB", megabytes(COMMAND, *arguments), "<=", 1000


def profile() -> Iterator[Figure]:
    desorb.run(rating())
    for job in (lambda: desorb.run("barcelona"), lambda: desorb.study(rating(), scenarios(5000), workers=1)):
        with cProfile.Profile() as profiler:
            job()
        pstats.Stats(profiler).sort_stats("cumulative").print_stats("desorb", 22)
    return iter(())


def report(figures: Iterable[Figure]) -> int:
    """Print each figure, and give 1 if any misses its target."""
    missed = False
    for label, value, sense, target in figures:
        met = value <= target if sense == "<=" else value >= target
        missed |= not met
        print(f"{label}: {value:.3g} (target {sense} {target:g}){'' if met else '  MISSED'}", flush=True)
    return int(missed)


def main(names: list[str]) -> int:
    jobs = {"startup": startup, "chain": chain, "study": study, "memory": memory, "profile": profile}
    return report(figure for name in names or list(jobs)[:-1] for figure in jobs[name]())


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
