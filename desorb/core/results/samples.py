"""The result of judging laboratory samples."""

from typing import Annotated, Literal, NotRequired, TypedDict

from desorb.core.results.diagnostic import SINCE_0_2, Diagnostic
from desorb.core.results.heading import Heading

SiteVerdict = Literal["complies", "over", "cannot be judged"]


class QuarterResult(TypedDict):
    quarter: str
    samples: int
    mean_ug_per_L: float
    lraa_ug_per_L: float
    oel_ug_per_L: float | None


class ThmHistory(TypedDict):
    quarter: str | None
    lraa_ug_per_L: Annotated[float | None, "The running annual average of TTHM at the site's latest `quarter`"]
    oel_ug_per_L: Annotated[float | None, "The operational evaluation level; null if a quarter is missing"]
    quarters_in_average: int
    highest_ug_per_L: float | None
    quarters: Annotated[list[QuarterResult], "The same averages for every quarter"]


class AnalyteResult(TypedDict):
    quarter: str | None
    judged_on: float | None
    complies: bool | None
    removal_needed: float | None
    is_violation: NotRequired[bool | None]
    oel_ug_per_L: NotRequired[float | None]  # of TTHM and HAA5, under the US rules


class Violation(TypedDict):
    analyte: str
    quarter: str
    value: float


class SiteResult(ThmHistory):
    complies: Annotated[bool | None, "Over every regulated analyte; null if the site cannot be judged"]
    verdict: NotRequired[Annotated[SiteVerdict, "The same in words: `complies`, `over` or `cannot be judged`"]]
    is_violation: NotRequired[
        Annotated[bool | None, "Whether the law yet finds one; null if the site cannot be judged"]
    ]
    diagnostics: Annotated[list[Diagnostic], "Its `doubts` as data", SINCE_0_2]
    doubts: NotRequired[Annotated[list[str], "Why an analyte cannot be judged, and what would settle it"]]
    analytes: NotRequired[
        Annotated[
            dict[str, AnalyteResult],
            "Each one's figure, verdict, `is_violation`, `removal_needed` and any `oel_ug_per_L`",
        ]
    ]
    earlier_violations: NotRequired[Annotated[list[Violation], "Breaches before the four quarters that are judged"]]
    judged_on: Annotated[float | None, "The figure of the THMs that is compared with their limit"]
    removal_needed: float | None


class RuleResult(TypedDict):
    source: str
    limit: float
    limit_unit: str
    basis: str


class RowCounts(TypedDict):
    read: int
    used: int
    set_aside: dict[str, int]


class ColumnRole(TypedDict):
    header: str
    role: str


class SamplesResult(Heading, RuleResult):
    """`samples`"""

    kind: Literal["samples"]
    status: Literal["solved"]
    regulation: Annotated[str, "Its name. `source`, `limit`, `limit_unit` and `basis` describe its rule on THMs"]
    rules: NotRequired[Annotated[dict[str, RuleResult], "The same four for each analyte that was judged"]]
    non_detects: str
    counting: str
    limits_met: Annotated[bool | None, "False if any site is over; otherwise null if any cannot be judged"]
    regulation_met: NotRequired[Annotated[bool | None, "The same, since samples are judged against the law alone"]]
    unjudged: NotRequired[Annotated[list[str], "The analytes that no limit covers, or that desorb does not know"]]
    unjudged_sites: NotRequired[Annotated[list[str], "The sites with no result that a limit covers"]]
    sheets_not_read: NotRequired[Annotated[list[str], "A workbook's other sheets that hold numbers"]]
    rows: NotRequired[Annotated[RowCounts, "`read` is `used` plus the counts in `set_aside`, which are by reason"]]
    columns: NotRequired[Annotated[list[ColumnRole], "The `role` given to each `header`"]]
    ignored_columns: NotRequired[Annotated[list[str], "The headers that were given none"]]
    sites: dict[str, SiteResult]
