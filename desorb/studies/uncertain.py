"""What is uncertain in a case, and draws of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.stats.distributions import rv_frozen

from desorb.blocks.registry import UNIT_TYPES
from desorb.cases.case import Changes, LoadedCase
from desorb.cases.scenarios import Scenario, same_unit
from desorb.core.errors import CaseError, spelling
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.flowsheet.formation_scatter import formation_scatter
from desorb.optimization.odds import TRANSFER_SCATTER
from desorb.properties.chlorination import HAA_FACTOR, THM_FACTOR
from desorb.studies import codes

NOTHING_UNCERTAIN = (
    "names nothing uncertain, and no unit has a default scatter. Add a setting path and its distribution."
)
TRANSFER = "mass transfer, over the case's"
FORMATION = "formation, over that of EPA's equations"
_ALSO_TRANSFER = {"htu", "kla", "height_safety_factor", "transfer_factor"}
_NEEDS = {
    "uniform": ("min", "max"),
    "triangular": ("min", "mode", "max"),
    "normal": ("mean", "sd"),
    "lognormal": ("median", "gsd"),
}


def distribution(written: Settings) -> tuple[rv_frozen, str]:
    """SciPy's distribution, and the unit of its numbers."""
    shape = written["distribution"]
    given = {key: value for key, value in written.items() if value is not None and key != "distribution"}
    allowed = set(_NEEDS[shape])
    if shape == "normal":
        allowed |= {"min", "max"}
    if not set(_NEEDS[shape]) <= given.keys() <= allowed:
        raise CaseError(f"a {shape} distribution takes {', '.join(_NEEDS[shape])}. Give just those.")
    spread = given.pop("gsd", None)
    number, unit = same_unit(given)
    low = number.get("min", -np.inf)
    high = number.get("max", np.inf)
    is_ordered = low < high and low <= number.get("mode", low) <= high
    is_positive = number.get("sd", 1) > 0 and number.get("median", 1) > 0
    if not (is_ordered and is_positive):
        raise CaseError(
            "min must be below max, with any mode between them, and sd and median above zero. Correct them."
        )
    if shape == "uniform":
        return stats.uniform(low, high - low), unit
    if shape == "triangular":
        return stats.triang((number["mode"] - low) / (high - low), low, high - low), unit
    if shape == "lognormal":
        return stats.lognorm(np.log(spread), scale=number["median"]), unit
    mean = number["mean"]
    sd = number["sd"]
    return stats.truncnorm((low - mean) / sd, (high - mean) / sd, mean, sd), unit


