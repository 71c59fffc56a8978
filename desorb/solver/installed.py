"""Which copies of Ipopt this machine has, and how to install the others."""

import importlib
import os
import shutil
from pathlib import Path

from desorb.core.errors import CaseError

ROUTES = ("bundled", "cyipopt", "idaes")
_INSTALL = {
    "cyipopt": "Install Ipopt's library (on Debian: apt-get install coinor-libipopt-dev pkg-config liblapack-dev "
    'libblas-dev), then pip install ".[cyipopt]" in a clone of desorb.',
    "idaes": "Run `idaes get-extensions`, or put an ipopt executable on PATH (conda install ipopt), "
    "or name one in the variable DESORB_IPOPT.",
}


def executable() -> str | None:
    """The one named in DESORB_IPOPT, else the one in IDAES's folder, else the one on PATH."""
    if os.environ.get("DESORB_IPOPT"):
        return shutil.which(os.environ["DESORB_IPOPT"])
    if os.environ.get("IDAES_DATA"):
        folder = Path(os.environ["IDAES_DATA"])
    elif os.environ.get("LOCALAPPDATA"):  # Windows
        folder = Path(os.environ["LOCALAPPDATA"], "idaes")
    else:
        folder = Path(os.path.expanduser("~/.idaes"))
    return shutil.which("ipopt", path=str(folder / "bin")) or shutil.which("ipopt")


def missing(name: str) -> str:
    """How to install a route, or nothing if it is there."""
    if name == "cyipopt":
        try:
            importlib.import_module("cyipopt")
        except ImportError:
            return _INSTALL[name]
    if name == "idaes" and not executable():
        return _INSTALL[name]
    return ""


def require(name: str) -> None:
    if fix := missing(name):
        raise CaseError(f"the route '{name}' is not installed. {fix} The route 'bundled' needs nothing.", ("solver",))
