"""Organic carbon and UV254 after coagulation. Carbon is in mg/L, the metal in mmol/L and absorbance in 1/cm."""

from dataclasses import dataclass

from desorb.core.algebra import Value, magnitude, power_from_zero, ramp, smooth_clip, smooth_max


@dataclass(frozen=True)
class Edwards:
    """One set of coefficients from Edwards 1997: a Langmuir isotherm whose capacity is a cubic in the pH."""

    x1: float
    x2: float
    x3: float
    k1: float
    k2: float
    b: float
    lowest_ph: float

    @property
    def turning_ph(self) -> float:
        """Past this the cubic rises again, which no coagulant does."""
        return (-self.x2 + (self.x2**2 - 3 * self.x1 * self.x3) ** 0.5) / (3 * self.x3)

    def capacity(self, ph: Value) -> Value:
        """mg of carbon for each mmol of metal. Outside the range it keeps its value at the nearer end."""
        held = self.lowest_ph + ramp(ph - self.lowest_ph, 0.02) - ramp(ph - self.turning_ph, 0.02)
        return self.x1 * held + self.x2 * held**2 + self.x3 * held**3

    def nonsorbable(self, doc: Value, uv254: Value) -> Value:
        """The share that no dose removes, before it is held between 0 and 1."""
        return self.k1 * 100 * uv254 / doc + self.k2

    def remaining(
        self, doc: Value, uv254: Value, metal: Value, ph: Value, sorption: Value = 1, nonsorbable: Value = 1
    ) -> Value:
        """The last two are factors that calibrate the capacity and the nonsorbable share.

        >>> round(SETS["general"]["aluminium"].remaining(5.0, 0.18, 50 / 297.2, 6.3), 2)
        2.74
        """
        sorbable = doc * (1 - smooth_clip(nonsorbable * self.nonsorbable(doc, uv254), 0, 1, 1e-4))
        slope = 1 + self.b * (sorption * self.capacity(ph) * metal - sorbable)
        left = 2 * sorbable / (slope + magnitude(slope**2 + 4 * self.b * sorbable) ** 0.5)
        return doc - sorbable + left


SETS = {
    "general": {
        "aluminium": Edwards(383, -98.6, 6.42, -0.054, 0.54, 0.145, 5.0),
        "iron": Edwards(383, -98.6, 6.42, -0.054, 0.54, 0.092, 4.0),
    },
    "by_metal": {
        "aluminium": Edwards(284, -74.2, 4.91, -0.075, 0.56, 0.147, 5.0),
        "iron": Edwards(280, -73.9, 4.96, -0.028, 0.23, 0.068, 4.0),
    },
}
HIGHEST_PH = 8.0
TOC_RANGE = (1.5, 27.0)
SUVA_RANGE = (1.0, 7.0)  # L/mg/m; nearly all of his jar tests lie within it
MOST_METAL = 1.5
UV_EXPONENT = 1.78


def uv_by_power_law(uv254: Value, share_of_carbon_left: Value, exponent: Value = UV_EXPONENT) -> Value:
    """Fitted to the jar tests of Edwards & Tseng."""
    return uv254 * magnitude(share_of_carbon_left) ** exponent


def uv_by_epa(uv254: Value, metal: Value, ph: Value) -> Value:
    """Equation 5-80 of EPA's WTP model, which gives what is removed, and can give more than there is."""
    removed = 5.7154 * magnitude(uv254) ** 1.0894 * power_from_zero(metal, 0.305, 1e-4) * magnitude(ph) ** -0.9513
    return smooth_max(uv254 - removed, 0.1 * uv254, 1e-5)
