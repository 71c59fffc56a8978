"""The names, formulas and CAS numbers that people call compounds by. Cases and laboratory tables read them alike."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cache, lru_cache
from os.path import commonprefix

from desorb.core.errors import CaseError, quoted, spelling
from desorb.core.words import plain, words
from desorb.properties.compounds import ACIDS, CHLORAMINE, HAA5, THMS, TTHM
from desorb.properties.data_files import table

XYLENES = "xylenes (total)"
SOLVENTS = "trichloroethylene plus tetrachloroethylene"
TOTAL_CHLORINE = "total chlorine"
# What a laboratory may report as one figure, and its parts.
TOTALS = {
    TTHM: THMS,
    HAA5: ACIDS,
    XYLENES: ("o-xylene", "m-xylene", "p-xylene"),
    SOLVENTS: ("trichloroethylene", "tetrachloroethylene"),
}
BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_OTHER_NAMES = {
    TTHM: "TTHM;TTHMs;THM;THMs;THM4;total THM;total THMs;total trihalomethanes;trihalomethanes;"
    "trihalomethanes total;trihalometanos total;trihalometanos totales;trihalometanos",
    "TOC": "TOC;total organic carbon",
    "chlorine": "chlorine;free chlorine;Cl2;chlorine residual",
    "bromide": "bromide;Br",
    HAA5: "haloacetic acids",
}
_LANGUAGES = ("en", "es", "pt", "fr", "de")
_LONGEST = 200  # characters
_ATOMS = re.compile(r"(cl|br|[chons])(\d{0,2})")
_CAS = re.compile(r"\(?\bCAS[ :#]*(\d{2,7}-\d\d-\d)\)?")
_INVERTED = re.compile(r"^([A-Za-z]+), (.+)-$")  # as in an index: "Ethene, trichloro-"
_SUM_OF = re.compile(r"(?i)(?:[∑Σ]|(?:suma|soma|somme|summe|sum) (?:(?:de|des|dos|der|of) )?) ?(\d )?(.+)")
_DESCRIBES = ("thm", "voc", "haa", "total", "dissolved", "calculated", "calc")  # in brackets, it names nothing new
# Where one character makes another chemical: 1,3- for 1,4-, m- for o-, ethane for ethene or methane,
# chloride for chlorine, benzyne for benzene, naphthacene for naphthalene.
_LOCANTS = re.compile(r"\d|\b[a-z]\b")
_TELLING_SYLLABLES = re.compile(r"(?:m?eth|prop)(?:[aey]n|yl)?|[rm](?:i[ndt]|at)|[aioy]n(?=e?$)|acen")
NameKey = tuple[str, str, str]  # cis or trans, the digits, and the letters


@cache
def aliases() -> dict[str, list[str]]:
    """The usual ways to write each solute, its own name first."""
    others = {row["name"]: row["aliases"] for row in (*table("compounds"), *table("gases"))} | _OTHER_NAMES
    return {name: [name, *filter(None, ways.split(";"))] for name, ways in others.items()}


@cache
def spellings() -> dict[str, list[str]]:
    """Those, and what laboratories write in five languages."""
    found = {name: list(ways) for name, ways in aliases().items()}
    for row in table("other_names"):
        ways = (way for language in _LANGUAGES for way in row[language].split(";") if way)
        found.setdefault(row["name"], [row["name"]]).extend(ways)
    return found


def _formula(text: str) -> str | None:
    """Its atoms in order, if it is a formula.

    >>> _formula("chbrcl2"), _formula("chcl2br"), _formula("chbr2cl"), _formula("benzene")
    ('br1 c1 cl2 h1', 'br1 c1 cl2 h1', 'br2 c1 cl1 h1', None)
    """
    if not text or _ATOMS.sub("", text):
        return None
    atoms = Counter[str]()
    for element, count in _ATOMS.findall(text):
        atoms[element] += int(count or 1)
    return " ".join(f"{element}{count}" for element, count in sorted(atoms.items()))


def key_of(name: str) -> NameKey:
    """The same for 1,2-dichloroethane and Dichloroéthane-1,2. In a formula, each digit stays with its element."""
    text = plain(name)
    if formula := _formula(text):
        return "", formula, ""
    isomer = "".join(word for word in words(name) if word in ("cis", "trans"))
    return isomer, re.sub(r"\D", "", text), re.sub(r"\d", "", text).replace(isomer, "", 1)


@cache
def by_key() -> dict[NameKey, str]:
    return {key_of(way): name for name, ways in spellings().items() for way in ways}


@cache
def _by_spelling() -> dict[str, str]:
    return {spelling(alias): name for name, ways in aliases().items() for alias in ways}


def listed(name: str) -> str | None:
    """What a name stands for, as it is and with nothing taken off it."""
    # The key drops letters outside the Latin alphabet, such as the Greek of an isomer.
    is_latin = len(plain(name)) >= sum(map(str.isalnum, name))
    if not is_latin:
        return None
    return _by_spelling().get(spelling(name)) or by_key().get(key_of(name))


def _says_nothing(text: str) -> bool:
    return plain(text) in _DESCRIBES or (plain(text).isdigit() and not listed(text))


def _with_brackets(name: str) -> str | None:
    """A name whose brackets, if it has any, say nothing against it."""
    if found := listed(name):
        return found
    outer = listed(BRACKETS.sub("", name))
    if all(listed(each) == outer or _says_nothing(each) for each in BRACKETS.findall(name)):
        return outer
    return None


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
def resolved(written: str) -> str | None:
    """desorb's name for a name, formula or CAS number. It may be a sum that only laboratories report."""
    name = _INVERTED.sub(r"\2\1", written[:_LONGEST])
    return _with_brackets(_CAS.sub(r"(\1)", name)) or _as_a_sum(name)


