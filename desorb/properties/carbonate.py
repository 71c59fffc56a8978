"""The acids and bases of fresh water: carbonate, sulfide, ammonia and chlorine, with calcium's ion pairs and calcite.

Amounts are in mmol/L, and `hydrogen` is the activity of H+, 10^-pH. Alkalinity counts HCO3-, twice CO3--, OH-, HS-,
OCl- and NH3, less H+. So it does not change when CO2 or H2S leaves.
"""

import math
from dataclasses import dataclass, replace

from desorb.core.algebra import Value, bisect, exp, log, magnitude, smooth_clip, smooth_max
from desorb.properties.chemistry import acid_constant

# Milligrams in a mmol; alkalinity as CaCO3 has half of that salt's.
CARBON = 12.011
DIOXIDE = 44.009
CALCIUM = 40.078
CALCITE = 100.087
SULFIDE = 34.081
NITROGEN = 14.007
CHLORINE_GAS = 70.906
SALTIEST = 50.0  # mmol/L of ionic strength; docs/validation.md shows how it fares up to that
LN10 = math.log(10)
# log K = a + b T + c / T + d log T + e / T^2 (Plummer & Busenberg 1982; water and sulfide as in PHREEQC).
_FITS = {
    "carbonic": (-356.3094, -0.06091964, 21834.37, 126.8339, -1684915.0),
    "bicarbonate": (-107.8871, -0.03252849, 5151.79, 38.92561, -563713.9),
    "calcite": (-171.9065, -0.077993, 2839.319, 71.595, 0.0),
    "CaCO3": (-1228.732, -0.29944, 35512.75, 485.818, 0.0),
    "CaHCO3": (1209.12, 0.31294, -34765.05, -478.782, 0.0),
    "water": (-283.971, -0.05069842, 13323.0, 102.24447, -1119669.0),
    "sulfide": (11.17, -0.02386, -3279.0, 0.0, 0.0),
}


def constant(name: str, temperature: Value) -> Value:
    """
    >>> round(math.log10(constant("carbonic", 298.15)), 3), round(math.log10(constant("calcite", 283.15)), 3)
    (-6.352, -8.41)
    """
    a, b, c, d, e = _FITS[name]
    return exp(LN10 * (a + b * temperature + c / temperature + e / temperature**2) + d * log(temperature))


def activity_coefficient(temperature: Value, ionic_strength: Value) -> Value:
    """Of an ion with one charge (Davies 1962), with water's permittivity from Standard Methods 2330."""
    slope = 1.82e6 * magnitude((60954 / (temperature + 116) - 68.937) * temperature) ** -1.5
    molar = magnitude(ionic_strength / 1000)
    return magnitude(exp(-LN10 * slope * (molar**0.5 / (1 + molar**0.5) - 0.3 * molar)))


@dataclass(frozen=True)
class Totals:
    alkalinity: Value
    carbon: Value
    calcium: Value = 0.0
    sulfide: Value = 0.0
    ammonia: Value = 0.0
    chlorine: Value = 0.0


