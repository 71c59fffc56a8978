"""The limits that a plant was held to: the law, the user's target, and the design rules of US states."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from desorb.core.dimensions import unit_suffix
from desorb.core.numerals import significant
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import Designed, LawRow, LimitRow, UnitKeys, units_by_period
from desorb.diagnostics.code import located
from desorb.diagnostics.grouping import listed_under
from desorb.flowsheet.limit_findings import limit_label
from desorb.properties.stream_properties import STREAM_PROPERTIES
from desorb.report.display import Display
from desorb.report.document import Block, Notes, Table
from desorb.report.verdicts import floods

_HEADERS = ["where", "limit on", "value", "limit", "unit", "state"]
_ANSWERS = ["state", "limit on", "value", "limit", "unit"]


def _place(row: LimitRow | LawRow) -> str:
    if "node" in row:
        return f"{row['unit']}, node {row['node']}"
    return row["unit"]


def _state(row: LimitRow) -> str:
    if not row["met"]:
        return "MISSED"
    return "binds" if row["binding"] else "met"


def _key(row: LimitRow) -> str:
    """The result key that gives a limit its unit on display."""
    if row.get("on") in STREAM_PROPERTIES:
        return STREAM_PROPERTIES[row["on"]].key
    quantity = "value" if row["kind"] == "quality" else row["name"]
    return quantity + unit_suffix(row["measure"])


def table(title: str, rows: Iterable[LimitRow], display: Display) -> Table:
    cells = []
    for row in rows:
        measure = display.measure(_key(row))
        where = _place(row)
        if row["period"]:
            where += f", {row['period']}"
        name = f"{limit_label(row).replace('_', ' ')} ({row['sense']})"
        cells.append([where, name, measure.of(row["value"]), measure.of(row["limit"]), measure.unit, _state(row)])
    return Table(title, _HEADERS, cells, answers=_ANSWERS)


def law(plant: Designed, display: Display) -> Table:
    passed = "column floods" if floods(plant) else "met"
    rows = []
    for row in plant.get("law", []):
        name = f"{row['name']} ({row['regulation']})"
        unit = display.measure("value" + unit_suffix(row["measure"])).unit
        state = passed if row["met"] else "BREACHED"
        rows.append([_place(row), name, row["value"], row["limit"], unit, state, row["basis"]])
    return Table("The law", [*_HEADERS, "judged on"], rows, brief=True, answers=_ANSWERS)


def us_practice(plant: Designed, display: Display) -> Iterator[Block]:
    """Each rule in the period that comes off worst."""
    periods: Sequence[Mapping[str, UnitKeys]] = units_by_period(plant)
    rows = []
    sources = dict[str, None]()
    for name, unit in periods[0].items():
        if "us_practice" not in unit:
            continue
        for by_period in zip(*(units[name]["us_practice"]["rules"] for units in periods), strict=True):
            worst = max if by_period[0]["sense"] == "max" else min
            rule = worst(by_period, key=lambda each: each["value"] / each["limit"])
            measure = display.measure(rule["name"] + unit_suffix(rule["measure"]))
            numbers = [measure.of(rule["value"]), measure.of(rule["limit"]), measure.unit]
            state = "met" if rule["met"] else "not met"
            rows.append([name, f"{rule['name']} ({rule['sense']})", *numbers, state])
        sources[unit["us_practice"]["source"]] = None
    yield Table("Check against US state rules for towers", _HEADERS, rows, brief=True, answers=_ANSWERS)
    advice = "These are design rules, apart from the verdict unless `practice: us` makes them limits."
    yield Notes("", [f"{advice} Source: {source}" for source in sources], brief=True)


def binding(diagnostics: Iterable[Diagnostic], display: Display) -> list[str]:
    """Each bound once, with the periods in which it holds the design."""
    periods_of: dict[str, list[str]] = {}
    for finding in listed_under(diagnostics, "binding"):
        periods = periods_of.setdefault(display.wording.item(located(finding, finding["unit"])), [])
        if finding["period"]:
            periods.append(finding["period"])
    lines = []
    for bound, periods in periods_of.items():
        if periods:
            lines.append(f"{bound} in {', '.join(periods)}")
        else:
            lines.append(bound)
    return lines


def of_the_design(plant: Designed, display: Display) -> Iterator[Block]:
    shown = plant["seasons"]["governing"] if "seasons" in plant else None
    yield Notes("Binding limits", binding(plant["diagnostics"], display), brief=True)
    yield table("Limits", [row for row in plant["limits"] if row["period"] in (None, shown) or not row["met"]], display)
    gap = significant(max(plant["mass_balance"].values()), 1)
    yield Notes("", [f"The mass balance closes to {gap} of the flow on every solute."])
