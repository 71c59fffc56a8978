"""The units that desorb knows, with their exact sizes, and the grammar that joins them.

Pint knows them too, but takes longer to import than a table of samples takes to judge.
"""

import math
import re
from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Size:
    """So many SI units, of a kind given by the powers of m, kg, s, mol and rad."""

    factor: Fraction
    powers: tuple[int, ...]

    def __mul__(self, other: "Size") -> "Size":
        return Size(self.factor * other.factor, tuple(a + b for a, b in zip(self.powers, other.powers, strict=True)))

    def __rmul__(self, number: int | Fraction) -> "Size":
        return Size(number * self.factor, self.powers)

    def __pow__(self, power: int) -> "Size":
        return Size(self.factor**power, tuple(power * each for each in self.powers))

    def __truediv__(self, other: "Size") -> "Size":
        return self * other**-1


ONE = Size(Fraction(1), (0,) * 5)
_M = Size(Fraction(1), (1, 0, 0, 0, 0))
_KG = Size(Fraction(1), (0, 1, 0, 0, 0))
_S = Size(Fraction(1), (0, 0, 1, 0, 0))
_MOL = Size(Fraction(1), (0, 0, 0, 1, 0))
_RAD = Size(Fraction(1), (0, 0, 0, 0, 1))
_MILLI = Fraction(1, 1000)
_INCH = Fraction("0.0254") * _M
_FOOT = Fraction("0.3048") * _M
_POUND = Fraction("0.45359237") * _KG
_LITRE = _MILLI * _M**3
_GALLON = 231 * _INCH**3
_MINUTE = 60 * _S
_DAY = 86_400 * _S
_NEWTON = _KG * _M / _S**2
_GRAVITY = Fraction("9.80665") * _M / _S**2
_PASCAL = _NEWTON / _M**2
_WATT = _NEWTON * _M / _S
_WATER_HEAD = _KG / _LITRE * _GRAVITY

