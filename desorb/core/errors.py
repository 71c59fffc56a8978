"""The error for bad input, and the wording helpers that go with it."""

from collections.abc import Iterable
from difflib import get_close_matches
from unicodedata import normalize

KeyPath = tuple[str | int, ...]


class CaseError(ValueError):
    """Bad input. The text names the file, the place and the fix.

    Args:
        problem: What is wrong, and the fix.
        path: The keys that lead to the place.
        file: The file's name.
        line: Its line.
    """

    def __init__(self, problem: str, path: KeyPath = (), file: str = "", line: int | None = None) -> None:
        super().__init__(problem, path, file, line)
        self.problem = problem
        self.path = path
        self.file = file
        self.line = line

    def __str__(self) -> str:
        line = f"line {self.line}" if self.line else ""
        keys = ".".join(map(str, self.path))
        place = ", ".join(part for part in (self.file, line, keys) if part)
        if not place:
            return self.problem
        return f"{place}: {self.problem}"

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
    if len(listed) > 16:
        return f"Choose from: {', '.join(listed[:16])}, ..."
    return f"Choose from: {', '.join(listed)}."


def quoted(raw: object) -> str:
    """A user's value, short enough for a message."""
    if raw is None:
        return "nothing"
    if isinstance(raw, dict):
        return "a mapping"
    if isinstance(raw, list | tuple):
        return "a list"
    if isinstance(raw, int) and raw.bit_length() > 200:
        return "a huge number"
    text = f"'{raw}'"
    if len(text) > 62:
        return text[:58] + "...'"
    return text


def spelling(name: object) -> str:
    """A name without case, spaces or punctuation, for matching."""
    return "".join(letter for letter in normalize("NFKC", str(name)).casefold() if letter.isalnum())


def a_few(names: Iterable[str], most: int = 5) -> str:
    """
    >>> a_few("abcd", 2)
    'a, b and 2 more'
    """
    listed = list(names)
    shown = ", ".join(listed[:most])
    if len(listed) > most:
        return f"{shown} and {len(listed) - most:,} more"
    return shown
