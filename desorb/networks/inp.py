"""A user's .inp file as the engine gets it: ASCII, line for line, with nothing in it that names another file."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from desorb.core.code_pages import foreign_text, from_windows_1252
from desorb.core.errors import CaseError, quoted, suggest
from desorb.core.files import check_reach, decode, read_bytes

MOST_BYTES = 64 * 1024**2
MOST_NODES = 50_000
# the engine's buffers are a little longer
_LONGEST_LINE = 1000
_LONGEST_WORD = 200
_KEPT = (
    *("JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "CONTROLS", "RULES", "DEMANDS", "EMITTERS"),
    *("LEAKAGE", "PATTERNS", "CURVES", "STATUS", "ROUGHNESS", "MIXING", "TIMES", "OPTIONS", "COORDINATES"),
)
_DROPPED = ("TITLE", "SOURCES", "QUALITY", "REACTIONS", "ENERGY", "REPORT", "VERTICES", "LABELS", "BACKDROP", "TAGS")
_DROPPED_KEYS = {"OPTIONS": ("HYDR", "MAP", "VERI", "QUAL", "TOLE", "DIFF"), "TIMES": ("STAT",)}
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f]")
_WORD = re.compile(r'"([^"]*)"?|[^ "]+')
_ALIAS = re.compile(r"~\d+~")


@dataclass(frozen=True, eq=False)
class InpFile:
    name: str
    lines: tuple[str, ...]
    sections: tuple[str, ...]  # of each line; blank for a line that holds no data
    aliases: dict[str, str]  # the engine's ASCII names, and the user's for them
    digest: str
    is_code_page_guessed: bool  # so its names may be misspelt

    def in_own_words(self, text: str) -> str:
        if not self.aliases:
            return text
        return _ALIAS.sub(lambda found: self.aliases.get(found[0], found[0]), text)

    def entries(self, section: str) -> Iterator[str]:
        return (line for line, name in zip(self.lines, self.sections, strict=True) if name == section)

    def ids(self, section: str) -> list[str]:
        return [self.in_own_words(line.split()[0]) for line in self.entries(section)]

    def _numbered_lines(self) -> Iterator[tuple[int, list[str], str]]:
        """The number, the words and the section of each line that is not blank."""
        for number, (line, section) in enumerate(zip(self.lines, self.sections, strict=True), 1):
            if line:
                yield number, line.split(), section

    def _line_quoted(self, problem: str, quote: str) -> int | None:
        stated = re.search(r"\[(\w+)\] section", problem)
        numbers = [
            number
            for number, words, section in self._numbered_lines()
            if words == quote.split() and (not stated or section == stated[1])
        ]
        if not numbers:
            return None
        if "uplicate" in problem:
            return numbers[-1]
        return numbers[0]

    def _line_of_item(self, problem: str) -> int | None:
        named = re.search(r"(?:ID:?|node|link|pump|tank|curve|pattern) +(\S+)\s*$", problem, re.IGNORECASE)
        if not named:
            return None
        mentioned = [section for section in _KEPT if section[:4].lower() in problem.lower()]
        for number, words, section in self._numbered_lines():
            if section in (mentioned or _KEPT) and words[0] == named[1]:
                return number
        return None

    def error_from(self, report: str, fallback: str) -> CaseError:
        """The first fault in the engine's report, at the line that it quotes or at the item that it names."""
        faults = re.findall(r"(Error (?!200)\d+:.*)\n(.*)", report + "\n") or [(fallback, "")]
        problem, quote = faults[0]
        line = self._line_quoted(problem, quote) or self._line_of_item(problem)
        problem = " ".join(self.in_own_words(problem).split()).rstrip(":.")
        message = f"EPANET says: {problem}."
        if len(faults) > 1:
            message += f" It found {len(faults) - 1} more."
        return CaseError(f"{message} Mend the model in EPANET, and save it again.", file=self.name, line=line)


