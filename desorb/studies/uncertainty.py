"""How sure a design is: it is fixed at its nominal optimum, then rated under random inputs."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy import stats

from desorb.cases.case import Case
from desorb.core.errors import CaseError
from desorb.core.results.heading import RELEASE
from desorb.core.results.jobs import Influence, Unanswered, UncertaintyResult, listed_in, unanswered
from desorb.flowsheet.verdicts import misses_in
from desorb.studies import uncertain
from desorb.studies.answer import built
from desorb.studies.running import Execution, run_all
from desorb.studies.uncertain import UncertainParameter

OUTCOMES = (
    "limit_ratio",
    "cost.capital",
    "cost.annual",
    "risk.lives_saved",
    "capital_per_life_saved",
    "annual_cost_per_life_saved",
)
_INDICES = {"pH": "pH", "calcite saturation index": "calcite_saturation_index"}  # each limit, with its key


def _effects(inputs: np.ndarray, outcome: np.ndarray) -> list[float | None]:
    """Standardised rank regression coefficients: their squares share out the outcome's variance."""
    known = np.isfinite(outcome)
    if known.sum() <= inputs.shape[1] + 1 or np.ptp(outcome[known]) <= 1e-9 * np.abs(outcome[known]).max():
        return [None] * inputs.shape[1]
    scores = stats.zscore(stats.rankdata(np.column_stack([inputs[known], outcome[known]]), axis=0))
    return np.linalg.lstsq(scores[:, :-1], scores[:, -1], rcond=None)[0].tolist()


def _rank(varied: Sequence[UncertainParameter], inputs: np.ndarray, outcomes: Sequence[np.ndarray]) -> list[Influence]:
    """`outcomes` are the outlet over its limit, a cost, and perhaps an index."""
    ranking: list[tuple[float, Influence]] = []
    for parameter, *effects in zip(varied, *(_effects(inputs, each) for each in outcomes), strict=True):
        influence: Influence = {"setting": parameter.name, "on_limit_ratio": effects[0], "on_cost": effects[1]}
        if effects[2:]:
            influence["on_index"] = effects[2]
        ranking.append((max(abs(each or 0) for each in effects), influence))
    return [influence for _, influence in sorted(ranking, key=lambda pair: -pair[0])]


def uncertainty(case: Case, how: Execution) -> UncertaintyResult | Unanswered:
    asked = case.settings["uncertainty"]
    with case.located():
        if not asked:
            raise CaseError(
                "has no `uncertainty`. Add it with `inputs`, as the example `doubt` does, or as `uncertainty: {}`."
            )
        subject, nominal = built(case)
        if nominal["status"] == "infeasible" or nominal["status"] == "failed":
            message = f"There is no design to test. {nominal['message']}"
            return unanswered("uncertainty", nominal["status"], message, case.stamp())
        if not asked["reliability"]:
            for path in asked["inputs"]:
                try:
                    subject.target(path)
                except CaseError as error:
                    raise error.under("uncertainty", "inputs", path) from None
        varied = uncertain.parameters_of(subject)
        if not varied[0].paths:
            raise CaseError(uncertain.NOTHING_UNCERTAIN, ("uncertainty", "inputs"))
        inputs = uncertain.values_at(varied, uncertain.quantiles(varied, round(asked["samples"]), round(asked["seed"])))
        listed = uncertain.scenarios(subject, varied, inputs)
    rows = run_all(subject, listed, how)
    failed = [row for row in rows if row["status"] != "solved"]
    if len(failed) == len(rows):
        return unanswered("uncertainty", "failed", f"No draw could be rated. {failed[0]['message']}", case.stamp())
    outcomes = {key: np.array(rows.column(key), dtype=float) for key in OUTCOMES}
    complying = sum(row["limits_met"] for row in rows)
    lawful = sum(bool(row["regulation_met"]) for row in rows)
    has_law = any(row["regulation_met"] is not None for row in rows)
    cost_key = "capital_per_life_saved" if np.isfinite(outcomes["capital_per_life_saved"]).any() else "cost.annual"
    misses = (miss for text in rows.column("message") for miss in misses_in(str(text)))
    missed = Counter(miss for miss in misses if miss.name in _INDICES).most_common()
    ranked_on = [outcomes["limit_ratio"], outcomes[cost_key]]
    commonest = missed[0][0] if missed else None
    if commonest:
        index = rows.column(f"units.{commonest.unit}.outlet.{_INDICES[commonest.name]}")
        ranked_on.append(np.array(index, dtype=float))
    warnings = list(dict.fromkeys([*nominal["warnings"], *uncertain.assumed(varied, nominal["units"])]))
    warnings += [
        f"{miss.unit}: {miss.name} at {miss.sense} {miss.bound} is missed in {count:,} draws." for miss, count in missed
    ]
    if failed:
        warnings.insert(
            0, f"{len(failed)} draws could not be rated and count as misses. The first: {failed[0]['message']}"
        )
    result: UncertaintyResult = {
        **RELEASE,
        "kind": "uncertainty",
        "status": "solved",
        "message": "",
        "warnings": warnings,
        **case.stamp(),
        "samples": len(rows),
        "seed": round(asked["seed"]),
        "probability_of_compliance": complying / len(rows),
        "probability_interval": uncertain.wilson(complying, len(rows)),
        "probability_of_regulation_met": lawful / len(rows) if has_law else None,
        "regulation_interval": uncertain.wilson(lawful, len(rows)) if has_law else None,
        "unjudged": listed_in(rows, "unjudged"),
        "caveats": listed_in(
            [
                *rows,
                {"caveats": "; ".join([*nominal["caveats"], *uncertain.taken_as_certain(varied, nominal["units"])])},
            ],
            "caveats",
        ),
        "intervals": {
            key: dict(zip(("p5", "p50", "p95"), np.nanpercentile(values, (5, 50, 95)).tolist(), strict=True))
            for key, values in outcomes.items()
            if np.isfinite(values).any()
        },
        "ranking": _rank(varied, inputs, ranked_on),
        "ranked_cost": cost_key,
        "nominal": {"status": nominal["status"], "units": nominal["units"], "cost": nominal["cost"]},
        "draws": [
            each.shown | {key: row.get(key) for key in ("status", "limits_met", "regulation_met", *OUTCOMES)}
            for each, row in zip(listed, rows, strict=True)
        ],
    }
    if commonest:
        result["ranked_index"] = f"{commonest.name} at {commonest.unit}"
    return result
