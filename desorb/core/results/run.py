"""The result of designing or rating a plant."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, NotRequired, Required, TypedDict

from desorb.core.results.diagnostic import SINCE_0_2, WORDED, Diagnostic, Statement, Verdict
from desorb.core.results.heading import RELEASE, BySolute, Heading, NoAnswer, Status
from desorb.core.trees import Tree

Chosen = dict[str, dict[str, str | float | dict[str, float]]]  # by unit and setting, as a case file would hold them
UnitKeys = Mapping[str, Any]  # a unit's result, when keys are read that only its own type declares
ChanceBasis = Literal["mass_transfer", "formation", "mass_transfer_and_formation", "uncertainty", "nothing"]
LimitKind = Literal["quality", "given", "engineering", "range", "internal"]


class Stream(TypedDict):
    flow_m3_per_s: float
    temperature_K: float
    pressure_Pa: float
    pH: float
    solutes_ug_per_L: BySolute
    alkalinity_ug_per_L: NotRequired[float]
    inorganic_carbon_ug_per_L: NotRequired[float]
    ionic_strength_mol_per_L: NotRequired[float]
    calcium_ug_per_L: NotRequired[float]
    calcite_saturation_index: NotRequired[float]
    calcite_precipitation_potential_ug_per_L: NotRequired[float]
    properties: NotRequired[dict[str, float]]  # those of plug-ins, under keys that end in their unit
    radon_Bq_per_L: NotRequired[float]
    radon_pCi_per_L: NotRequired[float]


Linked = TypedDict("Linked", {"type": str, "from": Annotated[list[str], "The units or outlets that feed it"]})


class UnitResult(Linked, total=False):
    built: Annotated[bool, "False on a closed branch and for a unit that is left out; otherwise absent"]
    inlet: Annotated[Stream, "Flow, temperature, air pressure, pH and solutes. A mixer has `inlets`, by name"]
    inlets: dict[str, Stream]
    outlet: Annotated[Stream, "The same for the water leaving. A splitter has `outlets`, by name"]
    outlets: dict[str, Stream]
    fractions: dict[str, float]
    removed_mg_per_s: Annotated[BySolute, "What the unit takes out of the water"]
    formed_mg_per_s: Annotated[BySolute, "What it adds; negative for what it uses up"]
    added_mg_per_s: Annotated[dict[str, float], "The alkalinity, as CaCO3, and the calcium that its chemical adds"]
    scale_kg_per_year: Annotated[float, "The most calcite that its outlet could lay down, if the feed has `calcium`"]
    untreated_ug_per_L: Annotated[BySolute, "At a product: what would reach it if no unit removed anything"]
    tank: Annotated[str, "For an aerator in a network, the tank that holds it"]
    power_kW: float
    time_course: bool | Tree


UnitResults = dict[str, UnitResult]


class LimitRow(TypedDict):
    unit: str
    name: str
    period: str | None
    kind: Annotated[LimitKind, "`quality` of water or air, `given` by the case, `engineering`, or a model's `range`"]
    sense: Literal["max", "min"]
    value: float
    limit: float
    measure: Annotated[str, "The unit of `value` and `limit`"]
    met: bool
    binding: bool
    on: NotRequired[str]  # for a limit on the water: the solute, the sum or the property
    regulation: NotRequired[str]  # that it comes from
    safety_margin: NotRequired[float]  # that was taken off it
    is_annual_average: NotRequired[bool]
    is_index: NotRequired[bool]  # pH or the saturation index, which are compared by difference
    node: NotRequired[Annotated[str, "In a network, the worst node"]]
    nodes_missed: NotRequired[int]
    beyond_reach: NotRequired[bool]  # the row is for the nodes that no aerator can bring within the limit
    misses_with_no_margin: NotRequired[bool]  # at one of those that could meet the limit itself, if not the target


class LawRow(TypedDict):
    node: NotRequired[Annotated[str, "In a network, the worst node"]]
    unit: str
    regulation: str
    name: str
    basis: Literal["annual average", "highest"]
    value: float
    limit: float
    measure: str
    met: bool


class Governing(TypedDict):
    unit: str
    solute: str
    outlet_ug_per_L: float


class EquipmentRow(TypedDict):
    item: str  # as in `cost.capital_items`
    unit: str | None
    kind: str
    count: float  # with any spares
    size: dict[str, float]  # of one, under keys that end in their unit
    priced_for: NotRequired[dict[str, float]]  # the duty that it is bought for, where that is not its size
    existing: bool
    capital: float | None  # of all, installed; None where the cost model prices no single item


EstimateLine = Literal["equipment", "structures_and_site", "electrical_and_controls"]  # those that hold items


class CostEstimate(TypedDict):
    equipment: Annotated[float, "Purchase prices. Packing and carbon are priced in place"]
    installation: float
    structures_and_site: Annotated[float, "Tanks, baffles, clearwell, pipes and building"]
    electrical_and_controls: float
    engineering: float
    contingency: float


class CostResult(TypedDict):
    model: str
    currency: str
    year: int
    capital: Annotated[float, "In `currency` of `year`. `capital_items` lists its parts"]
    annual: Annotated[float, "Repayment of capital, maintenance and `operating`, for one year"]
    operating: Annotated[float, "Electricity, supplies and labour for one year. `operating_items` lists them"]
    capital_range: NotRequired[Annotated[list[float], "`[low, high]`, from the errors on the validation page"]]
    annual_range: NotRequired[Annotated[list[float], "The annual cost at those two ends"]]
    capital_items: dict[str, float]
    operating_items: dict[str, float]
    has_nameplate_motors: NotRequired[bool]
    estimate: NotRequired[Annotated[CostEstimate, "The capital line by line, from `equipment` to `contingency`"]]


class RiskResult(TypedDict):
    before: Annotated[float, "One person's lifetime cancer risk without treatment"]
    before_by_solute: Annotated[dict[str, dict[str, float]], "The same by solute and pathway"]
    after: Annotated[float, "The risk with treatment; also given as `after_by_solute`"]
    after_by_solute: dict[str, dict[str, float]]
    neighbour: NotRequired[Annotated[float, "The nearest neighbour's lifetime risk from all the off-gas; a screen"]]
    population: float | None
    lives_saved: Annotated[float | None, "Lifetime cancer cases avoided; null without `population`"]
    note: str


class PrintedSize(TypedDict):
    exact: float
    value: float  # in the rounded design
    side: int  # to which it is rounded: 1 up, -1 down, or 0 to the nearest
    figures: NotRequired[int]  # at least


class Rounding(TypedDict):
    figures: int
    periods: list[dict[str, dict[str, PrintedSize]]]  # by unit and result key; a case without seasons has one


SHARES = ("fractions", "removal_by_solute")  # the keys of a unit under which each entry is a setting
AsPrinted = dict[str, Rounding]  # by system of units


class Summary(TypedDict):
    objective: float | None
    capital: float | None
    annual: float | None
    power_kW: float | None
    lives_saved: float | None
    capital_per_life_saved: float | None
    TTHM_ug_per_L: float | None
    design: Chosen
    diagnostics: Annotated[list[Diagnostic], "", SINCE_0_2]
    verdict: NotRequired[Verdict]
    message: NotRequired[str]
    warnings: NotRequired[list[str]]
    capital_range: NotRequired[list[float] | None]
    objective_range: NotRequired[list[float] | None]
    extrapolated: NotRequired[bool]
    caveats: NotRequired[list[str]]
    regulation_met: NotRequired[bool | None]
    unjudged: NotRequired[list[str]]
    governing: NotRequired[Governing | None]
    binding: NotRequired[list[str]]
    left_out: NotRequired[list[str]]
    limits_met: NotRequired[bool]  # only if false
    chance_of_compliance: NotRequired[float | None]
    as_printed: NotRequired[AsPrinted]
    too_close_to_call: NotRequired[bool]  # against the best, by the costs that differ or the scatter in formation
    rests_on_formation: NotRequired[bool]  # only if true: that scatter alone could swap the two


class Alternative(Summary):
    name: str
    picks: dict[str, str]
    status: Status
    assumes_existing_tank: NotRequired[bool]  # only if true


OtherOptimumBasis = Literal["low_fixed_costs", "high_fixed_costs", "least_cost"]


class OtherOptimum(Summary):
    basis: OtherOptimumBasis
    alternative: NotRequired[str]


class SearchResult(TypedDict):
    solves: int
    complete: bool
    claim: str


class Assumption(TypedDict):
    setting: str
    value: NotRequired[Annotated[str, "", WORDED]]
    source: str
    statement: NotRequired[Statement]  # the value, for a report in other units


class PeriodResult(TypedDict):
    name: str
    share: float
    power_kW: float
    units: dict[str, UnitResult]


class SeasonsResult(TypedDict):
    basis: Literal["every_period", "running_annual_average"]
    governing: Annotated[str, "The period that `units` shows"]
    periods: Annotated[list[PeriodResult], "A list of each period's `name`, `share`, power and `units`"]


class LumpedColumn(TypedDict):
    packing: str
    lumped_henry_atm_m3_per_mol: float
    stripping_factor: float
    air_to_water: float
    columns: int
    diameter_m: float
    hog_m: float
    nog: float
    height_m: float
    packed_volume_m3: float


class Procedure(LumpedColumn):
    name: str
    claimed_TTHM_ug_per_L: float
    TTHM_ug_per_L: float
    claimed_lives_saved: float | None


class Cause(TypedDict):
    unit: str
    setting: str
    works: float | str | dict[str, float]
    text: NotRequired[Annotated[str, "", WORDED]]


class Diagnosis(TypedDict):
    missed: Annotated[list[LimitRow], "The limits that cannot be met, with the best value reached"]
    causes: Annotated[list[Cause], "Settings that hold the design back, each with a value that works"]
    held_by: NotRequired[Annotated[list[str], "", WORDED]]
    overstep: float


class ReliabilityPoint(TypedDict):
    share: float
    capital: float | None
    annual: float | None
    objective: float | None
    design: Chosen
    as_printed: NotRequired[AsPrinted]


class Reliability(TypedDict):
    asked: Annotated[float, "The share of draws in which the design was to comply"]
    share: Annotated[float | None, "The share in which it does, of `draws` that the search did not see"]
    interval: Annotated[list[float] | None, "Its 95% Wilson interval"]
    draws: int
    is_tested: Annotated[bool, "False if nothing that was varied moves the outlet; a pass then has a null `share`"]
    design_points: Annotated[list[dict[str, float]], "Each set of adverse inputs that the design must meet"]
    curve: Annotated[list[ReliabilityPoint], "Designs for other reliabilities: `share`, costs and `design`"]


class Run(Heading, total=False):
    """Every `run`"""

    kind: Required[Literal["run"]]
    verdict: Annotated[Verdict, "`meets`, `doubtful`, `misses` or `unjudged`. It follows from `diagnostics` alone"]
    limits_met: Required[Annotated[bool, "Whether the plant meets your target: every limit, less any safety margin"]]
    regulation_met: Annotated[
        bool | None, "Whether it meets the law, with no margin. Null with no law, false with no design"
    ]
    chance_of_compliance: Annotated[
        float | None, "From 0 to 1, that it meets your target and the law. Null with no design or no limit"
    ]
    chance_of_regulation_met: Annotated[float | None, "The same for the law alone"]
    chance_basis: Annotated[
        ChanceBasis,
        "What was varied: `mass_transfer`, `formation`, `mass_transfer_and_formation`, the case's `uncertainty`, or "
        "`nothing`",
    ]
    objective_by_formation: Annotated[
        list[float | None],
        "Among alternatives: the optimum if uncalibrated formation is one standard deviation lower, and higher. Null "
        "with no design",
    ]
    unjudged: Annotated[list[str], "The solutes in a product that no limit covers"]
    caveats: Annotated[list[str], "Why a pass is in doubt, each in the few words that a headline uses"]
    units: Required[Annotated[dict[str, UnitResult], "Each unit's `type`, its settings and what follows from them"]]
    governing: Annotated[Governing, "The solute nearest to its limit, its product and its level, or the best reached"]
    minimize: Annotated[str, "The objective"]
    solver: Annotated[str, "The route to Ipopt"]
    chosen: Annotated[dict[str, str], "The alternative taken at each choice"]
    alternatives: Annotated[list[Alternative], "Every alternative with its own best design, best first"]


class Designed(Run):
    """A `run` that is solved or optimal"""

    status: Literal["solved", "optimal"]
    cost: CostResult
    risk: RiskResult
    capital_per_life_saved: Annotated[float | None, "Null if no life is saved"]
    annual_cost_per_life_saved: Annotated[float | None, "One year's cost over the lifetime cases avoided"]
    power_kW: Annotated[float, "Electricity, also given as `energy_kWh_per_year`. An oxidiser's fuel is not in it"]
    energy_kWh_per_year: float
    limits: Annotated[list[LimitRow], "Every limit, with its `value` and whether it is `met` and `binding`"]
    mass_balance: Annotated[BySolute, "The share of water and of each solute unaccounted for. Over 1e-7 fails the run"]
    limit_ratio: Annotated[float | None, "The highest ratio of a value to its upper quality limit"]
    equipment: NotRequired[Annotated[list[EquipmentRow], "What to buy: each item's count, size and installed cost"]]
    law: NotRequired[Annotated[list[LawRow], "Each rule of the regulation, judged on its own basis"]]
    extrapolated: NotRequired[Annotated[bool, "True if the search had to leave a correlation's range"]]
    pH_assumed: NotRequired[
        Annotated[bool, "True if no feed has `alkalinity`, so that aeration leaves the pH as it is"]
    ]
    seasons: NotRequired[SeasonsResult]
    reliability: NotRequired[Reliability]
    left_out: NotRequired[Annotated[list[str], "The optional units that are not built"]]
    binding: NotRequired[Annotated[list[str], "The limits and range bounds that the best design sits on"]]
    design: NotRequired[Annotated[Chosen, "The settings chosen, as a case file would fix them"]]
    as_printed: NotRequired[Annotated[AsPrinted, "How reports round that design, in `SI` and in `US` units"]]
    other_optima: NotRequired[
        Annotated[list[OtherOptimum], "Per life saved: the designs at both ends of the fixed costs, and of least cost"]
    ]
    runners_up: NotRequired[Annotated[list[Summary], "The next best designs, with other packings or counts"]]
    search: NotRequired[Annotated[SearchResult, "The solves made, and whether every option was covered"]]
    assumptions: NotRequired[Annotated[list[Assumption], "The defaults and data used, with their sources"]]
    procedure: NotRequired[Annotated[Procedure, "The published procedure's own answer, if the case asks for it"]]


class NoCost(TypedDict):
    currency: None
    capital: None
    annual: None


class NoRisk(TypedDict):
    before: None
    after: None
    lives_saved: None


class NoDesign(Run):
    """A `run` that is infeasible or failed"""

    status: NoAnswer
    cost: Annotated[NoCost, "Holds nulls, as do `risk` and the costs per life saved. `units` is empty"]
    risk: NoRisk
    capital_per_life_saved: None
    annual_cost_per_life_saved: None
    diagnosis: NotRequired[Diagnosis]


RunResult = Designed | NoDesign


def no_design(status: NoAnswer, *diagnostics: Diagnostic) -> NoDesign:
    return {
        **RELEASE,
        "kind": "run",
        "status": status,
        "diagnostics": list(diagnostics),
        "limits_met": False,
        "regulation_met": None,
        "chance_of_compliance": None,
        "unjudged": [],
        "units": {},
        "cost": {"currency": None, "capital": None, "annual": None},
        "risk": {"before": None, "after": None, "lives_saved": None},
        "capital_per_life_saved": None,
        "annual_cost_per_life_saved": None,
    }


def designed(result: RunResult) -> Designed | None:
    """The result if it holds a design."""
    if result["status"] == "solved" or result["status"] == "optimal":
        return result
    return None


def units_by_period(plant: Designed) -> list[UnitResults]:
    if "seasons" in plant:
        return [period["units"] for period in plant["seasons"]["periods"]]
    return [plant["units"]]


def at_worst(end: UnitKeys) -> BySolute:
    """The water at a product, or the highest level of each solute in a network."""
    return end.get("highest_ug_per_L") or end["outlet"]["solutes_ug_per_L"]
