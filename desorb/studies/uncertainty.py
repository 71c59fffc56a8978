"""How sure a design is: it is fixed at its nominal optimum, then rated under random inputs."""

import numpy as np
from scipy import stats
from scipy.stats.distributions import rv_frozen

from desorb.cases.case import Case
from desorb.cases.scenarios import Scenario, same_unit
from desorb.core.errors import CaseError
from desorb.core.fields import Settings
from desorb.core.results.heading import RELEASE
from desorb.core.results.jobs import Influence, Unanswered, UncertaintyResult, listed_in, unanswered
from desorb.studies.as_built import built
from desorb.studies.study import Execution, run_all

_NEEDS = {
    "uniform": ("min", "max"),
    "triangular": ("min", "mode", "max"),
    "normal": ("mean", "sd"),
    "lognormal": ("median", "gsd"),
}
OUTCOMES = (
    "limit_ratio",
    "cost.capital",
    "cost.annual",
    "risk.lives_saved",
    "capital_per_life_saved",
    "annual_cost_per_life_saved",
)


def distribution(written: Settings) -> tuple[rv_frozen, str]:
    """SciPy's distribution, and the unit of its numbers."""
    shape = written["distribution"]
    given = {key: value for key, value in written.items() if value is not None and key != "distribution"}
    allowed = {*_NEEDS[shape], *(("min", "max") if shape == "normal" else ())}
    if not set(_NEEDS[shape]) <= given.keys() <= allowed:
        raise CaseError(f"a {shape} distribution takes {', '.join(_NEEDS[shape])}. Give just those.")
    spread = given.pop("gsd", None)
    number, unit = same_unit(given)
    low, high = number.get("min", -np.inf), number.get("max", np.inf)
    if not (
        low < high
        and low <= number.get("mode", low) <= high
        and number.get("sd", 1) > 0
        and number.get("median", 1) > 0
    ):
        raise CaseError(
            "min must be below max, with any mode between them, and sd and median above zero. Correct them."
        )
    if shape == "uniform":
        return stats.uniform(low, high - low), unit
    if shape == "triangular":
        return stats.triang((number["mode"] - low) / (high - low), low, high - low), unit
    if shape == "lognormal":
        return stats.lognorm(np.log(spread), scale=number["median"]), unit
    mean, sd = number["mean"], number["sd"]
    return stats.truncnorm((low - mean) / sd, (high - mean) / sd, mean, sd), unit


def _draws(case: Case, asked: Settings) -> tuple[list[Scenario], dict[str, np.ndarray]]:
    if not asked["inputs"]:
        raise CaseError("names nothing uncertain. Add a setting path and its distribution.", ("uncertainty", "inputs"))
    cube = stats.qmc.LatinHypercube(len(asked["inputs"]), seed=round(asked["seed"])).random(round(asked["samples"]))
    listed, columns = [Scenario() for _ in cube], {}
    for (path, written), quantiles in zip(asked["inputs"].items(), cube.T, strict=True):
        try:
            target, (shape, unit) = case.target(path), distribution(written)
            values = columns[path] = shape.ppf(quantiles)
            for value in (values.min(), values.max()):
                try:
                    target.setting.read(f"{value:.6g} {unit}".strip())
                except CaseError as error:
                    raise CaseError(
                        f"a draw is no valid setting ({error.problem}) Check the unit, or narrow it with min and max."
                    ) from None
        except CaseError as error:
            raise error.under("uncertainty", "inputs", path) from None
        for scenario, value in zip(listed, values.tolist(), strict=True):
            scenario.shown[f"{path} [{unit}]" if unit else path] = value
            scenario.changes.append((target.keys, f"{value!r} {unit}".strip()))
    return listed, columns


def _effects(inputs: np.ndarray, outcome: np.ndarray) -> list[float | None]:
    """Standardised rank regression coefficients: their squares share out the outcome's variance."""
    known = np.isfinite(outcome)
    if known.sum() <= inputs.shape[1] + 1 or np.ptp(outcome[known]) <= 1e-9 * np.abs(outcome[known]).max():
        return [None] * inputs.shape[1]
    scores = stats.zscore(stats.rankdata(np.column_stack([inputs[known], outcome[known]]), axis=0))
    return np.linalg.lstsq(scores[:, :-1], scores[:, -1], rcond=None)[0].tolist()


def _wilson(successes: int, draws: int) -> list[float]:
    return [float(end) for end in stats.binomtest(successes, draws).proportion_ci(method="wilson")]


def uncertainty(case: Case, how: Execution) -> UncertaintyResult | Unanswered:
    asked = case.settings["uncertainty"]
    with case.located():
        if not asked:
            raise CaseError("has no `uncertainty`. Add `uncertainty: {inputs: ...}`, as in the example `doubt`.")
        subject, nominal = built(case)
        if nominal["status"] == "infeasible" or nominal["status"] == "failed":
            message = f"There is no design to test. {nominal['message']}"
            return unanswered("uncertainty", nominal["status"], message, case.stamp())
        listed, columns = _draws(subject, asked)
    rows = run_all(subject, listed, how)
    failed = [row for row in rows if row["status"] != "solved"]
    if len(failed) == len(rows):
        return unanswered("uncertainty", "failed", f"No draw could be rated. {failed[0]['message']}", case.stamp())
    outcomes = {key: np.array(rows.column(key), dtype=float) for key in OUTCOMES}
    complying = sum(row["limits_met"] for row in rows)
    lawful = sum(bool(row["regulation_met"]) for row in rows)
    has_law = any(row["regulation_met"] is not None for row in rows)
    inputs = np.column_stack(list(columns.values()))
    cost_key = "capital_per_life_saved" if np.isfinite(outcomes["capital_per_life_saved"]).any() else "cost.annual"
    ranking: list[Influence] = [
        {"setting": path, "on_limit_ratio": on_limit, "on_cost": on_cost}
        for path, on_limit, on_cost in zip(
            columns, _effects(inputs, outcomes["limit_ratio"]), _effects(inputs, outcomes[cost_key]), strict=True
        )
    ]
    ranking.sort(key=lambda each: -max(abs(each["on_limit_ratio"] or 0), abs(each["on_cost"] or 0)))
    warnings = list(nominal["warnings"])
    if failed:
        warnings.insert(
            0, f"{len(failed)} draws could not be rated and count as misses. The first: {failed[0]['message']}"
        )
    return {
        **RELEASE,
        "kind": "uncertainty",
        "status": "solved",
        "message": "",
        "warnings": warnings,
        **case.stamp(),
        "samples": len(rows),
        "seed": round(asked["seed"]),
        "probability_of_compliance": complying / len(rows),
        "probability_interval": _wilson(complying, len(rows)),
        "probability_of_regulation_met": lawful / len(rows) if has_law else None,
        "regulation_interval": _wilson(lawful, len(rows)) if has_law else None,
        "unjudged": listed_in(rows, "unjudged"),
        "caveats": listed_in([*rows, {"caveats": "; ".join(nominal["caveats"])}], "caveats"),
        "intervals": {
            key: dict(zip(("p5", "p50", "p95"), np.nanpercentile(values, (5, 50, 95)).tolist(), strict=True))
            for key, values in outcomes.items()
            if np.isfinite(values).any()
        },
        "ranking": ranking,
        "ranked_cost": cost_key,
        "nominal": {"status": nominal["status"], "units": nominal["units"], "cost": nominal["cost"]},
        "draws": [
            each.shown | {key: row.get(key) for key in ("status", "limits_met", "regulation_met", *OUTCOMES)}
            for each, row in zip(listed, rows, strict=True)
        ],
    }
