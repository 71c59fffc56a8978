"""How many other processes to start, and what each needs to import this same desorb."""

import os
from pathlib import Path


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def environment_for_child() -> dict[str, str]:
    package = str(Path(__file__).absolute().parents[2])
    paths = [os.path.abspath(each) for each in os.environ.get("PYTHONPATH", "").split(os.pathsep) if each]
    return os.environ | {"PYTHONPATH": os.pathsep.join([package, *paths]), "OPENBLAS_NUM_THREADS": "1"}