def known_name(written: str) -> str | None:
    """The same, if it is a solute or TTHM. A laboratory's chloramine is total chlorine, but a case's is a solute."""
    name = resolved(str(written))
    if name == TOTAL_CHLORINE and CHLORAMINE in spelling(written):
        return CHLORAMINE
    return None if name in (SOLVENTS, TOTAL_CHLORINE) else name


def is_total_chlorine(written: str) -> bool:
    return resolved(written) == TOTAL_CHLORINE and not known_name(written)


def _one_slip_apart(first: str, second: str) -> bool:
    """Whether one letter is added, dropped, changed, or swapped with the next."""
    same = len(commonprefix([first, second]))
    first = first[same:]
    second = second[same:]
    swapped = first[:2][::-1] + first[2:]
    return second in (first[1:], swapped) or second[1:] in (first, first[1:])


def _is_typo(written: str, alias: str) -> bool:
    is_word = re.search("[a-z]{6}", alias)  # any slip in an acronym or a formula may be another chemical
    return (
        bool(is_word)
        and _one_slip_apart(spelling(written), spelling(alias))
        and _LOCANTS.findall(written.casefold()) == _LOCANTS.findall(alias.casefold())
        and _TELLING_SYLLABLES.findall(spelling(written)) == _TELLING_SYLLABLES.findall(spelling(alias))
    )


def mistyped(written: str, names: Iterable[str]) -> str | None:
    """The one of `names` that `written` is a slip of the pen away from, if just one is."""
    meant = {}
    for name in names:
        known = known_name(name)
        if any(_is_typo(written, alias) for alias in aliases().get(known or "", [name])):
            meant[known or name] = name
    if len(meant) != 1:
        return None
    return meant.popitem()[1]


def suggest_compound(written: object, names: Iterable[str], otherwise: str = "") -> str:
    """A sentence offering the one of `names` that was mistyped; failing that, `otherwise` or a list of them.

    Use this and not `suggest` for chemicals. Different ones have like names, and a user who accepts
    the nearest gets a design for the wrong compound.

    >>> suggest_compound("cloroform", THMS)
    "Did you mean 'chloroform'?"
    >>> suggest_compound("chloride", ["TOC", "chlorine", "bromide", "HAA5"])
    'Choose from: TOC, chlorine, bromide, HAA5.'
    """
    names = list(names)
    if meant := mistyped(str(written), names):
        return f"Did you mean '{meant}'?"
    return otherwise or f"Choose from: {', '.join(dict.fromkeys(names))}."


def solute_name(written: str, added: Iterable[str] = ()) -> str:
    """As `known_name`, and an error if there is no match. A case's own compound comes before a laboratory's name."""
    own = next((name for name in added if spelling(name) == spelling(written)), None)
    name = _by_spelling().get(spelling(written)) or own or known_name(written)
    if name is None:
        hint = suggest_compound(written, [*added, *aliases()], "`desorb list compounds` shows the known ones.")
        problem = f"unknown compound {quoted(written)}. {hint} Add a new one under `compounds`."
        raise CaseError(problem, (written,))
    return name
