"""Properties of the water that plug-ins add. They travel on every port, and blend in proportion to the flow."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from desorb.core.dimensions import PURE, Dimension
from desorb.core.errors import spelling
from desorb.core.fields import Field, Number
from desorb.properties.names import known_name

_TAKEN = (
    "flow", "temperature", "pressure", "elevation", "pH", "solutes", "speciation", "samples", "alkalinity", "calcium",
    "tds", "iron", "manganese", "fouls_above", "minerals", "properties", "calcite_saturation_index", "type", "from",
)  # fmt: skip


@dataclass(frozen=True)
class StreamProperty:
    """`name` becomes a key of the feed and of a product's `limits`. Its value is never negative.

    `default` is written as in a case file, and serves a feed that gives none. `unchanged_by` holds the unit classes
    that leave it as it is, each with the reason. Any other unit must declare its own effect on it.
    """

    name: str
    doc: str
    dimension: Dimension = PURE
    default: object = None
    source: str = "assumption"  # of the default
    unchanged_by: Mapping[type, str] = field(default_factory=dict)

    @property
    def key(self) -> str:
        """In a result."""
        return self.name + self.dimension.suffix

    @property
    def setting(self) -> Number:
        return Number(doc=self.doc, dimension=self.dimension, least=0)


STREAM_PROPERTIES: dict[str, StreamProperty] = {}
PROPERTY_FIELDS: dict[str, Field] = {}


def register_property(added: StreamProperty) -> None:
    """Let feeds give a property, units change it and products limit it."""
    if not added.name.isidentifier() or known_name(added.name) or spelling(added.name) in map(spelling, _TAKEN):
        raise ValueError(f"'{added.name}' cannot name a stream property; choose a word that desorb does not use")
    if added.default is not None:
        added.setting.read(added.default)
    STREAM_PROPERTIES[added.name] = added
    PROPERTY_FIELDS[added.name] = added.setting


def property_named(written: object) -> StreamProperty | None:
    return next((each for name, each in STREAM_PROPERTIES.items() if spelling(name) == spelling(written)), None)
