"""The account of an EPANET file: each line is used, is known to have no bearing on the answer, or is left unread."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple


class Line(NamedTuple):
    number: int
    words: tuple[str, ...]

    @property
    def text(self) -> str:
        return " ".join(self.words)

    def starts(self, pattern: str) -> bool:
        """EPANET knows a keyword by its first letters, in either case."""
        return bool(re.match(pattern, self.text, re.IGNORECASE))


Sections = Mapping[str, Sequence[Line]]


class Shape(NamedTuple):
    """The fewest and the most words of a line."""

    least: int = 1
    most: int | None = None


# In an order in which each section names only what an earlier one has defined, as the engine needs.
USED = {
    "OPTIONS": Shape(),
    "TIMES": Shape(),
    "PATTERNS": Shape(),
    "CURVES": Shape(3, 4),
    "JUNCTIONS": Shape(1, 4),
    "RESERVOIRS": Shape(2, 9),
    "TANKS": Shape(2, 9),
    "PIPES": Shape(6, 8),
    "PUMPS": Shape(4, 11),
    "VALVES": Shape(6, 8),
    "DEMANDS": Shape(2),  # a category's name may follow
    "EMITTERS": Shape(2, 2),
    "LEAKAGE": Shape(3, 3),
    "STATUS": Shape(2, 3),
    "CONTROLS": Shape(6, 9),
    "RULES": Shape(),
    "MIXING": Shape(1, 3),
    "REACTIONS": Shape(1, 4),
    "SOURCES": Shape(1, 4),
    "COORDINATES": Shape(),
}
# [QUALITY] is the water at the start, which a run outlasts.
NO_BEARING = ("TITLE", "QUALITY", "ENERGY", "REPORT", "VERTICES", "LABELS", "BACKDROP", "TAGS")
NODES = ("JUNCTIONS", "RESERVOIRS", "TANKS")

_USED_KEYS = {
    "OPTIONS": r"UNIT|PRESSURE|HEADL|VISC|DIFF|SPEC|TRIAL|ACCU|HEADERROR|FLOWCHANGE|UNBA|PATT|QUAL|MINI|REQ|[HQ]TOL"
    r"|CHECKFREQ|MAXCHECK|DAMPLIMIT|DEMAND\S* (MULT|MODEL)|EMIT\S* EXP",
    "TIMES": r"DURA|HYDR|RULE|STAR|PATT\S* (TIME|STAR)|REPO\S* TIME",
}
# desorb sets its own quality step and tolerances, reports nothing, and lets no emitter draw water in.
_KEYS_WITH_NO_BEARING = {
    "OPTIONS": r"MAP|VERI|SEGM|TOLE|RQTOL|BACK|EMIT\S* BACK|HYDR\S* SAVE",
    "TIMES": r"QUAL|STAT|MINI|REPO\S* STAR",
}


class _Names:
    """The engine passes over a line on an element of the wrong kind, and says nothing."""

    def __init__(self, sections: Sections) -> None:
        def names(*some: str) -> set[str]:
            return {line.words[0] for section in some for line in sections.get(section, ())}

        self.pipes = names("PIPES")
        self.storage = names("RESERVOIRS", "TANKS")
        self.nodes = names(*NODES)
        self.patterns = names("PATTERNS")

    def is_reaction(self, line: Line) -> bool:
        if len(line.words) < 3:
            return False
        is_range = len(line.words) == 4
        if line.starts("BULK|WALL"):
            return is_range or line.words[1] in self.pipes
        if line.starts("TANK"):
            return is_range or line.words[1] in self.storage
        return line.starts(r"ORDER\S* (BULK|WALL|TANK)|GLOB\S* (BULK|WALL)|LIMIT|ROUG")

    def is_source(self, line: Line) -> bool:
        node, *rest = line.words
        if line.starts(r"\S+ (CONCEN|MASS|SETPOINT|FLOWPACED)"):
            rest = rest[1:]
        has_pattern = len(rest) == 1 or (len(rest) == 2 and rest[1] in {"*", *self.patterns})
        return node in self.nodes and has_pattern

    def is_understood(self, section: str, line: Line) -> bool:
        if section in _USED_KEYS:
            return line.starts(_USED_KEYS[section])
        if section == "REACTIONS":
            return self.is_reaction(line)
        if section == "SOURCES":
            return self.is_source(line)
        if section in ("DEMANDS", "EMITTERS"):
            return line.words[0] not in self.storage or not _has_a_number_above_zero(line)
        if section == "PATTERNS":
            return len(line.words) > 1
        return True


def _has_a_number_above_zero(line: Line) -> bool:
    return bool(re.search("[1-9]", line.words[1]))


def _kept(section: str, lines: Sequence[Line], names: _Names, unread: list[Line]) -> Iterator[Line]:
    most = USED[section].most
    for line in lines:
        if section in _KEYS_WITH_NO_BEARING and line.starts(_KEYS_WITH_NO_BEARING[section]):
            continue
        if not names.is_understood(section, line):
            unread.append(line)
            continue
        if most and len(line.words) > most:
            unread.append(line)
        yield Line(line.number, line.words[:most])


def account_for(sections: Sections) -> tuple[Sections, list[Line]]:
    """The lines that are used, by section, and those that are unread in whole or in part."""
    names = _Names(sections)
    unread = [line for section, lines in sections.items() if section not in USED for line in lines[:1]]
    used = {section: tuple(_kept(section, sections.get(section, ()), names, unread)) for section in USED}
    return used, sorted(unread)
