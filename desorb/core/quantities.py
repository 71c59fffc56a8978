"""Quantities as engineers type them. Text is matched against a list of units and never evaluated."""

import math
import numbers
import re
from functools import lru_cache
from itertools import product
from typing import Any, cast

from desorb.core.batching import BatchQuantity, elementwise, is_finite
from desorb.core.dimensions import AIR_CONCENTRATION, ALKALINITY, CALCIUM, CONCENTRATION, LEVEL, TEMPERATURE, Dimension
from desorb.core.errors import CaseError, quoted, suggest
from desorb.core.foreign import native
from desorb.core.numerals import NUMERAL, read_numeral, tidy
from desorb.core.unit_table import meanings, size_of, words_of

Factors = list[tuple[str, int]]  # words or names of units, each with its power

_MU = str.maketrans("\u03bc\u039c", "uu")  # a header in capitals has Greek Mu, which is no M
_IN_WATER = {"ppb": 1.0, "ppm": 1e3, "ppbw": 1.0, "ppmw": 1e3, "parts per trillion": 1e-3}  # ug/L
_IN_AIR = {"ppm": 1e-6, "ppb": 1e-9, "ppmv": 1e-6, "ppbv": 1e-9, "pptv": 1e-12}  # shares of the volume
_PLAIN = {"": 1.0, "-": 1.0, "%": 0.01, "percent": 0.01, ":1": 1.0}
_CELSIUS = (1.0, 273.15)
_FAHRENHEIT = (5 / 9, 459.67 * 5 / 9)
_DEGREES = {"c": _CELSIUS, "celsius": _CELSIUS, "f": _FAHRENHEIT, "fahrenheit": _FAHRENHEIT, "k": (1.0, 0.0)}
# What a concentration is counted as: `mg/L as N`, `mg/L (as N)`, `mg CaCO3/L`, `mg(Cl2)/L`.
_ELEMENTS = "N|C|Cl2|CaCO3|Fe|Mn"
_COUNTED_AS = re.compile(rf"(?i)(?: \(?as | (?=CaCO3))(?:{_ELEMENTS})\)?$|(?<=g)[ (-]+(?:{_ELEMENTS})\)?(?=/)")
_OTHERWISE_COUNTED = re.compile(r"(?i)(?:g/\w+ \(?as |g )([A-Z][\w+-]*)\)?(?:/\w+)?$")
_CONDUCTIVITY = re.compile(r"(?i)[um]?(?:S|mhos?)/c?m")
_USUAL = (
    "m3/h m3/s m3/d L/min L/s ML/d gpm MGD cfm ug/L mg/L ng/L ppb ppm ug/m3 mg/m3 "
    "m mm ft in degC degF Pa/m kPa atm m3 h min"
)
_MEGA_VOLUMES = {"megaliter", "megagallon"}
MOST_CHARACTERS = 80
_MOST_WORDS = 8


def _plain(written: str) -> str:
    text = tidy(written).translate(_MU)
    return re.sub(r"(?i)^parts? per ([mb])illion$", r"pp\1", text)


def _temperature_scale(text: str) -> tuple[float, float] | None:
    return _DEGREES.get(re.sub(r"°|deg(?:rees?)?|[\s._]", "", text.lower()).replace("kelvin", "k"))


def share_of_air(written: str) -> float | None:
    """The share of the volume that a unit such as ppmv stands for in air; None for any other unit."""
    return _IN_AIR.get(re.sub(r"[ ()]|/v", "", _plain(written).lower()).replace("byvolume", "v"))


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    """Whether text is a unit of any dimension."""
    if len(text) > MOST_CHARACTERS:
        return False
    if any(text.lower() in dict(each.named) for each in (LEVEL, ALKALINITY, CALCIUM)):
        return True
    text = _COUNTED_AS.sub("", _plain(text))
    if text.lower() in (*_IN_WATER, "ppt", "%") or share_of_air(text) or _temperature_scale(text):
        return True
    return any(map(str.isalpha, text)) and bool(words_of(text))


