"""Analytes by the names that laboratories give them, and the sums that regulations make of them."""

import re
from functools import cache, lru_cache

from desorb.monitoring.vocabulary import plain, words
from desorb.properties.compounds import HAA5, THMS, TTHM, aliases, mistyped
from desorb.properties.data_files import table
from desorb.properties.regulations import REGULATIONS, Rule
from desorb.tables.table import name_and_unit

XYLENES = "xylenes (total)"
SOLVENTS = "trichloroethylene plus tetrachloroethylene"
ACIDS = tuple(f"{name}acetic acid" for name in ("monochloro", "dichloro", "trichloro", "monobromo", "dibromo"))
# What a laboratory may report as one figure, and its parts.
TOTALS = {
    TTHM: THMS,
    HAA5: ACIDS,
    XYLENES: ("o-xylene", "m-xylene", "p-xylene"),
    SOLVENTS: ("trichloroethylene", "tetrachloroethylene"),
}
_LANGUAGES = ("en", "es", "pt", "fr", "de")
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_CAS = re.compile(r"\(?\bCAS[ :#]*(\d{2,7}-\d\d-\d)\)?")
_INVERTED = re.compile(r"^([A-Za-z]+), (.+)-$")  # as in an index: "Ethene, trichloro-"
_SUM_OF = re.compile(r"(?i)(?:[∑Σ]|(?:suma|soma|somme|summe|sum) (?:(?:de|des|dos|der|of) )?) ?(\d )?(.+)")
_DESCRIBES = ("thm", "voc", "haa", "total", "dissolved", "calculated", "calc")  # in brackets, it names nothing new
_ANOTHER_THING = re.compile(
    r"surr|potenti|thmfp|haafp|\bfp\b|\bd ?\d|13 ?c\b|haa ?[69]|lraa|\braa\b|\boel\b|\bmcl\b|limit"
)
_FAMILIES = {
    TTHM: r"trih?alo|\bt?thms?\b",
    HAA5: r"h?aloac|halogenessig|\bt?haas?\b",
    SOLVENTS: r"^(?=.*\b(tri\b|tce|tri\w*et(h?[yi]l)?h?en))(?=.*\b(tetra\b|per\b|pce|tetra\w*et(h?[yi]l)?h?en))",
    "cis-1,2-dichloroethylene": r"^1 2 dich?loro?et(h?[yi]l)?h?en",  # both isomers together
    "vinyl chloride": r"^ch?lor\w+ d[ei] vin[iy]l",
}


def _key(name: str) -> tuple[str, str, str]:
    """The same for 1,2-dichloroethane and Dichloroéthane-1,2, wherever cis or trans stands."""
    text = plain(name)
    isomer = "".join(word for word in words(name) if word in ("cis", "trans"))
    return isomer, re.sub(r"\D", "", text), re.sub(r"\d", "", text).replace(isomer, "", 1)


@cache
def _names() -> dict[tuple[str, str, str], str]:
    listed = {name: list(ways) for name, ways in aliases(with_gases=False).items()}
    for row in table("analytes", "desorb.monitoring"):
        ways = (way for language in _LANGUAGES for way in row[language].split(";") if way)
        listed.setdefault(row["name"], [row["name"]]).extend(ways)
    return {_key(way): name for name, ways in listed.items() for way in ways}


def _known(name: str) -> str | None:
    # The key drops letters outside the Latin alphabet, such as the Greek of an isomer.
    is_latin = len(plain(name)) >= sum(map(str.isalnum, name))
    if not is_latin:
        return None
    return _names().get(_key(name))


def _with_brackets(name: str) -> str | None:
    """A name whose brackets, if it has any, say nothing against it."""
    if found := _known(name):
        return found
    outer = _known(_BRACKETS.sub("", name))
    inner = _BRACKETS.findall(name)
    if all(_known(each) == outer or _says_nothing(each) for each in inner):
        return outer
    return None


def _says_nothing(text: str) -> bool:
    return plain(text) in _DESCRIBES or (plain(text).isdigit() and not _known(text))


def _as_a_sum(name: str) -> str | None:
    """`Suma 4 Trihalometanos`, if it counts as many parts as the total has."""
    found = _SUM_OF.fullmatch(name)
    if not found:
        return None
    count, summed = found.groups()
    total = _with_brackets(summed)
    if total in TOTALS and (not count or int(count) == len(TOTALS[total])):
        return total
    return None


@lru_cache(maxsize=8192)
def analyte(written: str) -> tuple[str | None, str]:
    """The analyte that a header or cell names, if desorb knows it, and any unit stated beside it."""
    name, unit = name_and_unit(written)
    # Brazil's SISAGUA writes the limit after the name, in the unit of the results: "... - VMP: 0,1 mg/L".
    name = name.partition(" - VMP")[0][:200]
    name = _INVERTED.sub(r"\2\1", name)
    return _with_brackets(_CAS.sub(r"(\1)", name)) or _as_a_sum(name), unit


def _sound(name: str) -> tuple[str, str, str]:
    """The same for a name in most European spellings: trichloroethylene, tricloroetilene, trichlooretheen."""
    isomer, digits, letters = _key(name)
    letters = re.sub(r"(total[ei]?s?|tota(is|ux|al))$", "", letters).translate(str.maketrans("ykz", "icc", "h"))
    letters = re.sub(r"(.)\1", r"\1", letters).replace("etilen", "eten").replace("cloro", "clor")
    return isomer, digits, re.sub("[aeiou]?s?$", "", letters)


@cache
def _by_sound() -> dict[tuple[str, str, str], str]:
    return {
        _sound(f"{isomer} {digits} {letters}"): name
        for (isomer, digits, letters), name in _names().items()
        if len(letters) > 6
    }


def resembled(written: str) -> str | None:
    """The analyte that an unknown name might be: one that it starts with, mistypes, or is a total of."""
    name = name_and_unit(written)[0][:200]
    spaced = " ".join(words(name))
    if _ANOTHER_THING.search(spaced):
        return None
    ends = [separator.start() for separator in re.finditer(r"[ _(\[/:;]", name)]
    for end in reversed(ends):
        is_derivative = re.search(r"\d[,-]|yl\b|o-?$", name[end:].lower())  # as in "Benzene, 1,2,4-trimethyl-"
        if not is_derivative and (found := _known(name[:end])):
            return found
    for bracketed in _BRACKETS.findall(name):
        if found := _known(bracketed):
            return found
    if found := mistyped(name, aliases(with_gases=False)):
        return found
    families = (family for family, pattern in _FAMILIES.items() if re.search(pattern, spaced))
    return _by_sound().get(_sound(_BRACKETS.sub("", name))) or next(families, None)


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
    names = list(members_of(rule))
    if total := total_for(rule):
        names.append(total)
    return names


@cache
def regulated_anywhere() -> frozenset[str]:
    names: set[str] = set()
    for regulation in REGULATIONS.values():
        for rule in regulation.rules:
            names.update(analytes_of(rule))
    return frozenset(names)
