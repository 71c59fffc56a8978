"""What a case fixes and what it leaves free, found without solving it."""

from collections.abc import Iterator

from desorb.blocks.unit import Unit
from desorb.cases import scenarios
from desorb.cases.case import Case
from desorb.core.design import Design, Freedom
from desorb.core.errors import CaseError
from desorb.core.results.heading import RELEASE
from desorb.core.results.jobs import CheckResult, SettingState
from desorb.flowsheet.plant import PlantModel
from desorb.optimization import canosa_marti, solve
from desorb.units.splitter import FRACTION


def _state(declared: Design, freedom: Freedom, decided: bool) -> tuple[str, str]:
    if freedom.options:
        return "free", f"one of {', '.join(map(declared.shown, freedom.options))}"
    if freedom.fixed is not None:
        return "fixed", declared.shown(freedom.fixed)
    return "free" if decided else "derived", declared.span(freedom.low, freedom.high)


def _settings(unit: Unit) -> Iterator[tuple[str, str, str]]:
    if unit.is_optional(unit.settings):
        yield "optional", "free", "built or left out"
    names = [packing.name for packing in unit.settings.get("packings", ())]
    if names:
        yield (("packing", "fixed", names[0]) if len(names) == 1 else ("packing", "free", f"one of {len(names)}"))
    for name, declared in unit.design_fields.items():
        if name in unit.fields:
            yield name, *_state(declared, unit.settings[name], name in unit.decisions)
    for name, freedom in unit.settings.get("outlets", {}).items():
        yield f"outlets.{name}", *_state(FRACTION, freedom, name != unit.settings["rest"])


def check(case: Case) -> CheckResult:
    flowsheet = case.flowsheet()
    settings = case.settings
    rows: dict[tuple[str, str], tuple[str, str]] = {}
    with case.located():
        solve.check_objective(flowsheet, settings["minimize"])
        if settings["procedure"]:
            canosa_marti.roles(flowsheet)
        for variant in reversed(flowsheet.variants()):  # the variant with every branch open has the last word
            plant = PlantModel(flowsheet.as_variant(variant).specs(), flowsheet.calendar)
            for name, unit in plant.units[0].items():
                label = next(
                    (
                        f"{name} ({pick})"
                        for place, pick in variant.picks.items()
                        if name == place or name.startswith(f"{place}_")
                    ),
                    name,
                )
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
        {"unit": unit, "setting": key, "state": state, "value": value} for (unit, key), (state, value) in rows.items()
    ]
    free = sum(row["state"] == "free" for row in listed)
    job = f"minimises {settings['minimize']}" if free or len(flowsheet.variants()) > 1 else "rates the plant"
    job = "follows the published procedure" if settings["procedure"] else job
    if settings["uncertainty"] and settings["uncertainty"]["reliability"]:
        job += f", for a reliability of {100 * settings['uncertainty']['reliability']:g}%"
    message = f"The case is valid. Settings left free: {free}. Running it {job}."
    return {
        **RELEASE,
        "kind": "check",
        "status": "solved",
        "message": message,
        "warnings": list(case.notes),
        "settings": listed,
        **case.stamp(),
    }