def _as_written(unit: str) -> Factors:
    """One of the program's own units, whose letter case can be trusted."""
    return [(meanings(word)[0], power) for word, power in words_of(unit) or ()]


def _either(written: str, one: str, other: str) -> CaseError:
    return CaseError(f"{quoted(written)} is ambiguous. Write '{one}' or '{other}', whichever is meant.")


def _suits_a_concentration(reading: Factors) -> bool:
    """Laboratories write UG/ML for a millilitre. Only doses, such as kg/ML and lb/MG, go with millions."""
    names = {name for name, _ in reading}
    return not names & _MEGA_VOLUMES or bool(names & {"kilogram", "pound", "gram"})


def _check_prefix(text: str, words: Factors, reading: Factors, is_concentration: bool) -> None:
    """Refuse an m or M that could as well be milli as mega, since the two are 1e9 apart."""
    names = {name for name, _ in reading}
    for word, _ in words:
        if word == "Mg" and "milligram" in names and not is_concentration:
            raise CaseError(f"{quoted(text)} may mean milligrams or tonnes. Give it in '{text.replace(word, 'kg')}'.")
        if word.lower() != "ml" or word == "mL":
            continue
        if is_concentration:
            in_doubt = word != "ml" and "gram" in names
        elif names & {"day", "year"}:
            in_doubt = word == "ml"  # a works writes ML/D or Ml/d
        elif names & {"second", "minute", "hour"}:
            # A bench writes ml/min, and a spreadsheet gives that a capital.
            in_doubt = text.isupper() or (word == "Ml" and "hour" not in names)
        else:
            in_doubt = False
        if in_doubt:
            raise _either(text, text.replace(word, "mL"), text.replace(word, "megalitres"))


def _ratio(text: str, dimension: Dimension) -> float | None:
    """Of the things that the text could mean, the one nearest to its letter case that measures this dimension."""
    words = words_of(text)
    if not words or len(words) > _MOST_WORDS:
        return None
    is_concentration = dimension.unit in (CONCENTRATION.unit, AIR_CONCENTRATION.unit)
    targets = [(size_of(_as_written(unit)), factor) for unit, factor in ((dimension.unit, 1.0), *dimension.also)]
    for names in product(*(meanings(word) for word, _ in words)):
        reading = [(name, power) for name, (_, power) in zip(names, words, strict=True)]
        size = size_of(reading)
        for target, factor in targets:
            if size.powers == target.powers and (not is_concentration or _suits_a_concentration(reading)):
                _check_prefix(text, words, reading, is_concentration)
                return float(size.factor / target.factor) * factor
    return None


def _scale_and_offset(text: str, dimension: Dimension) -> tuple[float, float] | None:
    if dimension is TEMPERATURE:
        return _temperature_scale(text)
    if not dimension.unit:
        scale = _PLAIN.get(text.replace(" ", "").lower())
    elif named := dict(dimension.named).get(re.sub(r"[()]", "", text.lower())):
        scale = named
    elif dimension.unit == CONCENTRATION.unit:
        counted = dimension.as_carbonate if "caco3" in text.lower() else 1.0
        text = _COUNTED_AS.sub("", text)
        if not counted:
            raise CaseError(f"cannot be counted as CaCO3. Give the chemical's own mass, like {dimension.example}.")
        if text.lower() == "ppt":  # per trillion to a chemist, per thousand to one who measures salt
            raise _either(text, "ng/L", "g/L")
        scale = _IN_WATER.get(text.lower()) or _ratio(text, dimension)
        scale = scale and scale * counted
    else:
        scale = _ratio(text, dimension)
    if scale is None:
        return None
    return scale, 0.0


def _hint(text: str, dimension: Dimension) -> str:
    """The nearest usual unit, among those that would be accepted here, unless the number would be wrong in it."""
    if counted := _OTHERWISE_COUNTED.search(text):
        return f"desorb cannot count it as {counted[1]}. Convert the number to the basis that the reference gives. "
    if _CONDUCTIVITY.fullmatch(text):
        return "That is a conductivity. "
    hint = suggest(text, [unit for unit in _USUAL.split() if _scale_and_offset(unit, dimension)])
    return f"{hint} " if hint.startswith("Did") else ""


