"""Design and optimise the stripping of trihalomethanes and other volatiles from water.

The names load on first use, so that `desorb --help` need not wait for Pyomo.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from desorb.core.errors import CaseError
from desorb.core.version import __version__

if TYPE_CHECKING:
    from desorb.api import Case, Flowsheet, Result, check, fit, run, samples, study, tradeoff, uncertainty
    from desorb.solver.plugin import use_bundled_solver

__all__ = [
    "Case",
    "CaseError",
    "Flowsheet",
    "Result",
    "__version__",
    "check",
    "fit",
    "run",
    "samples",
    "study",
    "tradeoff",
    "uncertainty",
    "use_bundled_solver",
]
_OUTSIDE_API = {
    "use_bundled_solver": "desorb.solver.plugin",
    "samples": "desorb.laboratory",
    "Result": "desorb.report.result",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'desorb' has no attribute '{name}'")
    return getattr(import_module(_OUTSIDE_API.get(name, "desorb.api")), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