def _text(content: bytes, name: str, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its code page is known. Numbers and keywords are ASCII in all of them."""
    try:
        return decode(content, name, encoding), True
    except CaseError:
        if encoding:
            raise
        if not foreign_text(content, from_windows_1252(content)) or b"\0" in content.rstrip(b"\0"):
            problem = "is not an EPANET .inp file, which is text. In EPANET, use File, Export, Network."
            raise CaseError(problem, file=name) from None
    return decode(content, name, "cp1252"), False


def _kept_lines(text: str, name: str) -> Iterator[tuple[str, str]]:
    section = ""
    for number, whole in enumerate(text.split("\n"), 1):
        line = _CONTROL_CHARACTERS.sub(" ", whole.partition(";")[0]).strip(" ")
        first = line.replace('"', "").lstrip().upper()
        if header := re.match(r"\[ *([A-Z_]+) *\]", first):
            if header[1] == "END":
                return
            if header[1] in (*_KEPT, *_DROPPED):
                section = header[1]
            elif section != "TITLE":
                problem = f"EPANET has no section {quoted(line)}. {suggest(header[1], (*_KEPT, *_DROPPED))}"
                raise CaseError(problem, file=name, line=number)
            if section in _KEPT:
                yield f"[{section}]", ""
            else:
                yield "", ""
        elif line and section == "SOURCES":
            yield "", section
        elif section not in _KEPT or not line or first.startswith(_DROPPED_KEYS.get(section, ())):
            yield "", ""
        elif first.startswith("["):
            raise CaseError(f"{quoted(line)} is no section's heading. Mend the line.", file=name, line=number)
        elif len(line) > _LONGEST_LINE or max(map(len, line.split(" "))) > _LONGEST_WORD:
            raise CaseError(f"{quoted(line)} is too long for EPANET. Mend the line.", file=name, line=number)
        else:
            yield line, section


@lru_cache(maxsize=4)
def _cleaned(content: bytes, name: str, encoding: str | None) -> InpFile:
    text, is_known = _text(content, name, encoding)
    names: dict[str, str] = {}

    def for_the_engine(found: re.Match[str]) -> str:
        """It counts a name's length in bytes, and garbles what follows a name in quotes."""
        word = found[0] if found[1] is None else found[1]
        if word and word.isascii() and " " not in word:
            return word
        return names.setdefault(word, f"~{len(names)}~")

    kept = []
    for line, section in _kept_lines(text, name):
        if not line.isascii() or '"' in line:
            line = " ".join(map(for_the_engine, _WORD.finditer(line)))
        kept.append((line, section))
    lines = tuple(line for line, _ in kept)
    sections = tuple(section for _, section in kept)
    if not 0 < sections.count("JUNCTIONS") <= MOST_NODES:
        problem = f"must have 1 to {MOST_NODES:,} junctions, and has {sections.count('JUNCTIONS'):,}."
        raise CaseError(f"{problem} Name an EPANET .inp file, or skeletonise the model.", file=name)
    aliases = {alias: word for word, alias in names.items()}
    digest = hashlib.sha256(repr((name, lines, aliases)).encode()).hexdigest()
    return InpFile(name, lines, sections, aliases, digest, bool(names) and not is_known)


@lru_cache(maxsize=4)
def _as_last_saved(name: str, encoding: str | None, stamp: object) -> InpFile:
    return _cleaned(read_bytes(Path(name), MOST_BYTES), name, encoding)


def read_inp(name: str, encoding: str | None = None) -> InpFile:
    check_reach(Path(name))
    try:
        state = Path(name).stat()
    except (OSError, ValueError):
        return _cleaned(read_bytes(Path(name), MOST_BYTES), name, encoding)  # which says what is wrong
    return _as_last_saved(name, encoding, (state.st_mtime_ns, state.st_ctime_ns, state.st_size, state.st_ino))
