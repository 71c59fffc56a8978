"""The air or the flow at which a rated plant that misses would pass."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial

from desorb.blocks.unit import BEYOND_ENGINEERING_LIMIT, Unit
from desorb.core.dimensions import PURE
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import Designed, designed
from desorb.diagnostics.code import Code, Phrase, quantity
from desorb.diagnostics.ranges import is_out_of_range
from desorb.diagnostics.verdict import verdict_of
from desorb.flowsheet import taps
from desorb.optimization import reading
from desorb.optimization.program import NonlinearProgram
from desorb.solver.ipopt import Vector

_STRIDE = 1.2
_STRIDES = 16  # as far as 18 times, or an eighteenth
_HALVINGS = 9
_MOST_SETTINGS = 6
_FIXED_IN_PLACE = ("area_m2", "diameter_m")
_LOADINGS = ("liquid_loading", "flooding", "pressure_gradient")
_THOUGH = "[, though {doubt}]."

PASSES_AT = Code(
    "passes_at",
    "note",
    "It would pass with {unit}.{setting} at {works:away}, in place of {value:4}[, at the same flow of {held}]"
    + _THOUGH,
)
PASSES_SCALED = Code(
    "passes_scaled",
    "note",
    "It would pass with {unit}.{setting} at {works:away} times that of each period[, at the same flow of {held}]"
    + _THOUGH,
)
NEVER_PASSES = Code("never_passes", "note", "No change of the air or of the flow alone makes it pass.")
PAST_A_LIMIT = Phrase(
    "past_a_limit", "that takes a larger vessel, or is past an engineering limit or the model's range"
)


@dataclass(frozen=True)
class _Setting:
    unit: str
    name: str
    measure: str
    places: list[int]  # among the parameters, in each period
    held: Sequence[int] = ()  # of the ratios to it that move the other way, so that their machines stay as built


def _settings(program: NonlinearProgram) -> Iterator[_Setting]:
    """What an operator can change: the air, a spray's flow, an aerator's power, and then the water."""
    periods = program.plant.units
    ratios = []
    for name, unit in periods[0].items():
        for key, decision in unit.decisions.items():
            declared = unit.design_fields[key]
            if unit.removes and decision.var.fixed and declared.is_adjustable:
                places = program.places_of(units[name].decisions[key].var for units in periods)
                yield _Setting(name, key, declared.dimension.unit, places)
                if declared.dimension is PURE:
                    ratios += places
    feeds = [name for name, unit in periods[0].items() if unit.role == "source" and "flow" in unit.symbols]
    for name in feeds:
        places = program.places_of(units[name].symbols["flow"] for units in periods)
        yield _Setting(name, "flow", "m3/s", places)
        if ratios and len(feeds) == 1 and not any(map(_is_sized_by_its_flow, periods[0].values())):
            yield _Setting(name, "flow", "m3/s", places, ratios)


def _is_sized_by_its_flow(unit: Unit) -> bool:
    return any(unit.settings[key].fixed for key in _LOADINGS if key in unit.design_fields)


def _if_passing(program: NonlinearProgram, x: Vector, setting: _Setting, factor: float) -> Designed | None:
    with program.scaled(setting.places, factor), program.scaled(list(setting.held), 1 / factor):
        settled = program.settled(x)
        if settled is None:
            return None
        result = designed(reading.result_at(program, settled, "solved", details=False))
    if result is None or verdict_of(result["diagnostics"]) == "misses":
        return None
    return result


def _has_grown(changed: Designed, rated: Designed) -> bool:
    """As trays do with their air, if their area is not given."""
    for new, old in zip(changed["equipment"], rated["equipment"], strict=True):
        for key in new["size"].keys() & _FIXED_IN_PLACE:
            if new["size"][key] > 1.001 * old["size"][key]:
                return True
    return False


def _is_strained(changed: Designed, rated: Designed) -> bool:
    """Whether the change leaves it past an engineering limit or a range, raises a new doubt, or resizes it."""
    if _has_grown(changed, rated):
        return True
    known = {each["code"] for each in rated["diagnostics"]}
    for each in changed["diagnostics"]:
        is_caveat = each["severity"] == "caveat"
        is_past_a_limit = each["code"] == BEYOND_ENGINEERING_LIMIT.name or (is_caveat and is_out_of_range(each))
        if (is_past_a_limit and each not in rated["diagnostics"]) or (is_caveat and each["code"] not in known):
            return True
    return False


def _nearest(passes: Callable[[float], bool]) -> float | None:
    """The factor on a setting. It strides out both ways, and then halves the last stride."""
    for count in range(1, _STRIDES + 1):
        for stride in (_STRIDE, 1 / _STRIDE):
            passing = stride**count
            if passes(passing):
                missing = passing / stride
                for _ in range(_HALVINGS):
                    middle = (passing * missing) ** 0.5
                    if passes(middle):
                        passing = middle
                    else:
                        missing = middle
                return passing
    return None


def _remedy(program: NonlinearProgram, x: Vector, rated: Designed, setting: _Setting) -> Diagnostic | None:
    at = cache(partial(_if_passing, program, x, setting))
    doubt = None
    factor = _nearest(lambda each: (changed := at(each)) is not None and not _is_strained(changed, rated))
    if factor is None:
        doubt = PAST_A_LIMIT()
        factor = _nearest(lambda each: at(each) is not None)
    if factor is None:
        return None
    held = "air" if setting.held else None
    value, *others = set(program.parameters[setting.places].tolist())
    if others:
        return PASSES_SCALED(unit=setting.unit, setting=setting.name, works=factor, value=1.0, doubt=doubt, held=held)
    works, now = (quantity(each, setting.measure, setting.name) for each in (factor * value, value))
    return PASSES_AT(unit=setting.unit, setting=setting.name, works=works, value=now, doubt=doubt, held=held)


def remedies(program: NonlinearProgram, x: Vector, rated: Designed) -> list[Diagnostic]:
    """A network's would rest on its linear model alone, so it gets none."""
    if rated["limits_met"] or not any(unit.removes for unit in program.plant.units[0].values()):
        return []
    if taps.networks(program.plant):
        return []
    found = (_remedy(program, x, rated, each) for each in list(_settings(program))[:_MOST_SETTINGS])
    return list(filter(None, found)) or [NEVER_PASSES()]
