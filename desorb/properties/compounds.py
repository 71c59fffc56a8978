"""The catalogue of volatile compounds, and the names people call them by."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from os.path import commonprefix

from desorb.core.algebra import Value
from desorb.core.errors import CaseError, quoted, spelling
from desorb.properties import carbonate, diffusion
from desorb.properties.chemistry import free_ammonia, henry_scaling
from desorb.properties.data_files import number, table

THMS = ("chloroform", "bromodichloromethane", "dibromochloromethane", "bromoform")
TTHM = "TTHM"
HAA5 = "HAA5"
CO2 = "carbon dioxide"
H2S = "hydrogen sulfide"
RADON = "radon"
AMMONIA = "ammonia"
NON_VOLATILE = ("TOC", "chlorine", "bromide", HAA5)
IONISING = (H2S, AMMONIA)  # only their neutral form strips
_OTHER_NAMES = {
    TTHM: "TTHM;TTHMs;THM;THMs;THM4;total THM;total THMs;total trihalomethanes;trihalomethanes;"
    "trihalomethanes total;trihalometanos total;trihalometanos totales;trihalometanos",
    "TOC": "TOC;total organic carbon",
    "chlorine": "chlorine;free chlorine;Cl2;chlorine residual",
    "bromide": "bromide;Br",
    HAA5: "haloacetic acids",
}
# EPA turns a unit risk per ug/m3 into a slope factor for a 70 kg adult who breathes 20 m3 a day.
UNIT_RISK_TO_SLOPE = 1000 * 70 / 20
# Where one character makes another chemical: 1,3- for 1,4-, m- for o-, ethane for ethene or methane,
# chloride for chlorine, benzyne for benzene, naphthacene for naphthalene.
_LOCANTS = re.compile(r"\d|\b[a-z]\b")
_TELLING_SYLLABLES = re.compile(r"(?:m?eth|prop)(?:[aey]n|yl)?|[rm](?:i[ndt]|at)|[aioy]n(?=e?$)|acen")


@dataclass(frozen=True)
class Compound:
    """Properties at 25 degC and 1 atm. Slope factors are per mg/kg/day; skin permeability is in m/s."""

    name: str
    henry_25c: Value
    henry_slope: Value
    liquid_diffusivity_25c: Value
    gas_diffusivity_25c: Value
    molar_mass: Value = None
    skin_permeability: Value = 0.0
    oral_slope: Value = 0.0
    inhalation_slope: Value = 0.0
    source: str = "the case"
    in_air: Value = None  # its share of clean air, by volume

    def henry(self, temperature: Value, ph: Value = 7.0) -> Value:
        """Gas over liquid concentration at equilibrium; for ammonia and sulfide, over their total in ideal water.

        >>> round(catalogue()["chloroform"].henry(293.15), 3)
        0.127
        """
        if self.name == H2S:
            return self.neutral_henry(temperature) / (1 + carbonate.constant("sulfide", temperature) * 10**ph)
        volatile_share = 1
        if self.name == AMMONIA:
            volatile_share = free_ammonia(ph, temperature)
        return volatile_share * self.henry_25c * henry_scaling(self.henry_slope, temperature)

    def neutral_henry(self, temperature: Value) -> Value:
        return self.henry_25c * henry_scaling(self.henry_slope, temperature)

    def liquid_diffusivity(self, temperature: Value) -> Value:
        return self.liquid_diffusivity_25c * diffusion.liquid_scaling(temperature)

    def gas_diffusivity(self, temperature: Value, pressure: Value) -> Value:
        return self.gas_diffusivity_25c * diffusion.gas_scaling(temperature, pressure)


def _from_row(row: dict[str, str]) -> Compound:
    mass = float(row["molar_mass"])
    in_water = number(row["liquid_diffusivity"])
    if not in_water:
        in_water = diffusion.hayduk_laudie(float(row["molar_volume"]))
    in_air = number(row["gas_diffusivity"])
    if not in_air:
        in_air = diffusion.wilke_lee(mass, float(row["molar_volume"]), float(row["boiling_point"]))
    return Compound(
        name=row["name"],
        henry_25c=float(row["henry_25C"]),
        henry_slope=float(row["henry_slope"]),
        liquid_diffusivity_25c=in_water,
        gas_diffusivity_25c=in_air,
        molar_mass=mass,
        skin_permeability=number(row["skin_permeability"], 0.01 / 3600) or 0.0,
        oral_slope=number(row["oral_slope"]) or 0.0,
        inhalation_slope=number(row["unit_risk"], UNIT_RISK_TO_SLOPE) or 0.0,
        source=row["source"],
    )


@cache
def catalogue() -> dict[str, Compound]:
    return {row["name"]: _from_row(row) for row in table("compounds")}


def _gas(row: dict[str, str]) -> Compound:
    return Compound(
        name=row["name"],
        henry_25c=float(row["henry_25C"]),
        henry_slope=float(row["henry_slope"]),
        liquid_diffusivity_25c=float(row["liquid_diffusivity"]),
        gas_diffusivity_25c=float(row["gas_diffusivity"]),
        molar_mass=float(row["molar_mass"]),
        source=row["source"],
        in_air=number(row["in_air"]),
    )


@cache
def gases() -> dict[str, Compound]:
    """Dissolved gases, which carry no cancer risk by mass."""
    return {row["name"]: _gas(row) for row in table("gases")}


@cache
def aliases(with_gases: bool = True) -> dict[str, list[str]]:
    """Every way to write each solute, its own name first."""
    rows = table("compounds")
    if with_gases:
        rows += table("gases")
    listed = {row["name"]: row["aliases"] for row in rows} | _OTHER_NAMES
    return {name: [name, *filter(None, others.split(";"))] for name, others in listed.items()}


@cache
def _names() -> dict[str, str]:
    return {spelling(alias): name for name, listed in aliases().items() for alias in listed}


@lru_cache(maxsize=4096)
def known_name(written: str) -> str | None:
    """The catalogue's name for a name, formula or CAS number, or None."""
    return _names().get(spelling(written))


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
        spellings = aliases().get(known or "", [name])
        if any(_is_typo(written, alias) for alias in spellings):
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
    >>> suggest_compound("chloride", NON_VOLATILE)
    'Choose from: TOC, chlorine, bromide, HAA5.'
    """
    names = list(names)
    if meant := mistyped(str(written), names):
        return f"Did you mean '{meant}'?"
    return otherwise or f"Choose from: {', '.join(dict.fromkeys(names))}."


def solute_name(written: str, added: Iterable[str] = ()) -> str:
    """As `known_name`, also among a case's own compounds, and an error if there is no match."""
    name = known_name(written) or next((own for own in added if spelling(own) == spelling(written)), None)
    if name is None:
        hint = suggest_compound(written, [*added, *aliases()], "`desorb list compounds` shows the known ones.")
        problem = f"unknown compound {quoted(written)}. {hint} Add a new one under `compounds`."
        raise CaseError(problem, (written,))
    return name
