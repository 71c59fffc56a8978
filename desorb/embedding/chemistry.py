"""What a host's ports do not say of the water: its pH, minerals and history, and any solute that they lack."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from desorb.blocks.analysis import analysed, with_minerals
from desorb.blocks.streams import StreamState
from desorb.core.algebra import Value
from desorb.core.errors import CaseError, quoted, suggest
from desorb.core.fields import Settings
from desorb.core.trees import Written
from desorb.properties import carbonate
from desorb.properties.fluids import ATMOSPHERE
from desorb.properties.species import Species, gather, renamed
from desorb.properties.stream_properties import STREAM_PROPERTIES
from desorb.units import Feed
from desorb.units.feed import properties_of, site_pressure

MINERALS = ("alkalinity", "calcium", "tds")
_AS_CALCITE = carbonate.CALCITE / 2 / 61.017  # mg of CaCO3 for each of bicarbonate
# A host's usual names, in lower case, with the mineral that each gives and the mg of that in one of its own.
HOST_MINERALS = {
    **dict.fromkeys(("hco3_-", "hco3", "bicarbonate"), ("alkalinity", _AS_CALCITE)),
    **dict.fromkeys(("alkalinity", "alkalinity_as_caco3"), ("alkalinity", 1.0)),
    **dict.fromkeys(("ca_2+", "ca", "calcium"), ("calcium", 1.0)),
    "tds": ("tds", 1.0),
}


def conditions(
    temperature: float | str | None, pressure: float | str | None, ph: float, density: float, chemistry: Written | None
) -> Settings:
    """The settings of the water that enters, checked. `chemistry` has those keys of a feed that no port has."""
    known = (*MINERALS, "solutes", "coagulated", *STREAM_PROPERTIES)
    chemistry = dict(chemistry or {})
    if unknown := [key for key in chemistry if key not in known]:
        raise CaseError(f"unknown key {quoted(unknown[0])}. {suggest(unknown[0], known)}", ("chemistry",))
    written = chemistry | {"flow": 1, "temperature": temperature, "pressure": pressure, "pH": ph}
    checked = Feed.schema.read(written, plain_is_si=True)
    given = {key: checked.get(key) for key in ("temperature", "pH", *known)}
    given["solutes"] = renamed(checked["solutes"], (), "chemistry", "solutes", total=False)
    return given | {"pressure": site_pressure(checked), "density": float(density)}


def widened(species: Species, solutes: Iterable[str], minerals: tuple[str, ...], properties: Iterable[str]) -> Species:
    wider = gather([*species.names, *solutes], {}, [(species.temperature, ATMOSPHERE)], minerals=minerals)
    carried = tuple(dict.fromkeys((*species.properties, *properties)))
    return replace(wider, compounds=wider.compounds | species.compounds, properties=carried)


def check(given: Settings, species: Species) -> None:
    """Refuse what a feed would be refused for, as far as settings decide it."""
    if given["alkalinity"] is not None:
        solutes = dict.fromkeys(species.names, 0.0) | given["solutes"]
        water = StreamState(1.0, given["temperature"], given["pressure"], given["pH"], solutes)
        analysed(given, water, tuple(name for name in species.minerals if name != "calcium"))


def completed(water: StreamState, given: Mapping[str, Value], species: Species) -> StreamState:
    """The water on a host's port, with the chemistry that settings or its components give."""
    water = replace(water, solutes=water.solutes | given["solutes"])
    water = with_minerals(dict(given), water, species.minerals)
    return replace(water, properties=properties_of(dict(given), species.properties, water.solutes))


def continued(water: StreamState, earlier: StreamState, on_the_port: Iterable[str], species: Species) -> StreamState:
    """The same, with the chemistry of the water that left an earlier unit."""
    off_the_port = {name: level for name, level in earlier.solutes.items() if name not in on_the_port}
    solutes = water.solutes | off_the_port
    properties = properties_of(earlier.properties, species.properties, solutes)
    return replace(water, ph=earlier.ph, solutes=solutes, minerals=earlier.minerals, properties=properties)
