"""The design rules of US states for packed towers."""

from collections.abc import Iterator

from desorb.blocks.adjustable import TOLERANCE
from desorb.blocks.context import Report
from desorb.blocks.equations import Limit
from desorb.core.algebra import Value
from desorb.core.dimensions import FOOT
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code, quantity
from desorb.properties.fluids import water_density

SOURCE = "Wisconsin NR 811.45(3m); Illinois 604.420 calls the loading typical"
_GPM_PER_SQUARE_FOOT = 3.785411784e-3 / 60 / FOOT**2  # m/s
_LOADINGS = {"min": 15 * _GPM_PER_SQUARE_FOOT, "max": 30 * _GPM_PER_SQUARE_FOOT}
_STABILITY = "Illinois 604.400 also requires the water's stability after aeration to be evaluated."

STATE_RULE_BROKEN = Code(
    "state_rule_broken",
    "warning",
    "the {name} is {value:4}, and US state rules ask for {sense:bound} {limit}. `practice: us` holds a design to them.",
)


def us_rules(loading: Value, density: Value, air_to_water: Value) -> list[Limit]:
    """15 to 30 gpm/ft2 unless a pilot shows otherwise, and at least 25 volumes of air."""
    least, most = (speed * density for speed in _LOADINGS.values())
    return [
        Limit("liquid loading (US practice)", loading, least, False, "given", "kg/m2/s"),
        Limit("liquid loading (US practice)", loading, most, True, "given", "kg/m2/s"),
        Limit("air-to-water ratio (US practice)", air_to_water, 25.0, False, "given"),
    ]


def checked(report: Report) -> Report:
    """A solved column against those rules, whether or not they were imposed."""
    density = water_density(report["inlet"]["temperature_K"])
    rules = [
        {
            "name": rule.name.removesuffix(" (US practice)"),
            "sense": "max" if rule.is_max else "min",
            "value": rule.actual,
            "limit": rule.bound,
            "measure": rule.unit,
            "met": (1 - rule.actual / rule.bound) * (1 if rule.is_max else -1) >= -TOLERANCE,
        }
        for rule in us_rules(report["liquid_loading_kg_per_m2_per_s"], density, report["air_to_water"])
    ]
    return {"met": all(rule["met"] for rule in rules), "rules": rules, "source": f"{SOURCE}. {_STABILITY}"}


def diagnose(report: Report, has_pilot: bool) -> Iterator[Diagnostic]:
    """Where the rules are not limits already. A pilot can show that another loading works."""
    for rule in report["us_practice"]["rules"]:
        if rule["met"] or (has_pilot and rule["measure"]):
            continue
        value = quantity(rule["value"])
        limit = quantity(rule["limit"])
        if rule["measure"]:  # by volume, as the rule has it
            speed = _LOADINGS[rule["sense"]]
            value = quantity(speed * rule["value"] / rule["limit"], "m/s", "hydraulic loading")
            limit = quantity(speed, "m/s", "hydraulic loading")
        yield STATE_RULE_BROKEN(name=rule["name"], value=value, sense=rule["sense"], limit=limit)
