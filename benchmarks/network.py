"""Designing a network, over one plain EPANET quality run of it: `python -m benchmarks.network [ky4] [Net6]`.

The plain run has the same days and step. It solves the hydraulics and then the quality of one decaying substance.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir
from importlib.util import find_spec
from pathlib import Path

from benchmarks.speed import DESORB, Figure, report

_SUPPLY = {"ky4": "70 L/s", "Net6": "1400 L/s"}
_MOST_RUNS = {"ky4": 8, "Net6": 25}


def library(name: str) -> Path:
    return Path(find_spec("wntr").origin).parent / "library" / "networks" / f"{name}.inp"


def case(name: str) -> dict:
    water = {"chloroform": "18 ug/L", "BDCM": "7 ug/L", "DBCM": "4 ug/L", "bromoform": "1 ug/L"}
    network = {
        "file": str(library(name)),
        "formation": {"potential": "90 ug/L", "rate": "0.5 1/d"},
        "other_tanks": {"type": "spray_tank", "optional": True},
        "limits": {"TTHM": "80 ug/L"},
    }
    units = {
        "works": {"type": "feed", "flow": _SUPPLY[name], "solutes": water},
        "tower": {"type": "packed_column", "from": "works", "packing": "Tri-Packs 2 in", "optional": True},
        "town": {"type": "network", "from": "tower", **network},
    }
    return {"units": units}


def plain_run(name: str, days: int, step: int) -> float:
    from epanet_plus import EpanetAPI
    from epanet_plus import EpanetConstants as EN

    began, engine = time.perf_counter(), EpanetAPI(ignore_error_codes=list(range(1, 7)))
    engine.open(str(library(name)), "plain.rpt", "")
    engine.setstatusreport(0)
    engine.settimeparam(EN.EN_DURATION, 86_400 * days)
    engine.settimeparam(EN.EN_QUALSTEP, step)
    engine.setqualtype(EN.EN_CHEM, "precursor", "ug/L", "")
    for node in range(1, engine.getcount(EN.EN_NODECOUNT) + 1):
        engine.setnodevalue(node, EN.EN_INITQUAL, 90.0)
    for link in range(1, engine.getcount(EN.EN_LINKCOUNT) + 1):
        engine.setlinkvalue(link, EN.EN_KBULK, -0.5)
    engine.solveH()
    engine.solveQ()
    engine.close()
    return time.perf_counter() - began


def _megabytes(process: int) -> float:
    """Of a process and all that it started."""
    try:
        pages = int(Path(f"/proc/{process}/statm").read_text().split()[1])
        children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
    except OSError:
        return 0.0
    return pages * os.sysconf("SC_PAGE_SIZE") / 2**20 + sum(_megabytes(int(child)) for child in children)


def measure(name: str) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("case.yaml").write_text(json.dumps(case(name)))
        began, peak = time.perf_counter(), 0.0
        with subprocess.Popen([*DESORB, "run", "case.yaml", "--out", "out.json"], stdout=subprocess.DEVNULL) as run:
            while run.poll() is None:
                peak = max(peak, _megabytes(run.pid))
                time.sleep(0.1)
        seconds, result = time.perf_counter() - began, json.loads(Path("out.json").read_text())
        town = result["units"]["town"]
        plain = plain_run(name, town["days"], town["quality_step_s"])
    built, beyond = sum(tank["built"] for tank in town["tanks"].values()), len(town["beyond_reach"])
    design = f"{built} tanks aerated for {result['cost']['capital']:,.0f} USD, {beyond} nodes beyond reach"
    print(f"  ({name}: {seconds:.3g} s against {plain:.3g} s; {design})")
    yield f"designing {name} over a plain run", seconds / plain, "<=", _MOST_RUNS[name]
    yield f"designing {name}, MB", peak, "<=", 2000


if __name__ == "__main__":
    sys.exit(report(figure for name in sys.argv[1:] or _SUPPLY for figure in measure(name)))
