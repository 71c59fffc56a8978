"""The words and clock times that stand in dates, in English, Spanish, Portuguese, French and German."""

import re
import unicodedata
from functools import lru_cache

from desorb.core.numerals import tidy

_MONTH_NAMES = [
    "january enero janeiro januar janvier janner jaenner",
    "february febrero fevereiro februar fevrier feber",
    "march marzo marco marz maerz mrz mars",
    "april abril avril",
    "may mayo maio mai",
    "june junio junho juni juin",
    "july julio julho juli juillet",
    "august agosto aout",
    "september septiembre setiembre setembro septembre",
    "october octubre outubro oktober octobre",
    "november noviembre novembro novembre",
    "december diciembre dezembro dezember decembre",
]
_FILLERS = ("st", "nd", "rd", "th", "of", "de", "del", "er", "den", "le")
_WEEKDAY = re.compile(
    r"(?i)^((mon|tue|wed|thu|fri|sat|sun)[a-z]*|lunes|martes|miercoles|jueves|viernes|sabado|domingo"
    r"|(segunda|terca|quarta|quinta|sexta)(-feira)?|(lun|mar|mercre|jeu|vendre|same)di|dimanche"
    r"|(diens|donners|frei|sams|sonn)tag|mittwoch)\.?,? "
)
_BEFORE_TIME = r"(?:(?<=\d)[T_]|(?<=\d{4}):|[ ,]+(?:(?:at|a|as|a las|um|-) |T)?)"
_HALF_DAY = r" ?[ap]\.? ?m\.?"
_CLOCK = rf"\d{{1,2}}(?::\d\d(?::\d\d(?:[.,:]\d+)?)?|h(?:\d\d)?|(?={_HALF_DAY}))"
# Times without a colon, as in 14-FEB-24 09.30.00 and 20240214T0930, could be dates if they stood alone.
_BARE_CLOCK = r"(?<=\d)(?: \d{1,2}\.\d\d\.\d\d(?:[.,]\d+)?|T\d{4}(?:\d\d)?)"
_ZONE = r"(?: ?(?:Z|UTC|[A-Z]{1,3}[TZ]))?(?: ?[+-]\d{1,2}(?::?\d\d)?)?(?: ?\[[\w/]+\])?"
_TIME = re.compile(
    rf"(?i)(?:{_BEFORE_TIME}{_CLOCK}|{_BARE_CLOCK})(?:{_HALF_DAY}| ?h(?:rs?)?| Uhr)?{_ZONE}(?=$| \d{{4}}$)"
)
_ZONE_ALONE = re.compile(r"(?<=^\d{4}-\d\d-\d\d)(Z|[+-]\d\d:\d\d)$")


def day_part(text: str) -> str:
    """A date without its accents, weekday, time and zone. The day stays the one that was written.

    >>> day_part("miércoles, 14 de febrero de 2024 23:30 GMT-3")
    '14 de febrero de 2024'
    """
    text = tidy(text[:200])[:80]
    if not text.isascii():
        text = "".join(each for each in unicodedata.normalize("NFD", text) if not unicodedata.combining(each))
    return _ZONE_ALONE.sub("", _TIME.sub("", _WEEKDAY.sub("", text)))


@lru_cache(maxsize=256)
def _month(word: str) -> int | None:
    fits = {number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split() if name.startswith(word)}
    if len(fits) == 1 and len(word) >= 3:
        return fits.pop()
    return None


def named_month(text: str) -> int | None:
    """The month, if its name is the only word of the text that says anything."""
    words = [word for word in re.findall(r"[^\W\d_]+", text.lower()) if word not in _FILLERS]
    if len(words) != 1:
        return None
    return _month(words[0])
