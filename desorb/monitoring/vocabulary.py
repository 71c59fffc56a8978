"""What laboratories call their columns, their analytes and their kinds of row. The words are in data/."""

import re
from functools import cache

from desorb.core.words import plain, words
from desorb.properties.data_files import table

QUALITY_CONTROL = "quality control"
DUPLICATE = "duplicate"
RAW = "raw water"
REJECTED = "rejected"
SPECIAL = "special sample"
EXTRA = (DUPLICATE, SPECIAL)  # true samples of the water, which do not count toward compliance
SET_ASIDE = (QUALITY_CONTROL, REJECTED, RAW, *EXTRA)


def _listed(name: str) -> tuple[dict[str, str], ...]:
    return table(name, "desorb.monitoring")


@cache
def _headers() -> dict[str, tuple[str, int]]:
    found: dict[str, tuple[str, int]] = {}
    for row in _listed("headers"):
        for header in (*row["headers"].split(";"), row["role"]):
            found.setdefault(plain(header), (row["role"], len(found)))
    return found


def ranked_role_of(header: str) -> tuple[str, int] | None:
    """The part that a header names, and its rank: where two columns could play a part, the lower rank does."""
    return _headers().get(plain(header))


def role_of(header: str) -> str | None:
    found = ranked_role_of(header)
    return found[0] if found else None


@cache
def _asides() -> set[str]:
    return {plain(word) for row in _listed("asides") for word in row["words"].split(";")}


def is_aside(header: str) -> bool:
    """Whether a header is about the analysis or the conditions, and so names no site."""
    return not _asides().isdisjoint(words(header))


def is_generic_sheet_name(name: str) -> bool:
    """Such as Sheet1 or Results, which names no site."""
    return bool(re.fullmatch(r"(sheet|tabelle|feuil|hoja|planilha|table|data|results?|lab|page)*\d*", plain(name)))


def is_comment(header: str) -> bool:
    return plain(header).startswith(("comment", "note", "remark", "coment", "observa", "bemerk"))


@cache
def _values() -> dict[tuple[str, str], str]:
    return {
        (row["column"], plain(value)): row["meaning"] for row in _listed("values") for value in row["values"].split(";")
    }


def _sorted_words(text: str) -> tuple[str, ...]:
    return tuple(sorted(words(text)))


@cache
def _by_words() -> dict[tuple[str, ...], str]:
    rows = (row for row in _listed("values") if row["column"] == "any" and row["meaning"] in SET_ASIDE)
    return {_sorted_words(value): row["meaning"] for row in rows for value in row["values"].split(";")}


def meaning(text: str, role: str = "any") -> str | None:
    """What a whole cell says of its row. A short code such as FB counts only in a column of the right role."""
    for sign, sense in (("<", "below"), ("≤", "below"), (">", "above"), ("≥", "above")):
        if role == "qualifier" and sign in text:
            return sense
    key = plain(text)
    if key.startswith("qualitycontrol"):  # the Water Quality Portal has a dozen kinds
        if "replicate" in key or "duplicate" in key:
            return DUPLICATE
        return QUALITY_CONTROL
    if known := _values().get((role, key)) or _values().get(("any", key)):
        return known
    if reordered := _by_words().get(_sorted_words(text)):  # Blank-Field
        return reordered
    numbered = _values().get(("any", key.rstrip("0123456789")))  # Trip Blank 2
    if numbered in SET_ASIDE:
        return numbered
    return None


@cache
def _warning_words() -> set[str]:
    values = {value for (_, value), sense in _values().items() if sense in SET_ASIDE and len(value) > 1}
    return values - {"in", "ld", "pe", "is", "sc", "sd", "bs", "bd", "fr", "lr", "sur"}


def hints_at_setting_aside(text: str) -> bool:
    """Whether free text, such as a comment or a sample's name, holds a word like "blank" or "FB"."""
    was_not_taken = len(text) > 4 and meaning(text) == "not measured" and " " in text
    return was_not_taken or not _warning_words().isdisjoint(words(text))