@dataclass(frozen=True)
class Constants:
    """At one temperature and ionic strength, between amounts and the activity of H+."""

    carbonic: Value
    bicarbonate: Value
    water: Value
    sulfide: Value
    ammonium: Value
    single: Value = 1.0  # the activity coefficient of H+
    carbonate_pair: Value = 0.0
    bicarbonate_pair: Value = 0.0
    calcite: Value = 1.0
    hypochlorous: Value = 0.0

    @classmethod
    def at(cls, temperature: Value, ionic_strength: Value) -> "Constants":
        single = activity_coefficient(temperature, ionic_strength)
        return cls(
            carbonic=constant("carbonic", temperature) / single,
            bicarbonate=constant("bicarbonate", temperature) / single**3,
            water=1000 * constant("water", temperature) / single,
            sulfide=constant("sulfide", temperature) / single,
            ammonium=acid_constant("ammonium", temperature) * single,
            single=single,
            carbonate_pair=constant("CaCO3", temperature) * single**8 / 1000,
            bicarbonate_pair=constant("CaHCO3", temperature) * single**4 / 1000,
            calcite=1e6 * constant("calcite", temperature) / single**8,
            hypochlorous=acid_constant("hypochlorous", temperature) / single,
        )

    def free_sulfide(self, hydrogen: Value) -> Value:
        """The share that is H2S."""
        return hydrogen / (hydrogen + self.sulfide)

    def free_ammonia(self, hydrogen: Value) -> Value:
        return self.ammonium / (hydrogen + self.ammonium)

    def other_bases(self, hydrogen: Value, totals: Totals) -> Value:
        """The alkalinity that is not carbon's, before H+ is taken off."""
        sulfide = totals.sulfide * self.sulfide / (hydrogen + self.sulfide)
        hypochlorite = totals.chlorine * self.hypochlorous / (hydrogen + self.hypochlorous)
        return self.water / hydrogen + sulfide + hypochlorite + totals.ammonia * self.free_ammonia(hydrogen)

    def acid(self, hydrogen: Value) -> Value:
        return 1000 * hydrogen / self.single

    def _ions(self, hydrogen: Value) -> tuple[Value, Value]:
        """Free HCO3- and CO3-- for each free CO2."""
        bicarbonate = self.carbonic / hydrogen
        return bicarbonate, bicarbonate * self.bicarbonate / hydrogen

    def free_calcium(self, hydrogen: Value, totals: Totals) -> Value:
        bicarbonate, carbonate = self._ions(hydrogen)
        paired = self.bicarbonate_pair * bicarbonate + self.carbonate_pair * carbonate
        pairing = paired / (1 + bicarbonate + carbonate)
        return _positive_root(pairing, 1 + pairing * (totals.carbon - totals.calcium), totals.calcium)

    def shares(self, hydrogen: Value, free_calcium: Value) -> tuple[Value, Value, Value]:
        """Of the carbon that is CO2, that has one charge, and that has two."""
        bicarbonate, carbonate = self._ions(hydrogen)
        once = bicarbonate * (1 + self.bicarbonate_pair * free_calcium)
        twice = carbonate * (1 + self.carbonate_pair * free_calcium)
        return 1 / (1 + once + twice), once / (1 + once + twice), twice / (1 + once + twice)

    def bases(self, hydrogen: Value, totals: Totals, free_calcium: Value) -> Value:
        _, once, twice = self.shares(hydrogen, free_calcium)
        return totals.carbon * (once + 2 * twice) + self.other_bases(hydrogen, totals)

    def imbalance(self, hydrogen: Value, totals: Totals, free_calcium: Value) -> Value:
        """Zero at the water's pH. As the logarithm of a ratio of positive terms, it is never steep."""
        basic = smooth_max(totals.alkalinity, 0, 1e-3)
        bases = self.bases(hydrogen, totals, free_calcium) + basic - totals.alkalinity
        return log(magnitude(bases / magnitude(basic + self.acid(hydrogen))))

    def rough_hydrogen(self, totals: Totals) -> Value:
        """A start: the root for carbonate alone, which holds where neither H+ nor OH- matters."""
        charge = smooth_clip(totals.alkalinity / magnitude(totals.carbon + totals.sulfide + 1e-3), 0.01, 1.7, 0.01)
        rest = (1 - charge) ** 2 + 4 * charge * (2 - charge) * self.bicarbonate / self.carbonic
        return self.carbonic * (1 - charge + magnitude(rest) ** 0.5) / (2 * charge)

    def carbon(self, hydrogen: Value, totals: Totals) -> Value:
        """The inorganic carbon of water with this pH and these other totals; negative if there can be no such water."""
        of_carbon = totals.alkalinity - self.other_bases(hydrogen, totals) + self.acid(hydrogen)
        bicarbonate, carbonate = self._ions(hydrogen)
        once = self.bicarbonate_pair * bicarbonate
        twice = self.carbonate_pair * carbonate
        charge = bicarbonate + 2 * carbonate
        slope = charge + totals.calcium * (once + 2 * twice) - of_carbon * (once + twice)
        dioxide = _positive_root(charge * (once + twice), slope, of_carbon)
        return dioxide / self.shares(hydrogen, totals.calcium / (1 + (once + twice) * dioxide))[0]

    def saturation_index(self, hydrogen: Value, totals: Totals) -> Value:
        calcium = self.free_calcium(hydrogen, totals)
        carbonate = totals.carbon * self.shares(hydrogen, calcium)[0] * self._ions(hydrogen)[1]
        return log(magnitude(calcium * carbonate / self.calcite)) / LN10

    def precipitation_potential(self, totals: Totals) -> float:
        """The calcite that closed water gives up on its way to saturation; negative for what it would dissolve."""

        def saturated(hydrogen: float) -> Totals:
            """Calcite takes or gives carbon and calcium alike, so their difference stays."""
            bicarbonate, carbonate = self._ions(hydrogen)
            pairs = self.calcite * (self.carbonate_pair + self.bicarbonate_pair * bicarbonate / carbonate)
            product = self.calcite * (1 + bicarbonate + carbonate) / carbonate
            excess = totals.carbon - totals.calcium
            calcium = ((excess * excess + 4 * product) ** 0.5 - excess) / 2
            carbon = calcium + excess + pairs
            alkalinity = self.bases(hydrogen, replace(totals, carbon=carbon), calcium) - self.acid(hydrogen)
            return Totals(alkalinity, carbon, calcium + pairs)

        def acidity(each: Totals) -> float:
            return 2 * each.calcium - each.alkalinity

        hydrogen = bisect(lambda trial: acidity(saturated(trial)) - acidity(totals), 1e-14, 1e-2, steps=36)
        return totals.calcium - saturated(hydrogen).calcium

    def lime_for(self, hydrogen: Value, totals: Totals) -> Value:
        """The Ca(OH)2 that takes closed water to this pH, with none of its calcium settling out."""
        dose: Value = 0.0
        for _ in range(3):  # the calcium that it adds matters only through the ion pairs
            limed = replace(totals, calcium=totals.calcium + smooth_max(dose, 0, 1e-6))
            bases = self.bases(hydrogen, limed, self.free_calcium(hydrogen, limed))
            dose = (bases - self.acid(hydrogen) - totals.alkalinity) / 2
        return dose


