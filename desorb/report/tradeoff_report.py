"""The report of cost against the outlet."""

from collections.abc import Iterator

from desorb.core.measures import Measure
from desorb.core.results.jobs import FrontPoint, TradeoffResult
from desorb.report import charts, costs, rankings, verdicts
from desorb.report.display import Display, money, shown
from desorb.report.document import Block, Document, Notes, Section, Table, Tone, listing


def _slope(record: TradeoffResult, level: Measure) -> str:
    """Results that name no governing solute are of a release whose slope was per µg/L of the limit."""
    if "governing" in record["points"][0]:
        return f"{level.unit} of outlet"
    return f"{level.unit} of limit"


def _marginal(point: FrontPoint, level: Measure) -> float | None:
    slope = point["marginal_cost_per_ug_per_L"]
    return None if slope is None else slope / level.scale


def _entry(point: FrontPoint, display: Display) -> dict[str, object]:
    cells = rankings.summary_cells(point, display)
    return cells | {
        "limit_ug_per_L": point["limit_ug_per_L"],
        "outlet_ug_per_L": point["outlet_ug_per_L"],
        "law": verdicts.law_cell(point.get("regulation_met"), point["status"]),
        "target": verdicts.target_cell(point.get("limits_met", True), point["status"]),
        "lives_saved": point["lives_saved"],
        "marginal": _marginal(point, display.measure("_ug_per_L")),
        "design": cells["design"] or display.message(point["diagnostics"]),
        "gaps": "; ".join(verdicts.Doubts.of(point["diagnostics"], display).clauses),
    }


def _tables(record: TradeoffResult, display: Display) -> tuple[Table, Table]:
    """The table for people, and that of a CSV file, whose columns programs rely on."""
    currency = record["currency"] or ""
    entries = [_entry(point, display) for point in record["points"]]
    level = display.measure("_ug_per_L")
    priced = rankings.cost_keys(record["minimize"], currency)
    keys = {"limit_ug_per_L": "", "law": "", "target": "", "outlet_ug_per_L": "", **priced, "lives_saved": ""}
    table = rankings.ranking(
        "The front", entries, keys | {"marginal": f"next {_slope(record, level)} [{currency}]"}, display
    )
    plain = {
        "limit_ug_per_L": "",
        "objective": priced["objective"],
        "lives_saved": "",
        "marginal": f"next {level.unit} [{currency}]",
        "design": "design, or why not",
    }
    return table, listing("The front", entries, plain, display)


def _costs(record: TradeoffResult, first: FrontPoint, last: FrontPoint, level: Measure) -> str:
    currency = record["currency"] or ""
    start = costs.with_range(first["objective"] or 0.0, first.get("objective_range"), currency)
    end = costs.with_range(last["objective"] or 0.0, last.get("objective_range"), currency)
    if first is not last and start == end and shown(first["outlet_ug_per_L"]) == shown(last["outlet_ug_per_L"]):
        outlet = f"{shown(level.of(last['outlet_ug_per_L']))} {level.unit} of {record['solute']}"
        return f"None of these limits binds: each design leaves {outlet}, and costs {end}. Try lower `values`."
    words = (
        f"Going from {shown(level.of(first['outlet_ug_per_L']))} to {shown(level.of(last['outlet_ug_per_L']))} "
        f"{level.unit} of {record['solute']} "
        f"at the outlet takes the {record['minimize'].replace('_', ' ')} from {start} to {end}."
    )
    if (slope := _marginal(last, level)) is not None:
        yearly = " a year" if record["minimize"] == "annual_cost" else ""
        words += f" The last {_slope(record, level)} costs {money(slope, currency)}{yearly}."
    return words


def _verdict(record: TradeoffResult, front: list[FrontPoint], display: Display) -> tuple[str, Tone]:
    doubts = verdicts.Doubts.of([finding for each in front for finding in each["diagnostics"]], display)
    laws = [each.get("regulation_met") for each in front]
    words = f"{len(front)} of {len(record['points'])} limits have a design. Each design meets its target"
    if not all(each.get("limits_met", True) for each in front):
        words += " at the nodes within reach"
    if False in laws:
        words += f", and the regulation is BREACHED by {laws.count(False)} of them"
    elif True in laws:
        words += " and the regulation"
    elif "regulation_met" in front[0]:
        words += " (no regulation was checked)"
    tone = doubts.tone(is_breached=False in laws, is_missed=False, has_law=True in laws, has_limits=False)
    return words + doubts.ending(is_pass=False not in laws), tone


def _charts(record: TradeoffResult, front: list[FrontPoint], level: Measure) -> Iterator[Block]:
    currency = record["currency"] or ""
    name = record["minimize"].replace("_", " ")
    outlets = [level.of(each["outlet_ug_per_L"] or 0.0) for each in front]
    amounts = [each["objective"] or 0.0 for each in front]
    x_label = f"{record['solute']} at the outlet [{level.unit}]"
    y_label = f"{name} [{currency}]"
    series = {name: (outlets, amounts)}
    if ranges := [ends for each in front if (ends := each.get("objective_range"))]:
        series |= {"high": (outlets, [high for _, high in ranges]), "low": (outlets, [low for low, _ in ranges])}
    yield charts.lines("Cost against outlet", x_label, y_label, series, "o-")
    slopes = {name: (outlets, [_marginal(each, level) for each in front])}
    yield charts.lines(
        f"Cost of the next {level.unit}", x_label, f"{currency} per {_slope(record, level)}", slopes, "o-"
    )
    if front[0]["lives_saved"] is not None:
        lives = [each["lives_saved"] or 0.0 for each in front]
        yield charts.lines("Cost against lives saved", "lives saved", y_label, {name: (lives, amounts)}, "o-")
        yield Notes("", [record["note"]], brief=True)


def tradeoff(record: TradeoffResult, display: Display) -> Document:
    front = [each for each in record["points"] if each["status"] == "optimal"]
    display = display.of_solute(record["solute"])
    level = display.measure("_ug_per_L")
    table, plain = _tables(record, display)
    verdict, tone = _verdict(record, front, display)
    sections = [Section("The front", [table, *_charts(record, front, level)])]
    return Document("", [_costs(record, front[0], front[-1], level), verdict], tone, sections, plain)
