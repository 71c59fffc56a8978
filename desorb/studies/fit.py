"""Constants fitted to measurements by multistart least squares on logarithms, with non-detects censored."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import optimize, stats

from desorb.cases import scenarios
from desorb.cases.case import LoadedCase
from desorb.cases.written import written_at
from desorb.core.errors import CaseError
from desorb.core.fields import Number, Settings, read_at
from desorb.core.results.heading import RELEASE
from desorb.core.results.jobs import Agreement, Comparison, Estimate, FitResult, Unanswered, unanswered
from desorb.core.results.run import UnitKeys
from desorb.studies import censoring, codes
from desorb.studies.observations import Observations, Parameter, is_absorbance, is_measured, rating
from desorb.studies.running import JOBS
from desorb.tables.options import TableOptions

_REACH = 20.0  # how far from its present value a parameter with no bounds may go, as a factor
_WIDEST_USEFUL = 10.0  # an interval whose ends differ by more than this factor identifies nothing
_NEAR = 0.15  # a prediction this close to its measurement agrees with it
_STEP = 1e-5  # of a parameter's logarithm, for slopes


def _first_run(case: LoadedCase, row: scenarios.Scenario, file: str) -> Mapping[str, UnitKeys]:
    """The units as the table's first row has them. A fault in what that row sets is the table's, not the case's."""
    try:
        first = case.changed(row.changes)
        rating(first)
        return first.solve(details=False)["units"]
    except CaseError as error:
        if any(error.path[: len(keys)] == keys for keys, _ in row.changes):
            raise CaseError(error.problem, error.path, file, row.line) from None
        raise


def _parameter(case: LoadedCase, path: str, ends: Settings, present: Mapping[str, UnitKeys]) -> Parameter:
    target = case.target(path)
    declared = Number(doc="") if target.keys[-1] == "henry" else target.number
    if declared is None or declared.whole:
        raise CaseError("only a continuous number can be fitted. Name another setting.")
    declared = Number(doc="", dimension=declared.dimension, least=declared.least, most=declared.most)
    low = ends["min"] and read_at("min", declared, ends["min"])
    high = ends["max"] and read_at("max", declared, ends["max"])
    written = written_at(case.raw, target.keys)
    reported = None
    if len(target.keys) == 3:  # units, the unit, its setting
        reported = present.get(str(target.keys[1]), {}).get(f"{target.keys[-1]}{declared.suffix}")
    if written is None:
        start = reported or target.setting.absent
    else:
        start = declared.read(written)
    if not (start or (low and high)):
        raise CaseError("has no value above zero to start from. Give it `{min, max}`.")
    low = low or max(min(start, high or start) / _REACH, declared.least or 0)
    high = high or min(max(start, low) * _REACH, declared.most)
    if not low < high:
        raise CaseError("min must be below max. Correct them.")
    if not (start and low < start <= high):
        start = (low * high) ** 0.5
    return Parameter(path, target.keys, declared, start, low, high)


def _curvature(observations: Observations, best: optimize.OptimizeResult) -> tuple[np.ndarray, float]:
    """The slopes of the errors at the best fit and the sum of their squares, or their like under censoring."""
    if not observations.below.any():
        return best.jac, 2 * best.cost
    errors = observations.errors
    slopes = [(errors(best.x + step) - errors(best.x - step)) / (2 * _STEP) for step in _STEP * np.eye(len(best.x))]
    return censoring.information(errors(best.x), np.transpose(slopes), observations.below)


def _why_unidentified(
    parameters: Sequence[Parameter], index: int, directions: np.ndarray, strengths: np.ndarray
) -> str:
    """The other parameters in this one's weakest singular vector can make up for it."""
    weakness = np.abs(directions[:, index]) / np.maximum(strengths, 1e-12)
    weakest = np.abs(directions[np.argmax(weakness)])
    partners = [other.path for place, other in enumerate(parameters) if weakest[place] > 0.2 and place != index]
    if partners:
        return f"the data cannot tell it from {', '.join(partners)}"
    return "the measurements hardly depend on it"


def _estimates(
    parameters: Sequence[Parameter], observations: Observations, best: optimize.OptimizeResult
) -> Iterator[Estimate]:
    """95% intervals from the curvature of the likelihood, which assume small, independent errors."""
    points = np.count_nonzero(~observations.below)
    count = len(parameters)
    slopes, squares = _curvature(observations, best)
    slopes = np.vstack([slopes, np.zeros((max(count - len(slopes), 0), count))])
    _, strengths, directions = np.linalg.svd(slopes, full_matrices=False)
    blind = strengths <= max(1e-6 * strengths.max(), 1e-8)
    degrees_of_freedom = points - count
    errors = np.sqrt(((directions[~blind] / strengths[~blind, None]) ** 2).sum(axis=0))
    for index, parameter in enumerate(parameters):
        value = float(np.exp(best.x[index]))
        half = np.inf
        if degrees_of_freedom > 0:
            variance = squares / degrees_of_freedom
            half = stats.t.ppf(0.975, degrees_of_freedom) * errors[index] * np.sqrt(variance)
        is_blind = np.abs(directions[blind, index]).max(initial=0) > 0.01
        is_too_wide = degrees_of_freedom > 0 and half > np.log(_WIDEST_USEFUL) / 2
        reason = ""
        if is_blind or is_too_wide:
            reason = _why_unidentified(parameters, index, directions, strengths)
        elif degrees_of_freedom <= 0:
            reason = "there are no more measurements than parameters"
            if observations.below.any():
                reason += ", apart from non-detects"
        elif min(np.log(value / parameter.low), np.log(parameter.high / value)) < 1e-3:
            reason = "it rests on a bound"
        low = None
        high = None
        if not reason:
            low = float(value * np.exp(-half))
            high = float(value * np.exp(half))
        yield {
            "setting": parameter.path,
            "value": value,
            "low": low,
            "high": high,
            "unit": parameter.declared.dimension.unit,
            "identified": not reason,
            "reason": reason,
        }


