"""The catalogue of random packings, and how a case picks from it or adds to it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from desorb.core import dimensions as dim
from desorb.core.algebra import Value
from desorb.core.errors import CaseError, quoted, spelling, suggest
from desorb.core.fields import Field, Group, Named, Number, Schema, Settings, Text, Word
from desorb.properties.data_files import number, table

# Critical surface tension in N/m of polyethylene, steel and ceramic (Perry's Handbook, Table 5-24).
CRITICAL_TENSION = {"plastic": 0.033, "metal": 0.075, "ceramic": 0.061}


@dataclass(frozen=True)
class Packing:
    """In SI, except the packing factor, which every correlation here takes in 1/ft."""

    name: str
    material: str
    size: Value
    specific_area: Value
    packing_factor: Value
    critical_tension: Value
    void_fraction: Value = None
    sphere_diameter: Value = None  # of the sphere with one piece's surface
    billet_liquid: Value = None
    billet_gas: Value = None
    sherwood_alpha: Value = None
    sherwood_n: Value = None
    price: Value = None
    onda_gas: Value = None
    estimated: str = ""
    source: str = "the case"

    def __post_init__(self) -> None:
        if self.onda_gas is None:
            onda_gas = 2.0 if self.size < 0.015 else 5.23  # Onda et al. 1968
            object.__setattr__(self, "onda_gas", onda_gas)


def _from_row(row: dict[str, str]) -> Packing:
    area = float(row["specific_area"])
    pieces = number(row["pieces_per_m3"])
    constants = ("void_fraction", "billet_liquid", "billet_gas", "sherwood_alpha", "sherwood_n")
    return Packing(
        name=row["name"],
        material=row["material"],
        size=float(row["size_mm"]) / 1000,
        specific_area=area,
        packing_factor=float(row["packing_factor"]),
        critical_tension=CRITICAL_TENSION[row["material"]],
        sphere_diameter=pieces and math.sqrt(area / (math.pi * pieces)),
        estimated=row["estimated"],
        source=row["source"],
        **{key: number(row[key]) for key in constants},
    )


@cache
def catalogue() -> dict[str, Packing]:
    return {row["name"]: _from_row(row) for row in table("packings")}


def _key(name: str) -> str:
    return spelling(name.replace(".", "point").replace("/", "over").replace("Nopoint", "No"))


@cache
def _names() -> dict[str, str]:
    return {_key(name): row["name"] for row in table("packings") for name in (row["name"], row["aliases"]) if name}


PACKING = Group(
    doc="A packing's own constants.",
    fields={
        "name": Text(doc="What results call it."),
        "material": Word(doc="Sets the wetting and the price.", words=tuple(CRITICAL_TENSION)),
        "size": Number(doc="Nominal size.", dimension=dim.LENGTH, least=0.002, most=0.5),
        "specific_area": Number(doc="Dry area.", dimension=dim.SPECIFIC_AREA, least=5, most=3000),
        "packing_factor": Number(doc="Packing factor.", dimension=dim.PACKING_FACTOR, least=1, most=5000),
        "critical_tension": Number(doc="Left out: that of the material.", dimension=dim.TENSION, most=1),
        "void_fraction": Number(doc="For `shulman` and `billet_schultes`.", least=0.3, most=0.999),
        "sphere_diameter": Number(doc="Sphere with one piece's surface, for `shulman`.", dimension=dim.LENGTH),
        "billet_liquid": Number(doc="CL, for `billet_schultes`."),
        "billet_gas": Number(doc="CV, for `billet_schultes`."),
        "sherwood_alpha": Number(doc="Alpha in ft, lb and h, for `sherwood_holloway`."),
        "sherwood_n": Number(doc="The exponent n, for `sherwood_holloway`.", most=1),
        "price": Number(doc="Price per m3. Left out: by material and area, from `cost.prices`."),
    },
)
PACKINGS = Named(doc="Overrides packings of the catalogue, or adds new ones.", each=PACKING, by="packing")


@dataclass(frozen=True, kw_only=True)
class PackingEntry(Field):
    """A name, a material or a packing's own constants."""

    def read(self, raw: object, plain_is_si: bool = False) -> Settings | str:
        if isinstance(raw, Mapping):
            return PACKING.read(raw, plain_is_si)
        return Text(doc="").read(raw)

    def written(self, raw: Any) -> Any:
        return PACKING.written(raw)

    def schema(self) -> Schema:
        return {"anyOf": [{"type": "string", "examples": list(catalogue())}, PACKING.schema()]}

    def form(self) -> str:
        return "name, material, or the keys of `packings`"


def _with_constants(name: str, base: Packing | None, constants: Settings) -> Packing:
    given = {key: value for key, value in constants.items() if value is not None} | {"name": name}
    if "material" in given:
        given.setdefault("critical_tension", CRITICAL_TENSION[given["material"]])
    if base is not None:
        estimated = "" if base.estimated in given else base.estimated
        return replace(base, onda_gas=None, estimated=estimated, source=f"the case; {base.source}", **given)
    missing = [key for key in ("material", "size", "specific_area", "packing_factor") if key not in given]
    if missing:
        raise CaseError(f"a packing that is not in the catalogue needs {', '.join(missing)}. Add them.")
    return Packing(**given)


def with_changes(changes: Mapping[str, Settings]) -> dict[str, Packing]:
    """The catalogue after a case's `packings`."""
    if not changes:
        return catalogue()
    packings = dict(catalogue())
    for written, constants in changes.items():
        name = _names().get(_key(written), written)
        try:
            packings[name] = _with_constants(name, packings.get(name), constants)
        except CaseError as error:
            raise error.under("packings", written) from None
    return packings


def select(entries: tuple[Settings | str, ...] | None, packings: Mapping[str, Packing]) -> tuple[Packing, ...]:
    """The packings that a column's `packing` setting allows; all of them when it is left out."""
    if not entries:
        return tuple(packings.values())
    chosen: dict[str, Packing] = {}
    for index, entry in enumerate(entries):
        if isinstance(entry, Mapping):
            default_name = "custom" if len(entries) == 1 else f"custom {index + 1}"
            name = entry["name"] or default_name
            chosen[name] = _with_constants(name, packings.get(name), entry)
        elif entry.casefold() in CRITICAL_TENSION:
            chosen |= {name: each for name, each in packings.items() if each.material == entry.casefold()}
        else:
            name = _names().get(_key(entry)) or next((own for own in packings if _key(own) == _key(entry)), "")
            if not name:
                hint = suggest(entry, packings)
                raise CaseError(f"unknown packing {quoted(entry)}. {hint} `desorb list packings` shows them all.")
            chosen[name] = packings[name]
    return tuple(chosen.values())
