"""What a case fixes and what it leaves free, found without solving it."""

from collections.abc import Iterator, Mapping
from functools import partial

from desorb.blocks.unit import Unit
from desorb.cases import scenarios
from desorb.cases.case import LoadedCase
from desorb.core.design import Design, Freedom
from desorb.core.errors import CaseError
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic, Statement
from desorb.core.results.heading import RELEASE
from desorb.core.results.jobs import CheckResult, SettingState
from desorb.diagnostics.code import AMOUNT, WORDS, Code, Phrase, quantity
from desorb.flowsheet.plant import PlantModel
from desorb.optimization import canosa_marti, solve
from desorb.units.splitter import FRACTION

CASE_IS_VALID = Code(
    "case_is_valid",
    "note",
    "The case is valid. Settings left free: {free}. Running it {job}[, for a reliability of {percent:g}%].",
    keys=("message",),
)
ONE_OF = Phrase("one_of", "one of {options}")
BETWEEN = Phrase("between", "{low:bare} to {high:4}")
ONE_SIDED = Phrase("one_sided", "{sense:bound} {limit:4}")


def _state(name: str, declared: Design, freedom: Freedom, decided: bool) -> tuple[str, Statement]:
    measured = partial(quantity, unit=declared.dimension.unit, name=name)
    if freedom.options:
        return "free", ONE_OF(options=map(measured, freedom.options))
    if freedom.fixed is not None:
        return "fixed", AMOUNT(amount=measured(freedom.fixed))
    state = "free" if decided else "derived"
    if freedom.low is not None and freedom.high is not None:
        return state, BETWEEN(low=measured(freedom.low), high=measured(freedom.high))
    if freedom.high is not None:
        return state, ONE_SIDED(sense="max", limit=measured(freedom.high))
    if freedom.low is not None:
        return state, ONE_SIDED(sense="min", limit=measured(freedom.low))
    return state, WORDS(words="any value")


def _settings(unit: Unit) -> Iterator[tuple[str, str, Statement]]:
    if unit.is_optional(unit.settings):
        yield "optional", "free", WORDS(words="built or left out")
    names = [packing.name for packing in unit.settings.get("packings", ())]
    if len(names) == 1:
        yield "packing", "fixed", WORDS(words=names[0])
    elif names:
        yield "packing", "free", ONE_OF(options=len(names))
    for name, declared in unit.design_fields.items():
        if name in unit.fields:
            yield name, *_state(name, declared, unit.settings[name], name in unit.decisions)
    for name, freedom in unit.settings.get("outlets", {}).items():
        yield f"outlets.{name}", *_state("fraction", FRACTION, freedom, name != unit.settings["rest"])


def _label(name: str, picks: Mapping[str, str]) -> str:
    for place, pick in picks.items():
        if name == place or name.startswith(f"{place}_"):
            return f"{name} ({pick})"
    return name


def _validity(settings: Settings, free: int, has_choices: bool) -> Diagnostic:
    if settings["procedure"]:
        job = "follows the published procedure"
    elif free or has_choices:
        job = f"minimises {settings['minimize']}"
    else:
        job = "rates the plant"
    reliability = settings["uncertainty"] and settings["uncertainty"]["reliability"]
    return CASE_IS_VALID(free=free, job=job, percent=100 * reliability if reliability else None)


def check(case: LoadedCase) -> CheckResult:
    flowsheet = case.flowsheet()
    settings = case.settings
    rows: dict[tuple[str, str], tuple[str, Statement]] = {}
    with case.located():
        solve.check_objective(flowsheet, settings["minimize"])
        if settings["procedure"]:
            canosa_marti.roles(flowsheet)
        for variant in reversed(flowsheet.variants()):  # the variant with every branch open has the last word
            plant = PlantModel(flowsheet.as_variant(variant).specs(), flowsheet.calendar)
            for name, unit in plant.units[0].items():
                label = _label(name, variant.picks)
                rows |= {(label, key): (state, value) for key, state, value in _settings(unit)}
        if settings["study"]:
            scenarios.from_grid(case, settings["study"]["grid"])
        for section, key in (("uncertainty", "inputs"), ("fit", "parameters")):
            if settings[section]:
                for path in settings[section][key]:
                    try:
                        case.target(path)
                    except CaseError as error:
                        raise error.under(section, key, path) from None
    listed: list[SettingState] = [
        {"unit": unit, "setting": key, "state": state, "statement": value}
        for (unit, key), (state, value) in rows.items()
    ]
    free = sum(row["state"] == "free" for row in listed)
    return {
        **RELEASE,
        "kind": "check",
        "status": "solved",
        "diagnostics": [_validity(settings, free, len(flowsheet.variants()) > 1), *case.notes],
        "settings": listed,
        **case.stamp(),
    }
