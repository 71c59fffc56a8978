"""A user's .inp file, read into lines of words that are safe to hand to the engine."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from pathlib import Path

from desorb.core.code_pages import foreign_text, from_windows_1252
from desorb.core.errors import CaseError, quoted, suggest
from desorb.core.files import check_reach, decode, read_bytes
from desorb.networks.sections import NO_BEARING, USED, Line, Sections, account_for

MOST_BYTES = 64 * 1024**2
MOST_NODES = 50_000
_LONGEST_WORD = 200
_LONGEST_NAME = 31  # that the engine takes
_KNOWN = (*USED, *NO_BEARING, "ROUGHNESS")  # EPANET knows the last, and reads none of it
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f]")
_HEADING = re.compile(r'"? *\[ *([A-Za-z][\w -]*?) *\]')
_WORD = re.compile(r'"([^"]*)"?|[^ "]+')
_NUMBER = re.compile(r"[-+.\d][-+.\deE]*")
_ALIAS = re.compile(r"~\d+~")


@dataclass(frozen=True, eq=False)
class InpFile:
    name: str
    sections: Sections  # the lines that are used
    unread: list[Line]  # of an unknown section, only the first
    aliases: dict[str, str]  # the engine's ASCII names, and the user's for them
    digest: str
    is_code_page_guessed: bool  # so its names may be misspelt

    def in_own_words(self, text: str) -> str:
        if not self.aliases:
            return text
        return _ALIAS.sub(lambda found: self.aliases.get(found[0], found[0]), text)

    def ids(self, section: str) -> list[str]:
        return [self.in_own_words(line.words[0]) for line in self.sections[section]]

    def option(self, key: str) -> tuple[str, ...]:
        """The words that follow it, the last time that it is given."""
        given = [line.words[1:] for line in self.sections["OPTIONS"] if line.starts(key) and line.words[1:]]
        return given[-1] if given else ()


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


def _section_named(heading: str, name: str, number: int) -> str:
    section = heading.upper()
    if section not in _KNOWN and get_close_matches(section, _KNOWN, cutoff=0.85):
        problem = f"EPANET has no section {quoted(f'[{heading}]')}. {suggest(section, _KNOWN)}"
        raise CaseError(problem, file=name, line=number)
    return section


def _lines(text: str, name: str) -> Iterator[tuple[str, int, str]]:
    """The section, number and text of each line that could matter. Those outside any section have a blank one."""
    section = ""
    has_ended = False
    for number, whole in enumerate(text.split("\n"), 1):
        line = _CONTROL_CHARACTERS.sub(" ", whole.partition(";")[0]).strip(" ")
        heading = _HEADING.match(line)
        is_prose = section == "TITLE" and not (heading and heading[1].upper() in (*_KNOWN, "END"))
        if not line or is_prose:
            continue
        if heading and heading[1].upper() == "END":
            has_ended = True
        elif heading:
            section = _section_named(heading[1], name, number)
        elif section in NO_BEARING:
            continue
        elif has_ended:
            yield "END", number, line
        elif section in USED and line.lstrip('" ').startswith("["):
            raise CaseError(f"{quoted(line)} is no section's heading. Mend the line.", file=name, line=number)
        else:
            yield section, number, line


def _check_line(section: str, line: Line, text: str, name: str) -> None:
    if section not in USED:
        return
    if len(line.words) < USED[section].least:
        problem = f"{quoted(text)} has {len(line.words)} values, and a line of [{section}] needs {USED[section].least}."
        raise CaseError(f"{problem} Add the rest.", file=name, line=line.number)
    if max(map(len, text.split(" "))) > _LONGEST_WORD:
        raise CaseError(f"{quoted(text)} is too long for EPANET. Mend the line.", file=name, line=line.number)


@lru_cache(maxsize=4)
def _parsed(content: bytes, name: str, encoding: str | None) -> InpFile:
    text, is_known = _text(content, name, encoding)
    names: dict[str, str] = {}

    def for_the_engine(found: re.Match[str]) -> str:
        """It counts a name's length in bytes, and garbles what follows a name in quotes."""
        word = found[0] if found[1] is None else found[1]
        is_short = len(word) <= _LONGEST_NAME or _NUMBER.fullmatch(word)
        if word and word.isascii() and " " not in word and is_short:
            return word
        return names.setdefault(word, f"~{len(names)}~")

    written: dict[str, list[Line]] = {}
    for section, number, words in _lines(text, name):
        line = Line(number, tuple(map(for_the_engine, _WORD.finditer(words))))
        _check_line(section, line, words, name)
        written.setdefault(section, []).append(line)
    sections, unread = account_for(written)
    if not 0 < len(sections["JUNCTIONS"]) <= MOST_NODES:
        problem = f"must have 1 to {MOST_NODES:,} junctions, and has {len(sections['JUNCTIONS']):,}."
        raise CaseError(f"{problem} Name an EPANET .inp file, or skeletonise the model.", file=name)
    aliases = {alias: word for word, alias in names.items()}
    digest = hashlib.sha256(repr((name, sections, unread, aliases)).encode()).hexdigest()
    is_guessed = not is_known and not "".join(names).isascii()
    return InpFile(name, sections, unread, aliases, digest, is_guessed)


@lru_cache(maxsize=4)
def _as_last_saved(name: str, encoding: str | None, stamp: object) -> InpFile:
    return _parsed(read_bytes(Path(name), MOST_BYTES), name, encoding)


def read_inp(name: str, encoding: str | None = None) -> InpFile:
    check_reach(Path(name))
    try:
        state = Path(name).stat()
    except (OSError, ValueError):
        return _parsed(read_bytes(Path(name), MOST_BYTES), name, encoding)  # which says what is wrong
    return _as_last_saved(name, encoding, (state.st_mtime_ns, state.st_ctime_ns, state.st_size, state.st_ino))
