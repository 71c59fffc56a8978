"""The keys at the top of a case file."""

from desorb.blocks.registry import CHOICE, NOTHING, UNIT_TYPES, type_named
from desorb.core.fields import Field, Flag, Group, Named, Number, Schema, Several, Text, Word
from desorb.core.plugins import load_plugins
from desorb.core.version import FORMAT
from desorb.flowsheet.flowsheet import SHARED
from desorb.monitoring.non_detects import NON_DETECTS
from desorb.optimization.objective import OBJECTIVES
from desorb.solver.installed import ROUTES
from desorb.tables.options import TABLE_FIELDS

_VALUE = Field(doc="Written as the setting itself is.")
_SEED = Number(doc="Seed of the random numbers.", whole=True, least=0, most=2**32, default=0)

SAMPLES = Group(
    doc="On a feed: takes its solutes from a laboratory table. Solutes written in the feed win.",
    fields={
        "file": Text(doc="Relative to the case file.", required=True),
        "site": Text(doc="Needed when the table has several."),
        "statistic": Word(
            doc="Which figure to take from the site's last four quarters.",
            words=("mean", "max", "latest"),
            default="mean",
        ),
        "non_detects": Word(doc="What a non-detect counts as.", words=NON_DETECTS, default="zero"),
        **TABLE_FIELDS,
    },
)
DISTRIBUTION = Group(
    doc="",
    optional=True,
    required=True,
    fields={
        "distribution": Word(
            doc="The shape of the distribution.", words=("uniform", "triangular", "normal", "lognormal"), required=True
        ),
        "min": Field(doc="An end of a uniform or triangular distribution. It also cuts off a normal one."),
        "max": Field(doc="An end of a uniform or triangular distribution. It also cuts off a normal one."),
        "mode": Field(doc="The peak of a triangular distribution."),
        "mean": Field(doc="The mean of a normal distribution."),
        "sd": Field(doc="Its standard deviation, in the unit of the mean."),
        "median": Field(doc="The median of a lognormal distribution."),
        "gsd": Number(doc="Its geometric standard deviation, above 1.", least=1.000001, most=100),
    },
)
_ENDS = Group(
    doc="",
    fields={
        "min": Field(doc="Left out: a twentieth of its value."),
        "max": Field(doc="Left out: twenty times its value."),
    },
)

CASE = Group(
    doc="A desorb case.",
    fields={
        "format": Number(doc="Version of the file format.", whole=True, default=FORMAT),
        **SHARED.fields,
        "units": Named(
            doc="The flowsheet: each unit's name, and under it the keys of its type.",
            each=Field(doc=""),
            by="unit",
            required=True,
        ),
        "minimize": Word(doc="The objective.", words=OBJECTIVES, default="capital"),
        "solver": Word(doc="The route to Ipopt.", words=ROUTES, default="bundled"),
        "procedure": Word(doc="Size the column as that paper does, in place of optimising.", words=("canosa_marti",)),
        "seasons": Group(
            doc="One set of equipment for several periods.",
            optional=True,
            fields={
                "periods": Named(
                    doc="Each period's settings, by path, and its `days`.",
                    each=Named(doc="", each=_VALUE, by="path"),
                    by="period",
                ),
                "file": Text(doc="A table in place of `periods`, with the columns `period`, `days` and paths."),
                "basis": Word(
                    doc="Where upper limits on the water hold.",
                    words=("every_period", "running_annual_average"),
                    default="every_period",
                ),
                "adjust_air": Flag(doc="Air and recirculation may differ by period.", default=True),
                **TABLE_FIELDS,
            },
        ),
        "study": Group(
            doc="For `desorb study`.",
            optional=True,
            fields={
                "grid": Named(
                    doc="A list of values, or `{from, to, points}`; every combination is run.",
                    each=Field(doc="", required=True),
                    by="path",
                ),
                "rate": Flag(doc="Design once for the case as written, then rate that design.", default=False),
            },
        ),
        "uncertainty": Group(
            doc="For `desorb uncertainty`, and with `reliability` for `desorb run` too.",
            optional=True,
            fields={
                "inputs": Named(
                    doc="What is uncertain. Left out: mass transfer and uncalibrated formation, by their default "
                    "scatter.",
                    each=DISTRIBUTION,
                    by="path",
                ),
                "reliability": Number(doc="The design must comply in this share of draws.", least=0.5, most=0.999),
                "samples": Number(doc="Latin hypercube draws.", whole=True, least=10, most=100_000, default=500),
                "seed": _SEED,
            },
        ),
        "tradeoff": Group(
            doc="For `desorb tradeoff`.",
            fields={
                "limit": Text(doc="Path of the limit to move. Left out: one on the solute that governs."),
                "values": Several(
                    doc="Left out: eight from a fifth to nine tenths of the untreated level, and within the law.",
                    each=_VALUE,
                ),
            },
        ),
        "fit": Group(
            doc="For `desorb fit`.",
            fields={
                "parameters": Named(doc="What to fit, each with optional `{min, max}`.", each=_ENDS, by="path"),
                "file": Text(doc="The measurements, relative to the case file."),
                "starts": Number(doc="Number of starting points of the search.", whole=True, most=200, default=8),
                "seed": _SEED,
                **TABLE_FIELDS,
            },
        ),
    },
)


def _unit_schema(kind: str, body: Schema) -> Schema:
    properties = {
        "type": {"const": kind},
        "from": Several(doc="", each=Text(doc="")).schema(),
        **body.get("properties", {}),
    }
    if type_named(kind).role == "source":
        properties |= {"samples": SAMPLES.schema()}
    if type_named(kind).hosts_units:
        properties["from"] = {"anyOf": [{"type": "string"}, {"type": "object"}]}
        properties["formation"]["anyOf"][0]["properties"]["samples"]["anyOf"].append({"type": "string"})
    then = {"properties": properties, "required": body.get("required", []), "additionalProperties": False}
    return {"if": {"properties": {"type": {"const": kind}}}, "then": then}


def json_schema() -> Schema:
    """For editors. It knows the names as the reference spells them; desorb itself ignores letter case."""
    load_plugins()
    unit = {"$ref": "#/$defs/unit"}
    train = {"anyOf": [unit, {"type": "array", "items": unit}, {"enum": [NOTHING, None]}]}
    bodies: dict[str, Schema] = {kind: each.schema.schema() for kind, each in UNIT_TYPES.items()} | {NOTHING: {}}
    bodies[CHOICE] = {
        "properties": {
            "alternatives": {"type": "object", "additionalProperties": train},
            "optional": {"type": "boolean"},
        },
        "required": ["alternatives"],
    }
    schema = CASE.schema()
    schema["properties"]["units"] = {"description": "The flowsheet.", "type": "object", "additionalProperties": unit}
    definition = {
        "type": "object",
        "required": ["type"],
        "properties": {"type": {"enum": list(bodies)}},
        "allOf": [_unit_schema(kind, body) for kind, body in bodies.items()],
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "desorb case",
        **schema,
        "$defs": {"unit": definition},
    }
