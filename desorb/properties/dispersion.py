"""A Gaussian plume screen over open country, with no plume rise."""

from functools import lru_cache

import numpy as np

from desorb.core.algebra import Value

# Briggs 1973, by Pasquill class: the crosswind factor, then a, b and c of the vertical a x (1 + b x)^c.
BRIGGS = {
    "A": (0.22, 0.20, 0.0, 0.0),
    "B": (0.16, 0.12, 0.0, 0.0),
    "C": (0.11, 0.08, 2e-4, -0.5),
    "D": (0.08, 0.06, 1.5e-3, -0.5),
    "E": (0.06, 0.03, 3e-4, -1.0),
    "F": (0.04, 0.016, 3e-4, -1.0),
}
BRIGGS_DISTANCES = (100.0, 10_000.0)  # m


def ground_dilution(distance: Value, stack_height: float, wind_speed: float, stability: str) -> Value:
    """Concentration over emission rate, in s/m3, on the ground under the plume's axis."""
    crosswind, factor, bend, power = BRIGGS[stability]
    width = crosswind * distance / (1 + 1e-4 * distance) ** 0.5
    depth = factor * distance * (1 + bend * distance) ** power
    return np.exp(-0.5 * (stack_height / depth) ** 2) / (np.pi * wind_speed * width * depth)


@lru_cache(maxsize=8192)
def worst_dilution(
    stack_height: float, wind_speed: float, nearest: float, stability: str | None
) -> tuple[float, float, str]:
    """The largest `ground_dilution` from `nearest` to 50 km, with its distance and stability class."""
    distances = np.geomspace(nearest, 50_000, 2000)
    peaks = []
    classes = [stability] if stability else list(BRIGGS)
    for name in classes:
        along = ground_dilution(distances, stack_height, wind_speed, name)
        peaks.append((float(along.max()), float(distances[along.argmax()]), name))
    return max(peaks)


@lru_cache(maxsize=256)
def dilution_envelope(
    low: float, high: float, wind_speed: float, nearest: float, stability: str | None
) -> tuple[float, ...]:
    """A polynomial in ln((height + 1) / (low + 1)) that lies on or just above the logarithm of `worst_dilution`."""
    points = 60 if high > 1.001 * low else 1
    along = np.linspace(0, np.log((high + 1) / (low + 1)), points)
    heights = (low + 1) * np.exp(along) - 1
    worst = np.log([worst_dilution(float(height), wind_speed, nearest, stability)[0] + 1e-300 for height in heights])
    if len(along) == 1:
        return (float(worst[0]),)
    fit = np.polynomial.Polynomial.fit(along, worst, 8).convert()
    return tuple((fit + (worst - fit(along)).max()).coef.tolist())
