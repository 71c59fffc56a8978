"""What another Python process needs to import this same desorb."""

import os
from pathlib import Path


def environment_for_child() -> dict[str, str]:
    package = str(Path(__file__).absolute().parents[2])
    paths = [os.path.abspath(each) for each in os.environ.get("PYTHONPATH", "").split(os.pathsep) if each]
    return os.environ | {"PYTHONPATH": os.pathsep.join([package, *paths]), "OPENBLAS_NUM_THREADS": "1"}
