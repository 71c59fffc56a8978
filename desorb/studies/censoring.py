"""The likelihood of measurements with normal errors, some of which are known only to lie below a limit.

An error here is ln(predicted / measured), with the detection limit standing for a non-detect's measurement.
A measured value adds its density to the likelihood, and a non-detect the chance of falling below its limit
(Tobin's censored regression).
"""

import numpy as np
from scipy import optimize, special, stats

_LEAST_SPREAD = 1e-9
_MOST_SPREAD = 1e4


def _hazard(scores: np.ndarray) -> np.ndarray:
    """The normal density over the tail beyond it. Through erfcx it stays exact far out in the tail."""
    return np.sqrt(2 / np.pi) / special.erfcx(scores / np.sqrt(2))


def likeliest_spread(errors: np.ndarray, below: np.ndarray) -> float:
    """The standard deviation at which the likelihood of these errors is greatest."""

    def slope(logarithm: float) -> float:
        scores = errors / np.exp(logarithm)
        return (scores[~below] ** 2 - 1).sum() + (scores[below] * _hazard(scores[below])).sum()

    low, high = np.log([_LEAST_SPREAD, _MOST_SPREAD])
    if slope(low) > 0:
        return float(np.exp(optimize.brentq(slope, low, high)))
    return float(np.exp(low))


def residuals(errors: np.ndarray, below: np.ndarray) -> np.ndarray:
    """Numbers whose sum of squares is least where the likelihood is greatest. With no non-detects, the errors.

    For n measured values, the sum is n exp(D/n - 1), where D is -2 ln(likelihood) at the likeliest spread.
    That is what an ordinary sum of squares equals, so one least-squares search serves both kinds of fit.
    """
    if not below.any():
        return errors
    spread = likeliest_spread(errors, below)
    count = np.count_nonzero(~below)
    scores = errors / spread
    scores[below] = np.sqrt(-2 * stats.norm.logsf(scores[below]))
    squares = max(scores @ scores, 1e-300)
    return scores * spread * np.sqrt(count / squares * np.exp(squares / count - 1))


def information(errors: np.ndarray, slopes: np.ndarray, below: np.ndarray) -> tuple[np.ndarray, float]:
    """Slopes and a sum of squares from which the least-squares formula gives this likelihood's covariance.

    A non-detect weighs nearly as much as a measurement if it is predicted above its limit, and nothing if far below.
    """
    spread = likeliest_spread(errors, below)
    count = np.count_nonzero(~below)
    scores = errors / spread
    weights = np.ones(len(errors))
    hazard = _hazard(scores[below])
    weights[below] = np.sqrt(np.clip(hazard * (hazard - scores[below]), 0, 1))
    weighted = np.vstack([weights[:, None] * slopes, np.zeros(slopes.shape[1])])
    # Under censoring the spread can stand in for part of a parameter's effect, which tells nothing of the parameter.
    by_spread = np.append(weights * scores, np.sqrt(count))
    return weighted - np.outer(by_spread, by_spread @ weighted) / (by_spread @ by_spread), count * spread**2
