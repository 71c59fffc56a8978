"""Chlorine's rates, fitted to samples by least squares."""

from collections.abc import Callable, Sequence

import numpy as np

from desorb.core.errors import CaseError
from desorb.networks.jobs import DAY
from desorb.units.network.decay import Decay

# 1/s and m/s. Both are assumed, as wide of all that utilities report.
RANGES = {"chlorine_decay": (0.0, 20 / DAY), "wall_decay": (0.0, 10 / DAY)}
_STARTS = {"chlorine_decay": 0.5 / DAY, "wall_decay": 0.1 / DAY}
_NUDGE = 0.03  # of the square root of a rate by the day; the engine's noise hides a smaller one
_MOST_STEPS = 15


def unknown_rates(decay: Decay) -> list[str]:
    """A bottle test gives the bulk rate and only the field gives the wall's, so a bulk rate in the file is kept."""
    names = []
    if decay.bulk_from == "default" or (decay.bulk_from == "file" and decay.wall_from == "case"):
        names.append("chlorine_decay")
    if decay.wall_from != "case":
        names.append("wall_decay")
    return names


def _with_roots(decay: Decay, names: Sequence[str], roots: np.ndarray) -> Decay:
    """Chlorine falls ever more slowly as a rate grows, so the fit is made in square roots."""
    for name, root in zip(names, roots.tolist(), strict=True):
        change = decay.with_wall if name == "wall_decay" else decay.with_bulk
        decay = change(root**2 / DAY, "samples")
    return decay


def fitted(decay: Decay, measured: np.ndarray, modelled: Callable[[list[Decay]], np.ndarray]) -> Decay:
    """`modelled` gives, for each of some kinetics, the chlorine at each sample."""
    from scipy.optimize import least_squares

    names = unknown_rates(decay)
    if len(measured) < max(len(names), 1):
        needed = "two nodes" if names[1:] else "a node"
        raise CaseError(f"needs {needed} besides the sources. Add some.")
    if not names:
        return decay

    def misfits(roots: np.ndarray) -> np.ndarray:
        return modelled([_with_roots(decay, names, roots)])[0] - measured

    def slopes(roots: np.ndarray) -> np.ndarray:
        nudged = modelled([_with_roots(decay, names, roots + step) for step in _NUDGE * np.eye(len(names))])
        return (nudged - measured - misfits(roots)).T / _NUDGE

    start = np.sqrt([DAY * _STARTS[name] for name in names])
    bounds = np.sqrt([DAY * np.array(RANGES[name]) for name in names]).T
    best = least_squares(misfits, start, slopes, bounds, xtol=1e-3, ftol=1e-4, max_nfev=_MOST_STEPS)
    return _with_roots(decay, names, best.x)
