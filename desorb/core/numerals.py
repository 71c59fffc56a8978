"""Numbers as people type them, and as they like to read them."""

import math
import re
import unicodedata
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context

from desorb.core.errors import CaseError, quoted

_DIGITS = r"(?:\d{1,3}(?:[ ']\d{3})+(?!\d)|\d|(?=[.,]\d))[\d_.,]*"
_TIMES = r" ?[xX×*·⋅] ?"
_TEN_TO = r"10(?:\^|\*\*)"
_POWER = rf"{_TEN_TO}[+-]?\d{{1,4}}(?![.,]?\d)"
NUMERAL = re.compile(rf"[+-]?(?:{_POWER}|{_DIGITS}(?:[eE][+-]?\d{{1,4}}|{_TIMES}{_POWER})?)", re.ASCII)
_RAISED = re.compile(r"(?<=[0-9])(?=[⁺⁻]?[⁰¹²³⁴-⁹])")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_LOOKALIKES = str.maketrans({"º": "°", "˚": "°", "−": "-", "–": "-", "’": "'", "\u200b": None, "\ufeff": None})


def tidy(text: str) -> str:
    """Text with look-alike characters made plain and runs of white space made one space.

    >>> tidy("10⁴  m³/d")
    '10^4 m3/d'
    """
    if not text.isascii():
        text = _RAISED.sub("^", text)  # or a power, or a footnote's mark, would become one more digit
        text = unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)).translate(_LOOKALIKES)
    return " ".join(text.split())


def _with_exponent(numeral: str) -> str:
    """2 x 10^3 as 2e3, and 10^3 as 1e3."""
    if "^" not in numeral and "*" not in numeral:
        return numeral
    return re.sub(_TEN_TO, "1e", re.sub(_TIMES + _TEN_TO, "e", numeral))


def decimal_mark(numeral: str) -> str | None:
    """The decimal mark that a numeral proves, or None for the likes of 12, 1,234 and 1.234."""
    numeral = _with_exponent(numeral)
    digits = re.split("[eE]", numeral)[0]
    marks = [letter for letter in digits if letter in ".,"]
    if len(set(marks)) == 2:
        return marks[-1]
    if len(marks) > 1:
        return "," if marks[0] == "." else "."
    if marks and (digits != numeral or not _GROUPED[marks[0]].fullmatch(digits)):
        return marks[0]
    return None


def read_numeral(numeral: str, mark: str | None = None) -> float:
    """A numeral as a finite float. `mark` settles 1,234; a lone point is otherwise a decimal point."""
    proven = decimal_mark(numeral)
    if not (proven or mark) and "," in numeral:
        raise CaseError(
            f"'{numeral}' is ambiguous: its comma may group thousands or mark decimals. "
            f"Write {numeral.replace(',', '')} or {numeral.replace(',', '.')}."
        )
    mark = proven or mark or "."
    group = "," if mark == "." else "."
    whole, point, rest = re.sub("[ _']", "", _with_exponent(numeral)).partition(mark)
    if _GROUPED[group].fullmatch(whole):
        whole = whole.replace(group, "")
    try:
        number = float(whole + ("." + rest if point else "")) if group not in whole else math.nan
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise CaseError(f"{quoted(numeral)} is not a finite number. Write it like 1234.5 or 1.2e3.")
    return number


def significant(number: float, figures: int = 3) -> str:
    """A number rounded for reading.

    >>> significant(21.6999), significant(38933044), significant(1.413e-4), significant(15.0)
    ('21.7', '38,900,000', '1.41e-04', '15')
    """
    rounded = float(f"{number:.{figures}g}")
    if rounded and not 1e-3 <= abs(rounded) < 1e12:
        return f"{number:.{figures - 1}e}"
    return f"{rounded:,.0f}" if abs(rounded) >= 10 ** (figures - 1) else f"{rounded + 0.0:,.{figures}g}"


def rounded_to(number: float, side: int, figures: int = 3) -> str:
    """As `significant`, but up for a side of 1 and down for -1.

    >>> rounded_to(24.41, 1), rounded_to(24.49, -1), rounded_to(24.40000001, 1)
    ('24.5', '24.4', '24.4')
    """
    way = {1: ROUND_CEILING, -1: ROUND_FLOOR, 0: ROUND_HALF_EVEN}[side]
    return significant(float(Context(prec=figures, rounding=way).create_decimal(f"{number:.8g}")), figures)