def _agreement(measured: np.ndarray, predicted: np.ndarray, below: np.ndarray) -> Agreement:
    """Non-detects are counted apart: any low prediction agrees with one, which would flatter the share."""
    ratios = predicted / measured
    found: Agreement = {"points": 0, "share_within_15_percent": None, "ks_statistic": None, "ks_p_value": None}
    if not below.all():
        with warnings.catch_warnings(action="ignore"):  # SciPy tells when it falls back on the asymptotic form
            test = stats.ks_2samp(measured[~below], predicted[~below])
        found = {
            "points": int(np.count_nonzero(~below)),
            "share_within_15_percent": float(np.mean(np.abs(ratios[~below] - 1) <= _NEAR)),
            "ks_statistic": float(test.statistic),
            "ks_p_value": float(test.pvalue),
        }
    if below.any():
        found["non_detects"] = int(np.count_nonzero(below))
        found["non_detects_agreeing"] = int(np.count_nonzero(ratios[below] <= 1 + _NEAR))
    return found


def _comparison(observations: Observations, predicted: np.ndarray) -> Iterator[Comparison]:
    columns = observations.labels, observations.measured.tolist(), predicted.tolist(), observations.below
    for (line, name), seen, modelled, below in zip(*columns, strict=True):
        row: Comparison = {"line": line, "quantity": name, "measured_ug_per_L": seen, "predicted_ug_per_L": modelled}
        if is_absorbance(name):
            row |= {"measured_ug_per_L": None, "predicted_ug_per_L": None}
            row |= {"measured_per_cm": seen, "predicted_per_cm": modelled}
        elif below:
            row["measured_ug_per_L"] = None
            row["detection_limit_ug_per_L"] = seen
        yield row


def _search(
    observations: Observations, parameters: Sequence[Parameter], asked: Settings
) -> list[optimize.OptimizeResult]:
    def residuals(logarithms: np.ndarray) -> np.ndarray:
        return censoring.residuals(observations.errors(logarithms), observations.below)

    low = np.log([each.low for each in parameters])
    high = np.log([each.high for each in parameters])
    first = np.log([each.start for each in parameters])
    cube = stats.qmc.LatinHypercube(len(parameters), seed=round(asked["seed"])).random(round(asked["starts"]))
    starts = [first, *(low + cube[1:] * (high - low))]
    runs = [
        optimize.least_squares(residuals, start, "3-point", (low, high), xtol=1e-10, ftol=1e-10, max_nfev=100)
        for start in starts
    ]
    return sorted(runs, key=lambda run: run.cost)


def _parameters(
    case: LoadedCase, wanted: Mapping[str, Settings], rows: Sequence[scenarios.Scenario], file: str
) -> list[Parameter]:
    present = _first_run(case, rows[0], file)
    parameters = []
    for path, ends in wanted.items():
        try:
            parameter = _parameter(case, path, ends, present)
            if any(keys == parameter.keys for row in rows for keys, _ in row.changes):
                raise CaseError("is also a column of the table. Remove it from one.")
        except CaseError as error:
            raise error.under("fit", "parameters", path) from None
        parameters.append(parameter)
    return parameters


def fit(case: LoadedCase, data: object, named: Sequence[str], options: TableOptions | None) -> FitResult | Unanswered:
    asked = case.settings["fit"]
    with case.located():
        wanted = asked["parameters"]
        if named:
            wanted = {path: asked["parameters"].get(path, {"min": None, "max": None}) for path in named}
        if not wanted or (data is None and not asked["file"]):
            raise CaseError(
                "needs parameters and measurements. Give --parameter and --data, or `parameters` and `file`.", ("fit",)
            )
        if data is None:
            data = case.folder / asked["file"]
        table = scenarios.table_of(data, options or TableOptions.among(asked), case.settings["units"])
        rows = scenarios.strict(scenarios.from_table(case, table, is_measured, measured=True))
        if not any(row.extras for row in rows):
            raise CaseError("holds no measurements. Add a column like `measured.tap.TTHM [ug/L]`.", file=table.file)
        subject = case.without(*JOBS)
        parameters = _parameters(subject, wanted, rows, table.file)
    observations = Observations(replace(subject, file=""), rows, parameters, table.file)
    runs = _search(observations, parameters, asked)
    predicted = observations.predicted(np.exp(runs[0].x))
    if not np.isfinite(predicted).all():
        return unanswered("fit", "failed", [codes.FIT_UNSOLVED()], case.stamp())
    estimates = list(_estimates(parameters, observations, runs[0]))
    quantities = np.array([name for _, name in observations.labels])
    columns = observations.measured, predicted, observations.below
    found = [
        codes.NOT_IDENTIFIED(setting=each["setting"], reason=each["reason"])
        for each in estimates
        if not each["identified"]
    ]
    if runs[0].status <= 0:
        found.append(codes.FIT_STOPPED())
    return {
        **RELEASE,
        "kind": "fit",
        "status": "solved",
        "diagnostics": [*found, *case.notes, *table.notes],
        **case.stamp(),
        "parameters": estimates,
        **_agreement(*columns),
        "by_quantity": {
            str(name): _agreement(*(column[quantities == name] for column in columns))
            for name in dict.fromkeys(quantities)
        },
        "starts": len(runs),
        "starts_agreeing": sum(bool(run.cost <= runs[0].cost * 1.001 + 1e-12) for run in runs),
        "comparison": list(_comparison(observations, predicted)),
    }
