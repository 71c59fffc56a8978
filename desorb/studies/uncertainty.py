"""How sure a design is: it is fixed at its nominal optimum, then rated under random inputs."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
from scipy import stats

from desorb.cases.case import LoadedCase
from desorb.core import progress
from desorb.core.errors import CaseError
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.heading import RELEASE
from desorb.core.results.jobs import Influence, Unanswered, UncertaintyResult, unanswered
from desorb.core.results.rows import Rows
from desorb.core.results.run import Designed
from desorb.diagnostics.grouping import listed_under, new_beside
from desorb.flowsheet.limit_findings import LIMIT_MISSED
from desorb.studies import codes, tally, uncertain
from desorb.studies.answer import built
from desorb.studies.confirmation import note_draws
from desorb.studies.running import Execution, run_all
from desorb.studies.tally import Tally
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
        if len(effects) > 2:
            influence["on_index"] = effects[2]
        ranking.append((max(abs(each or 0) for each in effects), influence))
    return [influence for _, influence in sorted(ranking, key=lambda pair: -pair[0])]


def _missed_indices(rows: Rows) -> list[Tally]:
    """The limits on the pH or the saturation index that some draws miss, the commonest first."""
    missed = [each for each in tally.with_code(rows, LIMIT_MISSED) if each.first["quantities"].get("on") in _INDICES]
    return sorted(missed, key=lambda each: -len(each.places))


def _findings(nominal: Designed, varied: Sequence[UncertainParameter], rows: Rows) -> list[Diagnostic]:
    found = [*tally.of_the_running(rows), *filter(tally.is_worth_telling, nominal["diagnostics"])]
    found += new_beside(found, uncertain.assumed(varied, nominal["units"]))
    for each in tally.tallied(rows, tally.is_a_doubt):
        if new_beside(found, [each.first]):
            found.append(codes.IN_DRAWS.around(each.first, share=len(each.places) / len(rows)))
    for each in _missed_indices(rows):
        quantities = each.first["quantities"] | {"count": len(each.places)}
        found.append(codes.MISSED_IN_DRAWS(unit=each.first["unit"], period=each.first["period"], **quantities))
    return found


def _check_inputs(subject: LoadedCase, paths: Iterable[str]) -> None:
    for path in paths:
        try:
            subject.target(path)
        except CaseError as error:
            raise error.under("uncertainty", "inputs", path) from None


def _chance_of_meeting_the_law(rows: Rows) -> tuple[float | None, list[float] | None]:
    """With its confidence interval. Both are None if no regulation applies."""
    if all(row["regulation_met"] is None for row in rows):
        return None, None
    lawful = sum(bool(row["regulation_met"]) for row in rows)
    return lawful / len(rows), uncertain.wilson(lawful, len(rows))


def _drawn(varied: Sequence[UncertainParameter], asked: Settings) -> np.ndarray:
    return uncertain.values_at(varied, uncertain.quantiles(varied, round(asked["samples"]), round(asked["seed"])))


def add_chance(plant: Designed, subject: LoadedCase) -> None:
    """Under the case's own inputs, on the draws that `uncertainty` makes. `subject` holds the design of `plant`."""
    try:
        varied = uncertain.parameters_of(subject)
        listed = uncertain.scenarios(subject, varied, _drawn(varied, subject.settings["uncertainty"]))
    except CaseError as error:  # the design stands without them
        plant["diagnostics"].append(codes.UNCERTAINTY_NOT_USED(problem=str(error)))
        return
    rows = run_all(subject, listed, Execution(workers=1, progress=partial(progress.tell, "Rating draws")))
    note_draws(plant, rows, subject, varied)


def uncertainty(case: LoadedCase, how: Execution) -> UncertaintyResult | Unanswered:
    asked = case.settings["uncertainty"]
    with case.located():
        if not asked:
            raise CaseError(
                "has no `uncertainty`. Add it with `inputs`, as the example `doubt` does, or as `uncertainty: {}`."
            )
        subject, nominal = built(case)
        if nominal["status"] == "infeasible" or nominal["status"] == "failed":
            why = [codes.NO_DESIGN_TO_TEST(), *listed_under(nominal["diagnostics"], "message")]
            return unanswered("uncertainty", nominal["status"], why, case.stamp())
        if not asked["reliability"]:
            _check_inputs(subject, asked["inputs"])
        varied = uncertain.parameters_of(subject)
        if not varied[0].paths:
            raise CaseError(uncertain.NOTHING_UNCERTAIN, ("uncertainty", "inputs"))
        inputs = _drawn(varied, asked)
        listed = uncertain.scenarios(subject, varied, inputs)
    rows = run_all(subject, listed, how)
    if "solved" not in rows.column("status"):
        why = [codes.NO_DRAW_RATED(), *listed_under(rows[0].diagnostics, "message")]
        return unanswered("uncertainty", "failed", why, case.stamp())
    outcomes = {key: np.array(rows.column(key), dtype=float) for key in OUTCOMES}
    complying = sum(row["limits_met"] for row in rows)
    regulation_probability, regulation_interval = _chance_of_meeting_the_law(rows)
    cost_key = "cost.annual"
    if np.isfinite(outcomes["capital_per_life_saved"]).any():
        cost_key = "capital_per_life_saved"
    ranked_on = [outcomes["limit_ratio"], outcomes[cost_key]]
    ranked_index = None
    if missed := _missed_indices(rows):
        unit = missed[0].first["unit"]
        name = missed[0].first["quantities"]["on"]
        ranked_on.append(np.array(rows.column(f"units.{unit}.outlet.{_INDICES[name]}"), dtype=float))
        ranked_index = f"{name} at {unit}"
    result: UncertaintyResult = {
        **RELEASE,
        "kind": "uncertainty",
        "status": "solved",
        "diagnostics": _findings(nominal, varied, rows),
        **case.stamp(),
        "samples": len(rows),
        "seed": round(asked["seed"]),
        "probability_of_compliance": complying / len(rows),
        "probability_interval": uncertain.wilson(complying, len(rows)),
        "probability_of_regulation_met": regulation_probability,
        "regulation_interval": regulation_interval,
        "unjudged": tally.unjudged_in(rows),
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
    if ranked_index:
        result["ranked_index"] = ranked_index
    return result
