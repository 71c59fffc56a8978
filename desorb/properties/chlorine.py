"""What uses chlorine up: sulfide and ammonia at once, and organic matter over days. Chlorine is always as Cl2."""

from dataclasses import dataclass

from desorb.core.algebra import Value, exp, log, magnitude, ramp
from desorb.properties.carbonate import CHLORINE_GAS, NITROGEN, SULFIDE

PER_AMMONIA = CHLORINE_GAS / NITROGEN  # by mass, to make monochloramine of its nitrogen
PER_SULFIDE = 4 * CHLORINE_GAS / SULFIDE  # to make sulfate. To stop at sulfur takes a quarter of that
_BREAKPOINT = 1.5  # moles of chlorine that turn a mole of ammonia to N2
_CORNER = 0.002  # of the two amounts that meet there


@dataclass(frozen=True)
class Reactants:
    """In ug/L; ammonia is as N."""

    chlorine: Value
    chloramine: Value = 0.0
    ammonia: Value = 0.0
    sulfide: Value = 0.0


def _excess(one: Value, other: Value) -> Value:
    return ramp(one - other, _CORNER * (abs(one) + abs(other)) + 1e-6)


def after_demand(before: Reactants) -> Reactants:
    """Sulfide takes its share first. The rest follows the ideal breakpoint curve.

    >>> after = after_demand(Reactants(chlorine=3000.0, ammonia=700.0))
    >>> after.chlorine, round(after.chloramine), round(after.ammonia)
    (0.0, 3000, 107)
    """
    oxidant = before.chlorine + before.chloramine
    sulfide = _excess(PER_SULFIDE * before.sulfide, oxidant) / PER_SULFIDE
    oxidant = _excess(oxidant, PER_SULFIDE * before.sulfide)

    nitrogen = PER_AMMONIA * before.ammonia + before.chloramine  # as the chlorine that it can bind
    unbound = _excess(nitrogen, oxidant)
    # Past the peak, each further mole of chlorine destroys two of chloramine.
    chloramine = 3 * (_excess(nitrogen, oxidant / _BREAKPOINT) - unbound)
    return Reactants(_excess(oxidant, _BREAKPOINT * nitrogen), chloramine, unbound / PER_AMMONIA, sulfide)


@dataclass(frozen=True)
class DecayLaw:
    """EPA's Water Treatment Plant model 2.2, written for decay = ln(dose / residual): demand(decay) = rate * hours.

    The equation has two roots. The model means the larger, so even at no time some of the dose is gone.
    """

    saturation: float
    rate: Value  # per hour

    def demand(self, decay: Value) -> Value:
        return self.saturation * decay - 1 + exp(-decay)

    def times(self, factor: Value) -> "DecayLaw":
        return DecayLaw(self.saturation, factor * self.rate)

    def rough_decay(self, demand: Value) -> Value:
        """The larger root to within 1%, from its series about the fold where the two roots meet."""
        fold = -log(self.saturation)
        beyond = magnitude((demand - self.demand(fold)) / self.saturation)
        return fold + beyond + 1 - exp(-((2 * beyond) ** 0.5 + beyond / 3))

    def nearer(self, decay: Value, demand: Value) -> Value:
        """One of Newton's steps toward that root."""
        return decay - (self.demand(decay) - demand) / magnitude(self.saturation - exp(-decay))


_FREE = {"raw": (0.817, 2.2808, -1.2971), "coagulated": (0.8408, 0.404, -0.918)}
# The data behind them. Concentrations are in mg/L.
DECAY_RANGES = {
    "raw": {"TOC": (1.2, 16.0), "uv254": (0.01, 0.73), "chlorine": (1.0, 41.6), "hours": (0.25, 120.0)},
    "coagulated": {"TOC": (1.0, 11.1), "uv254": (0.012, 0.25), "chlorine": (1.11, 24.7), "hours": (0.25, 120.0)},
}


def free_chlorine_law(water: str, dose: Value, toc: Value, uv254: Value) -> DecayLaw:
    """For `raw` or `coagulated` water, from mg/L and 1/cm."""
    saturation, factor, exponent = _FREE[water]
    return DecayLaw(saturation, factor * (dose / uv254) ** exponent * toc / dose)


def chloramine_law(dose: Value, uv254: Value) -> DecayLaw:
    return DecayLaw(0.99, 0.015 * uv254 / dose)
