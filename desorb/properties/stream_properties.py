"""Properties of the water beside its solutes, desorb's own and those of plug-ins. They travel on every port."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from desorb.core.algebra import Value
from desorb.core.dimensions import PURE, Dimension
from desorb.core.errors import spelling
from desorb.core.fields import Field, Number
from desorb.properties.names import known_name

Mean = Callable[[Sequence[Value]], Value]  # of one value for each stream, by their flows

_TAKEN = (
    "flow", "temperature", "pressure", "elevation", "pH", "solutes", "speciation", "samples", "alkalinity", "calcium",
    "tds", "iron", "manganese", "fouls_above", "minerals", "properties", "calcite_saturation_index", "type", "from",
)  # fmt: skip


@dataclass(frozen=True)
class StreamProperty:
    """A property that travels with the water. Its value is never negative.

    Args:
        name: It becomes a key of the feed and of a product's `limits`.
        doc: What it means.
        dimension: Its dimension.
        default: As a case file would write it, for a feed that gives none.
        source: Of the default.
        unchanged_by: The unit classes that leave it as it is, each with the reason. Others must declare an effect.
        implied: Gives, from a feed's solutes, a value that needs no caveat.
        blend: Replaces the mean by flow.
        is_shown: Whether the table of streams has it.
    """

    name: str
    doc: str
    dimension: Dimension = PURE
    default: object = None
    source: str = "assumption"
    unchanged_by: Mapping[type, str] = field(default_factory=dict)
    implied: Callable[[Mapping[str, Value]], Value] | None = None
    blend: Callable[[Sequence[Value], Mean], Value] | None = None
    is_shown: bool = True

    @property
    def key(self) -> str:
        """In a result."""
        return self.name + self.dimension.suffix

    @property
    def setting(self) -> Number:
        return Number(doc=self.doc, dimension=self.dimension, least=0)

    def blended(self, values: Sequence[Value], mean: Mean) -> Value:
        if self.blend:
            return self.blend(values, mean)
        return mean(values)


STREAM_PROPERTIES: dict[str, StreamProperty] = {}
PROPERTY_FIELDS: dict[str, Field] = {}


def register_property(added: StreamProperty) -> None:
    """Let feeds give a property, units change it and products limit it.

    Args:
        added: The property.
    """
    if not added.name.isidentifier() or known_name(added.name) or spelling(added.name) in map(spelling, _TAKEN):
        raise ValueError(f"'{added.name}' cannot name a stream property; choose a word that desorb does not use")
    if added.default is not None:
        added.setting.read(added.default)
    STREAM_PROPERTIES[added.name] = added
    PROPERTY_FIELDS[added.name] = added.setting


def property_named(written: object) -> StreamProperty | None:
    return next((each for name, each in STREAM_PROPERTIES.items() if spelling(name) == spelling(written)), None)