@lru_cache(maxsize=1024)
def conversion(written: str, dimension: Dimension) -> tuple[float, float]:
    """The scale and offset that take a number in a written unit to the dimension's own."""
    text = _plain(written)
    example = f"Write it like {dimension.example}."
    if found := _scale_and_offset(text, dimension):
        return found
    if dimension is AIR_CONCENTRATION and share_of_air(text):
        raise CaseError(f"{quoted(written)} is by volume, and here the level is needed by mass. {example}")
    if is_unit(text):
        raise CaseError(f"{quoted(written)} is no unit of {dimension.name}. {example}")
    raise CaseError(f"unknown unit {quoted(written)}. {_hint(text, dimension)}{example}")


def converted(number: float, scale: float, offset: float) -> float:
    """Fourteen figures drop the conversion's own rounding, so that 1 mg/L is exactly 1000 ug/L."""
    if (scale, offset) == (1, 0):
        return number
    return float(f"{number * scale + offset:.14g}")


def number_and_unit(raw: object, example: str) -> tuple[float, str]:
    """A value taken apart into its finite number and whatever follows it."""
    if isinstance(raw, BatchQuantity):
        return cast(float, raw.numbers), raw.unit
    if not isinstance(raw, str | float):
        raw = native(raw)
    if isinstance(raw, numbers.Real) and not isinstance(raw, bool):
        number: Any = raw
        if not abs(number) < 1e300:
            raise CaseError(f"{quoted(raw)} is not a finite number. Write it like {example}.")
        return float(number), ""
    text = ""
    if isinstance(raw, str) and len(raw) <= MOST_CHARACTERS:
        text = tidy(raw)
    match = NUMERAL.match(text)
    if not match:
        raise CaseError(f"expected a finite number, not {quoted(raw)}. Write it like {example}.")
    return read_numeral(match[0]), text[match.end() :].strip()


def read_quantity(raw: object, dimension: Dimension, plain_is_si: bool = False) -> float:
    """A value in the dimension's own unit.

    >>> from desorb.core.dimensions import FLOW
    >>> round(read_quantity("1 MGD", FLOW), 6), round(read_quantity("68 °F", TEMPERATURE), 2)
    (0.043813, 293.15)
    """
    number, unit = number_and_unit(raw, dimension.example)
    if not unit:
        # Zero needs no unit, except on a temperature scale.
        if dimension.bare is None and (plain_is_si or (number == 0 and dimension is not TEMPERATURE)):
            return number
        if dimension.bare is None:
            raise CaseError(f"{quoted(raw)} needs a unit of {dimension.name}. Write it like {dimension.example}.")
        unit = dimension.bare
    scale, offset = conversion(unit, dimension)
    value = number
    if (scale, offset) != (1, 0):
        value = elementwise(converted, number, scale, offset)
    if not is_finite(value):
        raise CaseError(f"{quoted(raw)} is too large. Write it like {dimension.example}.")
    return value


def write_quantity(value: float, dimension: Dimension) -> str | float:
    """A value as a case file would hold it, to the last digit."""
    if not dimension.unit:
        return value
    return f"{value!r} {dimension.unit}"


@lru_cache(maxsize=64)
def pyomo_unit(dimension: Dimension) -> Any:
    """The dimension's unit as Pyomo knows it, or None for plain numbers and angles."""
    from pyomo.core.base.units_container import units  # only models need Pyomo, and it is slow to import

    if dimension is TEMPERATURE:
        return units.K
    if dimension.unit in ("", "deg"):
        return None
    in_pint: Any = math.prod(units.pint_registry.Unit(name) ** power for name, power in _as_written(dimension.unit))
    return units.get_units(math.prod(getattr(units, name) ** power for name, power in (1 * in_pint).unit_items()))
