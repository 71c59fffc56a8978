"""The case reference, written from the same declarations that read a case."""

from collections.abc import Iterator
from dataclasses import replace

from desorb.blocks.registry import UNIT_TYPES
from desorb.blocks.storage import FORMATION
from desorb.cases.schema import CASE, SAMPLES
from desorb.core.design import Design
from desorb.core.fields import Field, Group, Named, Several
from desorb.pricing.equipment import KINDS
from desorb.pricing.prices import PRICES
from desorb.tables.options import TABLE_FIELDS
from desorb.units import OFF_GAS

_SHARED = {"off_gas": OFF_GAS, "formation": FORMATION}  # several unit types have these, so they are listed once
HEAD = """# Case reference

`python -m validation` writes this page from the declarations that read a case, as `desorb schema` does.
[Case files](case-files.md) explains the syntax. A value marked "assumption" has no published source.
The range of a free setting is its engineering limit, which a case can widen. Those that [Models](models.md)
does not trace to a source are assumptions too.
"""


def _left_out(key: str, setting: Field) -> str:
    if setting.required and not isinstance(setting, Group):
        return "required"
    if key.startswith("prices."):
        price = PRICES[key.removeprefix("prices.")]
        if price.dollars is None:
            return f"a curve ({KINDS[key.removeprefix('prices.')].source})"
        return f"USD {price.dollars:,} of {price.year} ({price.source})"
    if setting.default is not None:
        default = str(setting.default).lower() if isinstance(setting.default, bool) else setting.default
        return f"`{default}`" + (f" ({setting.source})" if setting.source else "")
    if isinstance(setting, Design) and any(setting.limits):
        return f"{'not used; an open range is' if setting.optional else 'free,'} {setting.span(*setting.limits)}"
    return ""


def _form(setting: Field) -> str:
    if isinstance(setting, Named):
        return f"for each {setting.by}: {_form(setting.each)}"
    return {"any": "see its meaning", "group": "the keys below"}.get(setting.form(), setting.form())


def _lines(group: Group, prefix: str = "") -> Iterator[str]:
    for key, setting in group.fields.items():
        if setting is TABLE_FIELDS.get(key):
            continue
        inner = setting.each if isinstance(setting, Named | Several) else setting
        is_shared = setting is _SHARED.get(key)
        form = f"see [{key}](#{key})" if is_shared else _form(setting)
        yield f"| `{prefix}{key}` | {form} | {_left_out(prefix + key, setting)} | {setting.doc} |"
        if isinstance(inner, Group) and not is_shared:
            yield from _lines(inner, f"{prefix}{key}.{'NAME.' if isinstance(setting, Named) else ''}")


def _section(title: str, group: Group, level: int = 2) -> str:
    header = ["| Key | Value | Left out | Meaning |", "| --- | --- | --- | --- |"]
    return "\n".join([f"\n{'#' * level} {title}\n", group.doc, "", *header, *_lines(group), ""])


def page() -> str:
    inner = {key: each.each if isinstance(each, Named) else each for key, each in CASE.fields.items()}
    groups = {
        key: Group(doc=CASE.fields[key].doc, fields=each.fields)
        for key, each in inner.items()
        if isinstance(each, Group)
    }
    top = Group(
        doc="Each further section below is also a key here.",
        fields={key: each for key, each in CASE.fields.items() if key not in groups},
    )
    built_in = {kind: unit for kind, unit in UNIT_TYPES.items() if unit.__module__.startswith("desorb.")}
    parts = [
        HEAD,
        _section("Top level", top),
        "\n## Units\n\nEvery unit has a `type`, and all but a feed have `from`.\n",
    ]
    parts += [_section(kind, unit.schema, 3) for kind, unit in built_in.items()]
    parts += [_section(key, group, 3) for key, group in (*_SHARED.items(), ("samples", SAMPLES))]
    parts += [_section(key, group) for key, group in groups.items()]
    options = {key: replace(each) for key, each in TABLE_FIELDS.items()}
    return "".join(
        [*parts, _section("Table options", Group(doc="Keys of `samples`, `seasons` and `fit`.", fields=options))]
    )
