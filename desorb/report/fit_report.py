"""The report of constants fitted to measurements."""

from collections.abc import Iterator

from desorb.core.dimensions import unit_suffix
from desorb.core.results.jobs import Estimate, FitResult
from desorb.report import charts
from desorb.report.display import Display
from desorb.report.document import Block, Document, Notes, Section, listing


def _in_units(estimate: Estimate, display: Display) -> dict[str, object]:
    """In SI, a constant stays in the unit of its setting."""
    if display.system == "SI" or not estimate["unit"]:
        return dict(estimate)
    measure = display.measure(estimate["setting"].rpartition(".")[2] + unit_suffix(estimate["unit"]))
    return {key: measure.of(value) for key, value in estimate.items()} | {"unit": measure.unit or estimate["unit"]}


def _lead(record: FitResult) -> str:
    lead = f"The fit puts {record['share_within_15_percent']:.0%} of {record['points']} measurements within 15%"
    if "non_detects" in record:
        lead += f", and agrees with {record['non_detects_agreeing']} of {record['non_detects']} non-detects"
    return f"{lead}. "


def _series(record: FitResult) -> dict[str, tuple[list[float], list[float]]]:
    """Measured and predicted values by quantity. Non-detects are drawn apart, at their limits."""
    series: dict[str, tuple[list[float], list[float]]] = {}
    for row in record["comparison"]:
        name = row["quantity"]
        if row["predicted_ug_per_L"] is None:
            continue
        if not row["measured_ug_per_L"]:
            name += ": non-detects, at their limit"
        measured, predicted = series.setdefault(name, ([], []))
        measured.append(row["measured_ug_per_L"] or row["detection_limit_ug_per_L"])
        predicted.append(row["predicted_ug_per_L"])
    return series


def _absorbances(record: FitResult, display: Display) -> Iterator[Block]:
    rows = [row for row in record["comparison"] if "measured_per_cm" in row]
    if rows:
        keys = dict.fromkeys(("line", "quantity", "measured_per_cm", "predicted_per_cm"), "")
        yield listing("Measurements of UV254", rows, keys, display)


def fit(record: FitResult, display: Display) -> Document:
    estimates = record["parameters"]
    unknown = [each["setting"] for each in record["parameters"] if not each["identified"]]
    lead = _lead(record)
    if unknown:
        lead += f"The data do not identify {', '.join(unknown)}."
    else:
        lead += "The data identify every parameter."
    keys = {"setting": "", "value": "", "low": "95% from", "high": "to", "unit": "", "reason": "not identified, as"}
    agreement = []
    for name, each in record["by_quantity"].items():
        share = each["share_within_15_percent"]
        percent = None if share is None else 100 * share
        agreement.append({"quantity": name, **each, "within": percent})
    tests = {
        "quantity": "",
        "points": "",
        "within": "within 15% [%]",
        "ks_statistic": "Kolmogorov-Smirnov D",
        "ks_p_value": "p",
        "non_detects": "non-detects",
        "non_detects_agreeing": "of which agree",
    }
    compared = ("line", "quantity", "measured_ug_per_L", "detection_limit_ug_per_L", "predicted_ug_per_L")
    constants = listing("Fitted constants", estimates, keys, display)
    blocks: list[Block] = [
        listing(constants.title, [_in_units(each, display) for each in estimates], keys, display, brief=True),
        listing("Agreement", agreement, tests, display, brief=True),
        Notes("", [f"{record['starts_agreeing']} of {record['starts']} starts reached this fit."], brief=True),
    ]
    if levels := [row for row in record["comparison"] if "measured_per_cm" not in row]:
        blocks.append(charts.parity("Fit against measurement", "µg/L", _series(record)))
        blocks.append(listing("Measurements", levels, dict.fromkeys(compared, ""), display))
    blocks += _absorbances(record, display)
    return Document("", lead, not unknown, [Section("The fit", blocks)], constants)