# Under Pint's name for each unit: its size, and its spellings. One that ends in + may take a plural s.
UNITS: dict[str, tuple[Size, str]] = {
    "meter": (_M, "m metre+ meter+"),
    "kilometer": (1000 * _M, "km kilometre+ kilometer+"),
    "decimeter": (Fraction(1, 10) * _M, "dm decimetre+ decimeter+"),
    "centimeter": (Fraction(1, 100) * _M, "cm centimetre+ centimeter+"),
    "millimeter": (_MILLI * _M, "mm millimetre+ millimeter+"),
    "micrometer": (_MILLI**2 * _M, "um micron+ micrometre+ micrometer+"),
    "foot": (_FOOT, "ft foot feet"),
    "inch": (_INCH, "in inch inches"),
    "liter": (_LITRE, "L l litre+ liter+ litro+"),
    "deciliter": (Fraction(1, 10) * _LITRE, "dL decilitre+ deciliter+"),
    "milliliter": (_MILLI * _LITRE, "mL ml millilitre+ milliliter+"),
    "microliter": (_MILLI**2 * _LITRE, "uL microlitre+ microliter+"),
    "megaliter": (10**6 * _LITRE, "ML Ml megalitre+ megaliter+"),
    "gallon": (_GALLON, "gal gallon+"),
    "megagallon": (10**6 * _GALLON, "MG Mgal megagallon+"),
    "kilofoot*foot**2": (1000 * _FOOT**3, "kcf"),
    "gallon/minute": (_GALLON / _MINUTE, "gpm"),
    "gallon/day": (_GALLON / _DAY, "gpd"),
    "megagallon/day": (10**6 * _GALLON / _DAY, "MGD"),
    "megaliter/day": (10**6 * _LITRE / _DAY, "MLD"),
    "liter/second": (_LITRE / _S, "lps"),
    "liter/minute": (_LITRE / _MINUTE, "lpm"),
    "foot**3/second": (_FOOT**3 / _S, "cfs"),
    "foot**3/minute": (_FOOT**3 / _MINUTE, "cfm"),
    "second": (_S, "s sec second+"),
    "minute": (_MINUTE, "min minute+"),
    "hour": (60 * _MINUTE, "h hr+ hour+"),
    "day": (_DAY, "d day+"),
    "year": (Fraction("365.25") * _DAY, "y yr year+"),
    "kilogram": (_KG, "kg kilogram+ kilogramme+"),
    "gram": (_MILLI * _KG, "g gram+ gramme+"),
    "milligram": (_MILLI**2 * _KG, "mg milligram+ milligramme+"),
    "microgram": (_MILLI**3 * _KG, "ug mcg microgram+ microgramme+"),
    "nanogram": (_MILLI**4 * _KG, "ng nanogram+ nanogramme+"),
    "picogram": (_MILLI**5 * _KG, "pg picogram+ picogramme+"),
    "pound": (_POUND, "lb+ pound+"),
    "mole": (_MOL, "mol mole+"),
    "kilomole": (1000 * _MOL, "kmol"),
    "pascal": (_PASCAL, "Pa pascal+"),
    "hectopascal": (100 * _PASCAL, "hPa"),
    "kilopascal": (1000 * _PASCAL, "kPa kilopascal+"),
    "megapascal": (10**6 * _PASCAL, "MPa"),
    "millipascal": (_MILLI * _PASCAL, "mPa"),  # listed so that it is not taken for MPa in another case
    "bar": (10**5 * _PASCAL, "bar"),
    "millibar": (100 * _PASCAL, "mbar"),
    "atmosphere": (101_325 * _PASCAL, "atm atmosphere+"),
    "psi": (_POUND * _GRAVITY / _INCH**2, "psi psia"),
    "mmHg": (Fraction("0.0135951") * _M * _WATER_HEAD, "mmHg"),
    "inch*kg/liter*standard_gravity": (_INCH * _WATER_HEAD, "inwc"),
    "mm*kg/liter*standard_gravity": (_MILLI * _M * _WATER_HEAD, "mmwc"),
    "watt": (_WATT, "W watt+"),
    "kilowatt": (1000 * _WATT, "kW kilowatt+"),
    "horsepower": (550 * _FOOT * _POUND * _GRAVITY / _S, "hp horsepower"),
    "newton": (_NEWTON, "N"),
    "millinewton": (_MILLI * _NEWTON, "mN"),
    "dyne": (Fraction(1, 10**5) * _NEWTON, "dyn dyne+"),
    "degree": (Fraction(math.pi) / 180 * _RAD, "deg ° degree+"),
    "radian": (_RAD, "rad radian+"),
}
NAMES = {
    spelling: name
    for name, (_, words) in UNITS.items()
    for word in words.split()
    for spelling in (word.rstrip("+"), word.replace("+", "s"))
}
_ANY_CASE = {spelling.lower(): name for spelling, name in reversed(NAMES.items())}  # the first listed wins
# Two spellings whose letter case changes the unit a great deal.
_TWINS = {"ml": ("milliliter", "megaliter"), "mg": ("milligram", "megagallon")}
_PHRASES = [
    (re.compile(pattern, re.IGNORECASE), plain)
    for pattern, plain in (
        (r"\b(in|mm)\.? ?(h2o|w\.?c\.?)", r"\1wc"),
        (r"\b(per|par|por|pro) ", "/"),
        (r"\bmillion (?=gallon|lit)", "mega"),
        (r"\b(?:cubic|cu\.?) ([a-z]+)", r"\g<1>3"),
        (r"\b1,?000 ?ft\^?3", "kcf"),
        (r"\b(?:square|sq\.?) ([a-z]+)", r"\g<1>2"),
    )
]
_BETWEEN = re.compile(r"[ /·⋅().]|(?<!\*)\*(?!\*)|-(?=[^\W\d])")
_FACTOR = re.compile(r"([^\W\d]+|°)(?:\^|\*\*)?(-?[1-4])?")


def words_of(text: str) -> list[tuple[str, int]] | None:
    """Each word of a unit with its power, or None if one is unknown. All after the first slash divides.

    >>> words_of("lb/h-ft2")
    [('lb', 1), ('h', -1), ('ft', -2)]
    """
    for phrase, plain in _PHRASES:
        text = phrase.sub(plain, text)
    above, _, below = text.partition("/")
    words = []
    for sign, side in ((1, above), (-1, below)):
        for word in _BETWEEN.split(side):
            if word in ("", "1"):
                continue
            found = _FACTOR.fullmatch(word)
            if not found or found[1].lower() not in _ANY_CASE:
                return None
            words.append((found[1], sign * int(found[2] or 1)))
    return words


def meanings(word: str) -> list[str]:
    """The units that a known word could name in some letter case, the one as written first."""
    written = NAMES.get(word) or _ANY_CASE[word.lower()]
    return [written, *(twin for twin in _TWINS.get(word.lower(), ()) if twin != written)]


def size_of(factors: list[tuple[str, int]]) -> Size:
    """The size of a product of named units, each with its power."""
    size = ONE
    for name, power in factors:
        size *= UNITS[name][0] ** power
    return size
