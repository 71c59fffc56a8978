"""The results of the jobs other than a single run."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, NotRequired, TypedDict

from desorb.core.results.diagnostic import SINCE_0_2, WORDED, Diagnostic, Statement
from desorb.core.results.heading import RELEASE, Heading, NoAnswer, Stamp, Status
from desorb.core.results.run import CostResult, Summary, UnitResult
from desorb.core.trees import Tree

FlatRow = Tree  # a scenario's inputs, and the keys of its run joined by dots
ReadRow = Mapping[str, Any]  # the same, to read only


class SettingState(TypedDict):
    unit: str
    setting: str
    state: str
    value: NotRequired[Annotated[str, "", WORDED]]
    statement: Annotated[Statement, "", SINCE_0_2]  # the value, for a report in other units


class CheckResult(Heading):
    """`check`"""

    kind: Literal["check"]
    status: Literal["solved"]
    settings: Annotated[list[SettingState], "Each design setting, and whether it is `fixed`, `free` or `derived`"]


class StudyResult(Heading):
    """`study`"""

    kind: Literal["study"]
    status: Literal["solved"]
    inputs: Annotated[list[str], "The headers of the scenarios"]
    rows: Annotated[Sequence[ReadRow], "For each scenario, its inputs and the keys of its run joined by dots"]


class Influence(TypedDict):
    setting: str
    on_limit_ratio: float | None
    on_cost: float | None
    on_index: NotRequired[float | None]


class Nominal(TypedDict):
    status: Status
    units: dict[str, UnitResult]
    cost: CostResult


class UncertaintyResult(Heading):
    """`uncertainty`"""

    kind: Literal["uncertainty"]
    status: Literal["solved"]
    samples: int
    seed: int
    probability_of_compliance: Annotated[float, "The share of draws that meet your target, with its safety margin"]
    probability_interval: Annotated[list[float], "Its 95% Wilson interval"]
    probability_of_regulation_met: NotRequired[Annotated[float | None, "The share that meet the law; null with none"]]
    regulation_interval: NotRequired[Annotated[list[float] | None, "Its 95% Wilson interval"]]
    unjudged: NotRequired[Annotated[list[str], "The solutes that no limit covers"]]
    caveats: NotRequired[Annotated[list[str], "Why the outlet of some draw may be worse than shown"]]
    intervals: Annotated[dict[str, dict[str, float]], "`p5`, `p50` and `p95` of each outcome"]
    ranking: Annotated[list[Influence], "Each input's effect on the outlet and on the cost named in `ranked_cost`"]
    ranked_cost: str
    ranked_index: NotRequired[Annotated[str, "The pH or index that misses most often; `on_index` ranks on it"]]
    nominal: Annotated[Nominal, "The design that was tested"]
    draws: Annotated[list[FlatRow], "Each draw's inputs and outcomes"]


class FrontPoint(Summary):
    limit_ug_per_L: float
    status: Status
    outlet_ug_per_L: float | None
    marginal_cost_per_ug_per_L: float | None  # of the outlet, not of the limit
    chosen: dict[str, str]


class TradeoffResult(Heading):
    """`tradeoff`"""

    kind: Literal["tradeoff"]
    status: Status
    limit: Annotated[str, "The path of the limit that was varied; `solute` names its solute"]
    solute: str
    minimize: str
    currency: str | None
    points: Annotated[list[FrontPoint], "For each limit, the best design, its outlet and the cost of the next µg/L"]
    note: str


class Estimate(TypedDict):
    setting: str
    value: float
    low: float | None
    high: float | None
    unit: str
    identified: bool
    reason: str


class Agreement(TypedDict):
    points: Annotated[int, "Measured values, without the non-detects"]
    share_within_15_percent: Annotated[
        float | None, "Of those. `by_quantity` gives it for each measured column, or null for one of non-detects alone"
    ]
    ks_statistic: float | None
    ks_p_value: float | None
    non_detects: NotRequired[Annotated[int, "How many there are, if any"]]
    non_detects_agreeing: NotRequired[Annotated[int, "Those predicted below their limit, or at most 15% above it"]]


class Comparison(TypedDict):
    line: int
    quantity: str
    measured_ug_per_L: float | None  # null for a non-detect
    detection_limit_ug_per_L: NotRequired[float]  # of a non-detect
    predicted_ug_per_L: float | None  # both are null for UV254, which has the next two
    measured_per_cm: NotRequired[float]
    predicted_per_cm: NotRequired[float]


class FitResult(Heading, Agreement):
    """`fit`"""

    kind: Literal["fit"]
    status: Literal["solved"]
    parameters: Annotated[list[Estimate], "Each fitted value with its 95% interval, or why it is not identified"]
    by_quantity: dict[str, Agreement]
    starts: int
    starts_agreeing: Annotated[int, "How many of the `starts` reached the same fit"]
    comparison: Annotated[list[Comparison], "Each measurement, or a non-detect's limit, beside its prediction"]


class Unanswered(Heading):
    kind: Literal["uncertainty", "fit"]
    status: NoAnswer


def unanswered(
    kind: Literal["uncertainty", "fit"], status: NoAnswer, why: list[Diagnostic], stamp: Stamp
) -> Unanswered:
    return {**RELEASE, "kind": kind, "status": status, "diagnostics": why, **stamp}