def _positive_root(a: Value, b: Value, c: Value) -> Value:
    """Of a x^2 + b x = c, in the form that holds when a is zero."""
    return 2 * c / magnitude(b + magnitude(b * b + 4 * a * c) ** 0.5)


def lime_dose(alkalinity: Value, ammonia: Value, ph: Value, target: Value, temperature: Value) -> Value:
    """ug/L of Ca(OH)2 for an ideal solution, from its alkalinity (ug/L as CaCO3) and its ammonia (as N)."""
    acids = {name: acid_constant(name, temperature) for name in ("carbonic", "bicarbonate", "ammonium")}
    ideal = Constants(**acids, water=1000 * acid_constant("water", temperature), sulfide=0.0)
    totals = Totals(alkalinity / 50.04e3, 0.0, ammonia=ammonia / NITROGEN / 1000)
    before = 10**-ph
    after = 10**-target
    _, once, twice = ideal.shares(before, 0.0)
    carbon = (totals.alkalinity - ideal.other_bases(before, totals) + ideal.acid(before)) / magnitude(once + 2 * twice)
    alkalinity_after = ideal.bases(after, replace(totals, carbon=carbon), 0.0) - ideal.acid(after)
    return 74.1e3 * (alkalinity_after - totals.alkalinity) / 2
