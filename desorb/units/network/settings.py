"""What a case may say of a network and of each of its tanks."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from desorb.blocks.formation import SPECIATION
from desorb.blocks.presence import OPTIONAL
from desorb.blocks.registry import UNIT_TYPES, written_unit
from desorb.blocks.storage import FORMATION as TANK_FORMATION
from desorb.blocks.tank import Tank
from desorb.core import dimensions as dim
from desorb.core.errors import CaseError, spelling
from desorb.core.fields import (
    Field,
    Group,
    Named,
    Number,
    Schema,
    Settings,
    Several,
    Text,
    Word,
    read_at,
    require_mapping,
)
from desorb.core.plugins import load_plugins
from desorb.networks.jobs import DAY
from desorb.units.product import Product

MOST_TANKS = 100
_FROM_THE_FILE = ("volume", "stages", "existing", "formation", "chlorinedecay", "bafflefactor", "from")
FIXED_RATE = Group(
    doc="",
    fields={
        "stripping_rate": Number(
            doc="First order, and the same for every solute that strips readily.",
            dimension=dim.DAILY_RATE,
            least=0,
            most=1000 / DAY,
            required=True,
        )
    },
)


@dataclass(frozen=True)
class TankPlan:
    """A fixed rate, or the aerators of which the tank takes one. A lone aerator has no label."""

    rate: float | None = None
    aerators: dict[str, tuple[str, Settings]] = field(default_factory=dict)  # by label: the type and its settings
    may_be_empty: bool = True


def _is_nothing(raw: object) -> bool:
    written = raw
    if isinstance(raw, Mapping):
        written = next((item for key, item in raw.items() if spelling(key) == "type"), "")
    return raw is None or spelling(written) == "nothing"


def _kind(entries: dict[str, object], *others: str) -> str:
    load_plugins()
    kinds = (*(kind for kind, unit in UNIT_TYPES.items() if issubclass(unit, Tank)), *others)
    key = next((key for key in entries if spelling(key) == "type"), None)
    if key is None:
        raise CaseError(f"needs a `stripping_rate`, or a `type`: {', '.join(kinds)}.")
    return str(read_at(key, Word(doc="", words=kinds), entries.pop(key)))


def _aerator(kind: str, entries: Mapping[str, object], plain_is_si: bool) -> tuple[str, Settings]:
    if extra := [key for key in entries if spelling(key) in _FROM_THE_FILE]:
        raise CaseError("follows from the network. Remove it.", (extra[0],))
    return kind, UNIT_TYPES[kind].schema.read(entries, plain_is_si)


@dataclass(frozen=True, kw_only=True)
class _Alternative(Field):
    def read(self, raw: object, plain_is_si: bool = False) -> tuple[str, Settings] | None:
        if _is_nothing(raw):
            return None
        entries = dict(require_mapping(raw, "{type: spray_tank}"))
        return _aerator(_kind(entries), entries, plain_is_si)


_CHOICE = Group(
    doc="", fields={"alternatives": Named(doc="", each=_Alternative(doc=""), required=True), "optional": OPTIONAL}
)


@dataclass(frozen=True, kw_only=True)
class TankEntry(Field):
    def read(self, raw: object, plain_is_si: bool = False) -> TankPlan | None:
        if _is_nothing(raw):
            return None
        entries = dict(require_mapping(raw, "{type: spray_tank, optional: true}"))
        if "strippingrate" in map(spelling, entries):
            return TankPlan(rate=FIXED_RATE.read(entries, plain_is_si)["stripping_rate"])
        if (kind := _kind(entries, "choice")) != "choice":
            aerator = _aerator(kind, entries, plain_is_si)
            return TankPlan(aerators={"": aerator}, may_be_empty=aerator[1]["optional"])
        choice = _CHOICE.read(entries, plain_is_si)
        aerators = {label: each for label, each in choice["alternatives"].items() if each}
        is_optional = choice["optional"] or any(
            not each or each[1]["optional"] for each in choice["alternatives"].values()
        )
        return TankPlan(aerators=aerators, may_be_empty=is_optional) if aerators else None

    def written(self, raw: Any) -> Any:
        return written_unit(FIXED_RATE.written(raw))

    def schema(self) -> Schema:
        return {"anyOf": [FIXED_RATE.schema(), {"$ref": "#/$defs/unit"}, {"const": "nothing"}]}

    def form(self) -> str:
        return "aerator"


_OF_EPA = {
    key: replace(setting, doc=f"With `model`: {setting.doc[0].lower()}{setting.doc[1:]}", required=False)
    for key, setting in TANK_FORMATION.fields.items()
    if key not in ("speciation", "halogen_loss")
}
FORMATION = Group(
    doc="How THMs grow in the pipes and tanks. Give `potential` and `rate`, or `samples`, or `model`. Left out: by "
    "`model`, if the water has TOC and a known time since chlorination.",
    optional=True,
    fields={
        "potential": Number(
            doc="The THMs that are still to form in the water that enters.",
            dimension=dim.CONCENTRATION,
            least=0,
            most=1e5,
        ),
        "rate": Number(doc="First order, toward the potential.", dimension=dim.DAILY_RATE, least=0, most=100 / DAY),
        "speciation": replace(
            SPECIATION, doc="Mass fractions of the THMs formed. Left out: those of each source's feeds, or the model's."
        ),
        "samples": Named(
            doc="TTHM at named nodes with no aeration, or a laboratory file, to fit `potential` and `rate` to.",
            each=Number(doc="", dimension=dim.CONCENTRATION, least=0, most=1e5, required=True),
            by="node",
        ),
        "at_source": Number(
            doc="With `samples`: the TTHM that entered the network then. Left out: a source's sample, or the feeds'.",
            dimension=dim.CONCENTRATION,
            least=0,
        ),
        "model": Word(doc="Take both from EPA's equations, for the water that enters.", words=("epa_wtp",)),
        **_OF_EPA,
    },
)
FIELDS: Mapping[str, Field] = {
    "file": Text(doc="An EPANET .inp file, relative to the case file.", required=True),
    "encoding": Text(doc="Its code page, if names in it are in neither UTF-8 nor Windows-1252."),
    "formation": FORMATION,
    "tanks": Named(
        doc="For each: a tank aerator, a `choice` of them, `{stripping_rate: 0.5 1/d}` or `nothing`.",
        each=TankEntry(doc=""),
        by="tank",
    ),
    "other_tanks": TankEntry(doc="The same, for every tank that `tanks` does not name."),
    "nodes": Several(doc="Where the limits hold. Left out: every junction with demand.", each=Text(doc="")),
    "except_nodes": Several(doc="Taps that the design need not serve, such as those you flush.", each=Text(doc="")),
    **{key: Product.fields[key] for key in ("limits", "regulation", "safety_margin")},
    "chlorine_decay": Number(
        doc="First order, in the water of all pipes and tanks. The file's rates, if it has any, replace the default.",
        dimension=dim.DAILY_RATE,
        least=0,
        most=100 / DAY,
        default="0.83 1/d",
        source="the median of three utilities in the ASCE's benchmark networks",
    ),
    "wall_decay": Number(
        doc="Of chlorine, first order, at the wall of every pipe. Left out: the file's rates, or none.",
        dimension=dim.WALL_RATE,
        least=0,
        most=100 / DAY,
    ),
    "chlorine_samples": Named(
        doc="Mean chlorine at named nodes, or a laboratory file. The wall rate is fitted to it.",
        each=Number(doc="", dimension=dim.CONCENTRATION, least=0, most=1e5, required=True),
        by="node",
    ),
    "days": Number(doc="Days simulated. Left out: until the tanks repeat themselves.", whole=True, least=7, most=366),
    "quality_step": Number(
        doc="The engine's step. Left out: 5 min up to 500 links, and else 30 min.",
        dimension=dim.TIME,
        least=30,
        most=3600,
    ),
}
