"""The report of a study of scenarios."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.jobs import ReadRow, StudyResult
from desorb.diagnostics.code import without_scope
from desorb.pricing.item_names import item_name
from desorb.report import charts, costs, verdicts
from desorb.report.display import Display, money, shown
from desorb.report.document import Block, Document, Notes, Section, Table, Tone
from desorb.report.inputs import input_cell, input_measure
from desorb.report.scenarios import OUTCOMES, whole_table
from desorb.studies.codes import IN_ROW

_IN_BRIEF = "Scenarios in brief"
_OF_THE_GOVERNING_PERIOD = "Each outlet is that of the governing period, not an annual average."
_MOST_IN_TERMINAL = 40
Columns = dict[str, list[object]]  # by header


def scenario_table(record: StudyResult) -> Table:
    return whole_table("Scenarios", record["rows"], [*record["inputs"], "status", "message"])


def _inputs(record: StudyResult, display: Display) -> Columns:
    columns: Columns = {}
    for key in record["inputs"]:
        header, measure = input_measure(key, display)
        cells = [measure.of(row.get(key)) for row in record["rows"]]
        if "." in key:  # a setting's cell may carry its own unit
            cells = [input_cell(key, cell, display) for cell in cells]
        if header in columns:
            header = key
        columns[header] = cells
    return columns


def _outlets(rows: Sequence[ReadRow], keys: Sequence[str], display: Display) -> Columns:
    """Each solute that governs in some row, and TTHM. Without THMs, the outlet over its limit too."""
    priced = [row for row in rows if "cost.model" in row]
    places = Counter((row["governing.unit"], row["governing.solute"]) for row in priced if "governing.unit" in row)
    taps = [key[len("units.") : -len(".drunk")] for key in keys if re.fullmatch(r"units\..*\.drunk", key)]
    columns: Columns = {}
    for tap, solute in [*(place for place, _ in places.most_common()), *((tap, "TTHM") for tap in taps[:2])]:
        if any(row.get(f"units.{tap}.on_each_sample") for row in rows):
            water = "highest_hourly_ug_per_L"
        elif f"units.{tap}.highest_ug_per_L.{solute}" in keys:
            water = "highest_ug_per_L"
        else:
            water = "outlet.solutes_ug_per_L"
        levels = [row.get(f"units.{tap}.{water}.{solute}") for row in rows]
        if any(levels):
            measure = display.of_solute(solute).measure("_ug_per_L")
            columns[f"{solute} at {tap} [{measure.unit}]"] = list(map(measure.of, levels))
    for tap in taps[:2]:
        if f"units.{tap}.outlet.alkalinity_ug_per_L" not in keys:
            continue
        for key in ("pH", "calcite_saturation_index"):
            columns[f"{key.replace('_', ' ')} at {tap}"] = [row.get(f"units.{tap}.outlet.{key}") for row in rows]
    if not any(header.startswith("TTHM at ") for header in columns):
        columns[OUTCOMES["limit_ratio"]] = [row.get("limit_ratio") for row in rows]
    return columns


def _annual_end(row: ReadRow, end: str) -> float | None:
    """Repayment and maintenance go with the capital; running costs do not."""
    if f"cost.capital_{end}" not in row:
        return None
    if not row[f"cost.capital_{end}"]:
        return row.get("cost.annual")
    of_capital = row["cost.annual"] - row["cost.operating"]
    return row["cost.operating"] + of_capital * row[f"cost.capital_{end}"] / row["cost.capital"]


def _cost_columns(rows: Sequence[ReadRow], currency: str) -> Columns:
    return {
        f"capital [{currency}]": [row.get("cost.capital") for row in rows],
        **{end: [row.get(f"cost.capital_{end}") for row in rows] for end in ("low", "high")},
        f"annual cost [{currency}]": [row.get("cost.annual") for row in rows],
        **{f"annual, {end}": [_annual_end(row, end) for row in rows] for end in ("low", "high")},
    }


def _target_cell(row: ReadRow) -> str:
    if row.get("verdict") == "doubtful":
        return "met, in doubt"
    return verdicts.target_cell(row["limits_met"], row["status"])


def _in_brief(rows: Sequence[ReadRow], inputs: Columns, outlets: Columns, priced: Columns) -> Table:
    answers: Columns = {
        "law": [verdicts.law_cell(row.get("regulation_met"), row["status"]) for row in rows],
        "target": list(map(_target_cell, rows)),
        **outlets,
        **priced,
        "status": [row["status"] for row in rows],
        "take care": [row.get("caveats") or None for row in rows],
    }
    answers = {header: cells for header, cells in answers.items() if any(cell is not None for cell in cells)}
    # An input may share its header with an answer, and must neither hide it nor pass for it.
    headers = []
    for header in inputs:
        if header in answers:
            header += " (input)"
        headers.append(header)
    headers += answers
    return Table(
        _IN_BRIEF,
        headers,
        list(zip(*inputs.values(), *answers.values(), strict=True)),
        brief=len(rows) <= _MOST_IN_TERMINAL,
        answers=["law", "target", *list(outlets)[:1], next(iter(priced))],
        asides=["take care"],
        minor=["annual, low", "annual, high", "status", "take care"],
    )


def _sweeps(solved: Sequence[int], inputs: Columns, outcomes: Columns) -> Iterator[Block]:
    """Each outcome against the numeric input that varies most. `solved` holds the rows with a design."""
    varied = [key for key, cells in inputs.items() if len({str(cells[row]) for row in solved}) > 1]
    numbers = {key: _numbers(inputs[key], solved) for key in varied}
    numeric = [key for key in varied if len(numbers[key]) == len(solved)]
    if not numeric:
        return
    across = max(numeric, key=lambda key: ("." in key, len(set(numbers[key].values()))))
    others = [key for key in varied if key != across and "." in key]
    groups: dict[str, list[int]] = {}
    for row in sorted(solved, key=numbers[across].__getitem__):
        name = ", ".join(f"{key.rpartition('.')[2]} {shown(inputs[key][row])}" for key in others)
        groups.setdefault(name, []).append(row)
    style = "o-"
    if len(groups) > len(charts.COLOURS) or len(groups) >= len(solved):
        groups = {"": list(solved)}
        style = "o"
    for label, cells in outcomes.items():
        values = _numbers(cells, solved)
        series = {
            name: ([numbers[across][row] for row in each], [values.get(row) for row in each])
            for name, each in groups.items()
        }
        yield charts.lines(f"{label} by scenario", across, label, series, style)


def _numbers(cells: Sequence[object], rows: Sequence[int]) -> dict[int, float]:
    return {row: cell for row in rows if isinstance(cell := cells[row], int | float)}


def _verdict(rows: Sequence[ReadRow], keys: Sequence[str], doubts: verdicts.Doubts) -> tuple[str, Tone]:
    on_target = sum(row["limits_met"] for row in rows)
    laws = Counter(verdicts.law_cell(row.get("regulation_met"), row["status"]) for row in rows)
    has_limits = any(row.get(key) for key in keys if key == "limit_ratio" or key.endswith(".min") for row in rows)
    has_law = laws[None] < len(rows)
    is_missed = on_target < len(rows)
    if not has_limits and not is_missed:
        words = "No scenario was given a limit to meet"
    elif has_law:
        words = f"The regulation is met in {laws['met']:,} of them"
        if laws["BREACHED"]:
            words += f" and BREACHED in {laws['BREACHED']:,}"
        words += f", and your target is met in {on_target:,}"
    else:
        words = f"Your target is met in {on_target:,} of them"
        if "regulation_met" in keys and on_target:
            words += " (no regulation was checked)"
    tone = doubts.tone(bool(laws["BREACHED"]), is_missed, laws["met"] == len(rows), has_limits)
    if tone is True and laws[None] in (0, len(rows)):
        words += ", so each meets every limit"
    return words + doubts.ending(is_pass=has_limits and not is_missed), tone


def _item_prices(rows: Sequence[ReadRow], keys: Sequence[str]) -> dict[str, list[float]]:
    prefix = "cost.capital_items."
    return {key.removeprefix(prefix): [row.get(key, 0.0) for row in rows] for key in keys if key.startswith(prefix)}


def _price(priced: Sequence[ReadRow], items: Mapping[str, Sequence[float]]) -> str:
    cheapest = min(priced, key=lambda row: row["cost.capital"])
    dearest = max(priced, key=lambda row: row["cost.capital"])
    if not dearest["cost.capital"]:
        return "No scenario needs capital."
    least = money(cheapest["cost.capital"], cheapest["cost.currency"])
    most = money(dearest["cost.capital"], dearest["cost.currency"])
    span = least if least == most else f"{least} to {most}"
    words = f"Capital is {span}, "
    words += f"mainly {costs.main_items({name: sum(prices) for name, prices in items.items()})}."
    if "cost.capital_low" in dearest:
        ratios = (dearest[f"cost.capital_{end}"] / dearest["cost.capital"] for end in ("low", "high"))
        words += f" Its range is {costs.share_words(*ratios)} each figure."
    return words


def _reasons(diagnostics: Iterable[Diagnostic], display: Display) -> list[str]:
    """Why each of the first rows that miss does so."""
    by_row: dict[int, list[Diagnostic]] = {}
    for finding in diagnostics:
        if "scope" in finding and finding["scope"]["code"] == IN_ROW.name:
            by_row.setdefault(finding["scope"]["quantities"]["row"]["value"], []).append(without_scope(finding))
    return [f"row {number}: {display.wording.paragraph(found)}" for number, found in by_row.items()]


def study(record: StudyResult, display: Display) -> Document:
    rows = record["rows"]
    whole = scenario_table(record)
    if not rows:
        return Document("", record["message"], False, [], whole, whole)
    keys = whole.headers
    solved = [index for index, row in enumerate(rows) if row.get("cost.capital") is not None]
    priced = [rows[index] for index in solved]
    currency = priced[0]["cost.currency"] if priced else ""
    items = _item_prices(priced, keys)
    inputs = _inputs(record, display)
    outlets = _outlets(rows, keys, display)
    amounts = _cost_columns(rows, currency)
    drawn = outlets | {header: cells for header, cells in amounts.items() if header.endswith("]")}
    drawn = {header: cells for header, cells in drawn.items() if any(cell is not None for cell in cells)}
    reasons = _reasons(record["diagnostics"], display)
    if reasons and (unnamed := sum(not row["limits_met"] for row in rows) - len(reasons)):
        reasons.append(f"{unnamed:,} more: each row's `message` says why.")
    seasonal = [_OF_THE_GOVERNING_PERIOD] if "seasons.basis" in keys else []
    ends = [(item_name(name), min(prices), max(prices)) for name, prices in items.items() if any(prices)]
    by_item = sorted(ends, key=lambda item: -item[2])
    sections = [
        Section(_IN_BRIEF, [_in_brief(rows, inputs, outlets, amounts), Notes("", seasonal, brief=True)]),
        Section("Trends", list(_sweeps(solved, inputs, drawn))),
        Section("Capital", [Table("Capital by item", ["item", f"least [{currency}]", f"most [{currency}]"], by_item)]),
        Section("Rows that miss", [Notes("Rows that miss, and why", reasons, brief=True)]),
    ]
    verdict, tone = _verdict(rows, keys, verdicts.Doubts.of(record["diagnostics"], display))
    lead = [f"{record['message']} {verdict}"]
    if priced:
        lead.append(_price(priced, items))
    return Document("", lead, tone, sections, whole, whole, first_sheet=_IN_BRIEF)
