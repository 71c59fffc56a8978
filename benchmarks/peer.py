"""desorb beside WaterTAP's stripper, in turns on one core: `python -m benchmarks.peer PEER_PYTHON`.

Make the peer with `python3 -m venv peer && peer/bin/pip install watertap-reflo==0.21 pyomo-pounce`.
WaterTAP cannot rate a column, so its re-solve stands against both kinds of row.
"""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import desorb
from benchmarks.speed import DESORB, report

_ROUNDS = 5
_SCRIPT = Path(__file__).with_name("peer_column.py")
_SIZES = {"design": {"pressure_gradient": "100 Pa/m"}, "rating": {"diameter": "2.3 m", "height": "5 m"}}


def _timed(job: Callable[..., object], *arguments: object, **options: object) -> float:
    began = time.perf_counter()
    job(*arguments, **options)
    return time.perf_counter() - began


def _row(kind: str, count: int) -> float:
    column = {"type": "packed_column", "packing": "Tri-Packs 2 in", "columns": 1, "air_to_water": 40, **_SIZES[kind]}
    units = {
        "well": {"type": "feed", "flow": "0.1 m3/s", "temperature": "15 degC", "solutes": {"chloroform": "100 ug/L"}},
        "column": column | {"from": "well"},
        "tap": {"type": "product", "from": "column", "limits": {"chloroform": "10 ug/L"}},
    }
    flows = {"well.flow [m3/s]": [0.09 + 0.02 * step / count for step in range(count)]}
    return _timed(desorb.study, {"units": units}, flows, workers=1) / count


def _rounds(command: list[str], environment: dict[str, str]) -> list[tuple[float, float, float]]:
    quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "env": environment, "check": True}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "env": environment}
    ratios = []
    with subprocess.Popen(command, **pipes) as peer:
        for _ in range(1 + _ROUNDS):
            print(10, file=peer.stdin, flush=True)
            again = float(next(line for line in peer.stdout if line.startswith("seconds")).split()[1])
            rows = again / _row("design", 100), again / _row("rating", 5000)
            theirs, ours = (_timed(subprocess.run, each, **quiet) for each in (command, [*DESORB, "run", "barcelona"]))
            ratios.append((theirs / ours, *rows))
    return ratios[1:]  # the first round compiles


def main(python: str) -> int:
    compileall.compile_dir(Path(desorb.__file__).parent, quiet=1)  # as installing did for the peer
    # The solver itself, and not the Python script that launches it, which would flatter the ratios.
    pounce = next(Path(python).absolute().parents[1].glob("lib/*/site-packages/pounce/bin/pounce"))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "ipopt").symlink_to(pounce)
        environment = os.environ | {"OMP_NUM_THREADS": "1", "PATH": folder + os.pathsep + os.environ["PATH"]}
        whole, design, rating = map(statistics.median, zip(*_rounds([python, str(_SCRIPT)], environment), strict=True))
    return report(
        [
            ("WaterTAP's one column over barcelona, as whole processes", whole, ">=", 3),
            ("WaterTAP's re-solve over a design row", design, ">=", 15),
            ("WaterTAP's re-solve over a rating row", rating, ">=", 1500),
        ]
    )


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
