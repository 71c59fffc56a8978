"""The directions in which uncertain inputs do harm, as unit vectors of normal scores."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

_FEWEST_MISSES = 10
_ALIKE = 0.9  # the cosine between two directions that count as one


def _unit(vector: np.ndarray) -> np.ndarray:
    return vector / (np.linalg.norm(vector) or 1)


def of_misses(scores: np.ndarray) -> list[np.ndarray]:
    """Their mean, if they have one. An input whose mean is within chance of zero does no harm."""
    if len(scores) < _FEWEST_MISSES:
        return []
    mean = scores.mean(axis=0)
    mean = np.where(np.abs(mean) > 3 / math.sqrt(len(scores)), mean, 0)
    if not mean.any():
        return []
    return [_unit(mean)]


def by_limit(scores: np.ndarray, draws_missing: Iterable[list[int]]) -> list[np.ndarray]:
    """One for each limit that is missed, from the draws that miss it."""
    return [each for missing in draws_missing for each in of_misses(scores[missing])]


def merged(known: Sequence[np.ndarray], new: np.ndarray, most: int) -> list[np.ndarray]:
    """A new direction is averaged with one that is like it or, with no room left, with the nearest."""
    cosines = [each @ new for each in known]
    if len(known) < most and max(cosines, default=-1) < _ALIKE:
        return [*known, new]
    nearest = int(np.argmax(cosines))
    averaged = list(known)
    averaged[nearest] = _unit(known[nearest] + new)
    return averaged
