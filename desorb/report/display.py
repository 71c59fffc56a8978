"""Result keys as labels, and their values in SI or US customary units."""

import math
import re
from collections.abc import Iterable, Mapping
from copy import copy
from typing import Any

from desorb.core.dimensions import BECQUEREL
from desorb.core.measures import USUAL_DENSITY, Measure, Measures, kind_of_key
from desorb.core.numerals import rounded_to, significant
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import PHRASES, Key
from desorb.diagnostics.grouping import listed_under
from desorb.diagnostics.worded import message_of
from desorb.diagnostics.wording import Wording
from desorb.properties.compounds import RADON
from desorb.properties.stream_properties import STREAM_PROPERTIES

_WORDS = {
    "air to water": "air-to-water ratio",
    "gas to liquid": "gas-to-liquid ratio",
    "unit air to water": "unit air-to-water ratio",
    "henry": "Henry constant",
    "kla": "KLa",
    "htu": "HTU",
    "ntu": "NTU",
    "hog": "HOG",
    "nog": "NOG",
    "toc": "TOC",
    "tds": "TDS",
    "thm": "THM",
    "uv254": "UV254",
    "lraa": "running annual average",
    "oel": "operational evaluation level",
}


def _label(name: str) -> str:
    words = name.replace("_", " ")
    if words in _WORDS:
        return _WORDS[words]
    return " ".join(_WORDS.get(word, word).removesuffix(" constant") for word in words.split())


class Size(float):
    """An exact size that is read as that of the rounded design. It stays one through a change of units."""

    printed: float
    side: int
    figures: int

    def __new__(cls, exact: float, printed: float, side: int, figures: int) -> "Size":
        size = super().__new__(cls, exact)
        size.printed = printed
        size.side = side
        size.figures = figures
        return size

    def __mul__(self, scale: float) -> "Size":
        return Size(float(self) * scale, self.printed * scale, self.side, self.figures)

    __rmul__ = __mul__

    def __add__(self, offset: float) -> "Size":
        return Size(float(self) + offset, self.printed + offset, self.side, self.figures)

    def __reduce__(self) -> tuple[type, tuple[float]]:
        return float, (float(self),)


class Display(Measures):
    def __init__(self, system: str = "SI", water_density: float = USUAL_DENSITY) -> None:
        super().__init__(system, water_density)
        self._is_of_radon = False

    @property
    def wording(self) -> Wording:
        return Wording(self)

    def sentences(self, diagnostics: Iterable[Diagnostic], key: Key) -> list[str]:
        return list(map(self.wording.sentence, listed_under(diagnostics, key)))

    def message(self, diagnostics: Iterable[Diagnostic]) -> str:
        return message_of(diagnostics, self.wording)

    def value_of(self, row: Mapping[str, Any]) -> str:
        """Of an assumption or a setting."""
        if "statement" in row and row["statement"]["code"] in PHRASES:  # a plug-in's may be unknown
            return self.wording.phrase(row["statement"])
        return row["value"]

    def of_solute(self, solute: object) -> "Display":
        """For levels that are all of one solute. Results hold radon's mass, and people know only its activity."""
        other = copy(self)
        other._is_of_radon = solute == RADON
        return other

    def split(self, key: str) -> tuple[str, Measure]:
        """A key's label and its measure."""
        kind = kind_of_key(key)
        for added in STREAM_PROPERTIES.values():
            # A plug-in's own unit may end as one of desorb's does: S/m is no length.
            if key == added.key and kind.unit != added.dimension.unit:
                return _label(added.name), Measure(added.dimension.unit)
        measure = self.for_kind(kind)
        if self._is_of_radon and kind.name == "concentration":
            activity = self.measure("_Bq_per_L")
            measure = Measure(activity.unit, activity.scale / BECQUEREL)
        return _label(key.removesuffix(kind.ending)), measure

    def measure(self, key: str) -> Measure:
        return self.split(key)[1]

    def header(self, key: str, label: str = "") -> str:
        own, measure = self.split(key)
        label = label or own
        if measure.unit:
            return f"{label} [{measure.unit}]"
        return label

    def text(self, key: str, value: object) -> str:
        measure = self.measure(key)
        return f"{shown(measure.of(value))} {measure.unit}".strip()


def shown(value: object) -> str:
    """A cell for reading: three significant figures."""
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Size):
        return rounded_to(value.printed, value.side, value.figures)
    if isinstance(value, float):
        return significant(value) if math.isfinite(value) else "–"
    if isinstance(value, int) and abs(value) > 9999:
        return f"{value:,}"
    return printable(str(value))


def printable(text: str) -> str:
    """Users' text without the control characters that terminals obey and XML forbids."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]", " ", text)


def joined(words: Iterable[str], last: str = "and") -> str:
    """`a, b and c`"""
    listed = list(words)
    if len(listed) > 1:
        return f"{', '.join(listed[:-1])} {last} {listed[-1]}"
    return "".join(listed)


def money(amount: float, currency: str) -> str:
    if amount >= 1e6:
        return f"{currency} {significant(amount / 1e6)} million"
    return f"{currency} {significant(amount)}"
