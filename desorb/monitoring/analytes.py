"""Analytes by the names that laboratories give them, and the sums that regulations make of them."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache

from desorb.core.words import plain, words
from desorb.properties import names
from desorb.properties.compounds import ACIDS, HAA5, THMS, TTHM, catalogue
from desorb.properties.names import SOLVENTS, TOTALS, listed
from desorb.properties.regulations import REGULATIONS, Rule
from desorb.tables.table import name_and_unit

_ANOTHER_THING = re.compile(r"surr|potenti|thmfp|haafp|\bfp\b|\bd ?\d|13 ?c\b|lraa|\braa\b|\boel\b|\bmcl\b|limit")
_PLURAL_OF_ACRONYM = re.compile(r"(?<=[A-Z]{2})s\b")
_WIDER_SUM = re.compile(r"haa[69]")
_FAMILIES = {
    TTHM: r"trih?alo|\bt?thms?\b",
    HAA5: r"h?aloac|halogenessig|\bt?haas?\b",
    SOLVENTS: r"^(?=.*\b(tri\b|tce|tri\w*et(h?[yi]l)?h?en))(?=.*\b(tetra\b|per\b|pce|tetra\w*et(h?[yi]l)?h?en))",
    "cis-1,2-dichloroethylene": r"^(total |[cez] )?1 2 (dce|dich?loro?et(h?[yi]l)?h?en)",  # both isomers together
    # With no locants, the isomer with the lowest limit.
    "1,1-dichloroethylene": r"^(total )?(dce|dichloroeth(yl)?enes?)( total)?$",
    "1,2-dichloroethane": r"^(total )?(dca|dichloroethanes?)( total)?$",
    "1,1,2-trichloroethane": r"^(total )?(tca|trichloroethanes?)( total)?$",
    "1,4-dichlorobenzene": r"^(total )?(dcb|dichlorobenzenes?)( total)?$",
    "1,2,4-trichlorobenzene": r"^(total )?(tcb|trichlorobenzenes?)( total)?$",
    "1,2-dichloropropane": r"^dichloropropanes?$",
    "vinyl chloride": r"^ch?lor\w+ d[ei] vin[iy]l",
}


@lru_cache(maxsize=8192)
def analyte(written: str) -> tuple[str | None, str]:
    """The analyte that a header or cell names, if desorb knows it, and any unit stated beside it."""
    if name := names.listed(written):  # whole, since the "(m)" of a xylene is no unit
        return name, ""
    name, unit = name_and_unit(written)
    # Brazil's SISAGUA writes the limit after the name, in the unit of the results: "... - VMP: 0,1 mg/L".
    return names.resolved(name.partition(" - VMP")[0]), unit


def _sound(name: str) -> tuple[str, str, str]:
    """The same for a name in most European spellings: trichloroethylene, tricloroetilene, trichlooretheen."""
    isomer, digits, letters = names.key_of(name)
    letters = re.sub(r"(total[ei]?s?|tota(is|ux|al))$", "", letters).translate(str.maketrans("ykz", "icc", "h"))
    letters = re.sub(r"(.)\1", r"\1", letters).replace("etilen", "eten").replace("cloro", "clor")
    return isomer, digits, re.sub("[aeiou]?s?$", "", letters)


@cache
def _by_sound() -> dict[tuple[str, str, str], str]:
    return {
        _sound(f"{isomer} {digits} {letters}"): name
        for (isomer, digits, letters), name in names.by_key().items()
        if len(letters) > 6
    }


def resembled(written: str) -> str | None:
    """The analyte that an unknown name might be: one that it starts with, mistypes, or is a total of."""
    name = name_and_unit(written)[0][:200]
    spaced = " ".join(words(_PLURAL_OF_ACRONYM.sub("", name)))
    if _ANOTHER_THING.search(spaced):
        return None
    ends = [separator.start() for separator in re.finditer(r"[ _(\[/:;]", name)]
    for end in reversed(ends):
        is_derivative = re.search(r"\d[,-]|yl\b|o-?$", name[end:].lower())  # as in "Benzene, 1,2,4-trimethyl-"
        if not is_derivative and (found := names.listed(name[:end])):
            return found
    for bracketed in names.BRACKETS.findall(name):
        if found := names.listed(bracketed):
            return found
    if found := names.mistyped(name, [*catalogue(), TTHM, HAA5, *ACIDS]):
        return found
    families = (family for family, pattern in _FAMILIES.items() if re.search(pattern, spaced))
    return _by_sound().get(_sound(names.BRACKETS.sub("", name))) or next(families, None)


def is_wider_sum(written: str) -> bool:
    """HAA6 and HAA9 hold HAA5 and more, so they matter only where HAA5 itself is not given."""
    return bool(_WIDER_SUM.search(plain(written)))


def total_for(rule: Rule) -> str | None:
    """The figure that a laboratory may report in place of a rule's members."""
    if rule.name in TOTALS:
        return rule.name
    if rule.weights.keys() == set(THMS):
        return TTHM
    return None


def members_of(rule: Rule) -> dict[str, float]:
    """What a rule adds up, each with its weight."""
    if total := total_for(rule):
        return {name: rule.weights.get(name, 1) for name in TOTALS[total]}
    return dict(rule.weights)


def analytes_of(rule: Rule) -> list[str]:
    members = list(members_of(rule))
    if total := total_for(rule):
        members.append(total)
    return members


@cache
def regulated_anywhere() -> frozenset[str]:
    regulated: set[str] = set()
    for regulation in REGULATIONS.values():
        for rule in regulation.rules:
            regulated.update(analytes_of(rule))
    return frozenset(regulated)


def analytes_named(titles: Iterable[str]) -> set[str]:
    named = set()
    for title in titles:
        parts = re.split(r"[\s_:;()]+", title)
        for count in (4, 3, 2, 1):
            phrases = (" ".join(parts[at : at + count]).strip(" ,-") for at in range(len(parts) - count + 1))
            named |= {name for phrase in phrases if len(phrase) > 2 and (name := listed(phrase))}
    return named
