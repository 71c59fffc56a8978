"""The error for bad input, and the wording helpers that go with it."""

from collections.abc import Iterable
from difflib import get_close_matches
from unicodedata import normalize

KeyPath = tuple[str | int, ...]


class CaseError(ValueError):
    """Bad input. The text names the file, the place and the fix."""

    def __init__(self, problem: str, path: KeyPath = (), file: str = "", line: int | None = None) -> None:
        super().__init__(problem, path, file, line)
        self.problem = problem
        self.path = path
        self.file = file
        self.line = line

    def __str__(self) -> str:
        where = [self.file, f"line {self.line}" if self.line else "", ".".join(map(str, self.path))]
        place = ", ".join(part for part in where if part)
        return f"{place}: {self.problem}" if place else self.problem

    def under(self, *parents: str | int) -> "CaseError":
        """The same error, seen from further up the case."""
        return CaseError(self.problem, (*parents, *self.path), self.file, self.line)


def suggest(word: object, known: Iterable[str]) -> str:
    """A sentence offering the nearest known name, or else listing the names."""
    names = {name.casefold(): name for name in known}
    close = get_close_matches(str(word).casefold()[:100], names, n=1, cutoff=0.6)
    if close:
        return f"Did you mean '{names[close[0]]}'?"
    listed = list(names.values())
    if not listed:
        return "None is defined."
    return f"Choose from: {', '.join(listed[:16])}{', ...' if len(listed) > 16 else '.'}"


def quoted(raw: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(raw, dict | list | tuple):
        return "a mapping" if isinstance(raw, dict) else "a list"
    if isinstance(raw, int) and raw.bit_length() > 200:
        return "a huge number"
    text = "nothing" if raw is None else f"'{raw}'"
    return text if len(text) <= 62 else text[:58] + "...'"


def spelling(name: object) -> str:
    """A name without case, spaces or punctuation, for matching."""
    return "".join(letter for letter in normalize("NFKC", str(name)).casefold() if letter.isalnum())


def a_few(names: Iterable[str], most: int = 5) -> str:
    """
    >>> a_few("abcd", 2)
    'a, b and 2 more'
    """
    listed = list(names)
    return ", ".join(listed[:most]) + (f" and {len(listed) - most:,} more" if listed[most:] else "")
