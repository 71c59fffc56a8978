"""The tables that `desorb list` prints."""

import re

from desorb.blocks.registry import UNIT_TYPES
from desorb.cases.loading import examples
from desorb.core.plugins import load_plugins
from desorb.properties import compounds, packings
from desorb.properties.data_files import table
from desorb.properties.regulations import REGULATIONS
from desorb.report.document import Table


def _examples() -> Table:
    rows = [[name, re.findall(r"(?m)^title: (.*)", text)[0]] for name, text in examples().items()]
    return Table("Examples", ["name", "title"], rows)


def _compounds() -> Table:
    aliases = {row["name"]: row["aliases"].replace(";", "; ") for row in (*table("compounds"), *table("gases"))}
    rows = [
        [name, aliases[name], each.neutral_henry(293.15), each.source]
        for name, each in (compounds.catalogue() | compounds.gases()).items()
    ]
    return Table(
        "Compounds (feeds also take TOC, chlorine, bromide and HAA5)", ["name", "also", "Henry, 20 °C", "source"], rows
    )


def _packings() -> Table:
    rows = [
        [name, each.material, each.specific_area, each.packing_factor, each.estimated.replace("_", " "), each.source]
        for name, each in packings.catalogue().items()
    ]
    return Table("Packings", ["name", "material", "area [m²/m³]", "factor [1/ft]", "estimated", "source"], rows)


def _units() -> Table:
    load_plugins()
    return Table("Unit types", ["type", "what it is"], [[kind, unit.schema.doc] for kind, unit in UNIT_TYPES.items()])


def _regulations() -> Table:
    rows = []
    for name, regulation in REGULATIONS.items():
        for rule in regulation.rules:
            basis = "annual average" if rule.averaged else "each sample"
            rows.append([name, rule.name, rule.bound, rule.unit, basis, rule.source])
    return Table("Regulations", ["name", "on", "limit", "unit", "judged on", "source"], rows)


CATALOGUES = {
    "examples": _examples,
    "compounds": _compounds,
    "packings": _packings,
    "units": _units,
    "regulations": _regulations,
}