@dataclass(frozen=True)
class UncertainParameter:
    """One random number, and the settings that it moves, each with the factor on that number and its unit."""

    name: str
    shape: rv_frozen
    unit: str
    paths: tuple[tuple[str, float, str], ...]

    @property
    def header(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name


def _given(case: LoadedCase, path: str, written: Settings) -> UncertainParameter:
    try:
        if case.is_rated(path):
            case.target(path)
        shape, unit = distribution(written)
    except CaseError as error:
        raise error.under("uncertainty", "inputs", path) from None
    return UncertainParameter(path, shape, unit, ((path, 1.0, unit),))


def _transfer_settings(case: LoadedCase) -> Iterator[tuple[str, float, str]]:
    for name, node in case.without("seasons").flowsheet().nodes.items():
        if node.kind in UNIT_TYPES and (found := UNIT_TYPES[node.kind].transfer_setting(node.settings)):
            setting, factor, unit = found
            yield f"{name}.{setting}", factor, unit


def _formation(case: LoadedCase) -> UncertainParameter | None:
    flowsheet = case.without("seasons").flowsheet()
    nodes = flowsheet.as_variant(flowsheet.variants()[0]).specs()[0].nodes
    if not (found := formation_scatter(nodes)):
        return None
    paths = tuple((f"{feed}.{key}", 1.0, "") for feed, key in found.factors)
    return UncertainParameter(FORMATION, stats.lognorm(np.log(found.spread)), "", paths)


def parameters_of(case: LoadedCase) -> list[UncertainParameter]:
    """With no inputs given, one error in mass transfer and one in formation. Units share them, as they share models."""
    if given := case.settings["uncertainty"]["inputs"]:
        return [_given(case, path, written) for path, written in given.items()]
    transfer = UncertainParameter(
        TRANSFER, stats.lognorm(np.log(TRANSFER_SCATTER)), "", tuple(_transfer_settings(case))
    )
    formation = _formation(case)
    if not formation:
        return [transfer]
    return [transfer, formation] if transfer.paths else [formation]


def leaves_out_formation(case: LoadedCase, listed: Sequence[UncertainParameter]) -> bool:
    drawn = {spelling(path.rpartition(".")[2]) for each in listed for path, _, _ in each.paths}
    return drawn.isdisjoint(map(spelling, (THM_FACTOR, HAA_FACTOR, "divisor"))) and _formation(case) is not None


def varies_transfer(case: LoadedCase, listed: Sequence[UncertainParameter]) -> bool:
    own = {path.rpartition(".")[2] for path, _, _ in _transfer_settings(case)}
    drawn = {spelling(path.rpartition(".")[2]) for each in listed for path, _, _ in each.paths}
    return not drawn.isdisjoint(map(spelling, own | _ALSO_TRANSFER))


def assumed(listed: Sequence[UncertainParameter], units: Mapping[str, UnitKeys]) -> Iterator[Diagnostic]:
    """What the default leaves out, or borrows."""
    if listed[0].name not in (TRANSFER, FORMATION):
        return
    if listed[-1].name == FORMATION:
        yield codes.ONLY_MODELS_VARIED(scatter=float(np.exp(listed[-1].shape.args[0])), transfer=TRANSFER_SCATTER)
    else:
        yield codes.ONLY_TRANSFER_VARIED(scatter=TRANSFER_SCATTER)
    varied = {path.partition(".")[0] for path, _, _ in listed[0].paths}
    treating = [name for name, unit in units.items() if "removed_mg_per_s" in unit]
    if borrowing := [name for name in treating if name in varied and units[name].get("mass_transfer") != "onda"]:
        yield codes.SCATTER_BORROWED(units=borrowing)
    for name in treating:
        if name not in varied:
            yield codes.REMOVAL_TAKEN_AS_CERTAIN(unit=name)


def quantiles(listed: Sequence[UncertainParameter], count: int, seed: int) -> np.ndarray:
    """A Latin hypercube, with a row for each draw."""
    return stats.qmc.LatinHypercube(len(listed), seed=seed).random(count)


def values_at(listed: Sequence[UncertainParameter], shares: np.ndarray) -> np.ndarray:
    return np.column_stack([parameter.shape.ppf(each) for parameter, each in zip(listed, shares.T, strict=True)])


def _changes(case: LoadedCase, parameter: UncertainParameter, values: np.ndarray) -> Iterator[Changes]:
    """For each setting that is rated, its change in every draw."""
    for path, factor, unit in parameter.paths:
        if not case.is_rated(path):
            continue
        try:
            target = case.target(path)
            for value in (values.min(), values.max()):
                try:
                    target.setting.read(f"{factor * value:.6g} {unit}".strip())
                except CaseError as error:
                    fix = "Check the unit, or narrow it with min and max."
                    raise CaseError(f"a draw is no valid setting ({error.problem}) {fix}") from None
        except CaseError as error:
            raise error.under("uncertainty", "inputs", path) from None
        yield [(target.keys, f"{factor * value!r} {unit}".strip()) for value in values.tolist()]


def scenarios(case: LoadedCase, listed: Sequence[UncertainParameter], values: np.ndarray) -> list[Scenario]:
    headers = [parameter.header for parameter in listed]
    found = [Scenario(dict(zip(headers, row, strict=True))) for row in values.tolist()]
    for parameter, column in zip(listed, values.T, strict=True):
        for changes in _changes(case, parameter, column):
            for scenario, change in zip(found, changes, strict=True):
                scenario.changes.append(change)
    return found


def wilson(successes: int, draws: int) -> list[float]:
    return [float(end) for end in stats.binomtest(successes, draws).proportion_ci(method="wilson")]
