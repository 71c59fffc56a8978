"""A datasheet for each unit, built from whatever keys the unit reported."""

from collections.abc import Iterator

from desorb.blocks.registry import type_named
from desorb.core.design import Design
from desorb.core.results.run import UnitKeys
from desorb.report import charts
from desorb.report.display import Display
from desorb.report.document import Block, Section, Table, by_solute, facts, listing

_HEADLINE = (
    "packing", "columns", "arrangement", "mode", "air_to_water", "gas_to_liquid", "diameter_m", "height_m",
    "overall_height_m", "standby", "air_flow_m3_per_s", "liquid_loading_kg_per_m2_per_s", "shaft_power_W",
    "plan_area_m2", "volume_m3", "depth_m", "stages", "power_density_W_per_m3", "droplet_diameter_m",
    "nozzle_height_m", "recirculation", "ventilation", "bed_life_s", "residence_time_s",
    "count", "trays", "tray_area_m2", "tray_efficiency", "chemical", "coagulant", "dose_ug_per_L",
    "chemical_kg_per_s", "sludge_kg_per_s", "removal_of_TOC", "removal_for_stage_1", "meets_stage_1",
    "giardia_log_inactivation",
    "HAA5_formed_ug_per_L", "TTHM_formed_ug_per_L",
    "lime_dose_ug_per_L", "flooding", "pressure_gradient_Pa_per_m", "power_kW",
)  # fmt: skip
_NOT_A_FACT = ("type", "built", "streams", "time_course", "packing_source", "drunk")
_ELSEWHERE = (
    "inlet",
    "outlet",
    "inlets",
    "outlets",
    "profile",
    "time_course",
    "off_gas",
    "limits_ug_per_L",
    "isotherms",
    "solutes_ug_per_L",
    "us_practice",
    "fractions",
    "added_mg_per_s",
    "pH_by_step",
)
_MOST_PLOTTED = 7


def _profiles(name: str, profile: UnitKeys, display: Display) -> Iterator[Block]:
    water = profile["water_ug_per_L"]
    detected = [solute for solute in water if max(water[solute]) > 0]
    present = sorted(detected, key=lambda solute: -max(water[solute]))[:_MOST_PLOTTED]
    heights = [display.measure("height_m").of(height) for height in profile["height_m"]]
    if present:
        along = {solute: (heights, water[solute]) for solute in present}
        yield charts.lines(
            f"{name}: concentration profiles",
            display.header("height_m", "height above the bottom"),
            "in the water [µg/L]",
            along,
        )
        operating = {solute: (water[solute], profile["air_ug_per_L"][solute]) for solute in present}
        equilibrium = {solute: (water[solute], profile["equilibrium_air_ug_per_L"][solute]) for solute in present}
        title = f"{name}: operating lines (solid) and equilibrium lines (dashed)"
        yield charts.lines(title, "in the water [µg/L]", "in the air [µg/L]", operating, dashed=equilibrium)


def _time_course(name: str, course: UnitKeys, unit: UnitKeys, display: Display) -> Iterator[Block]:
    hours = course["time_h"]
    levels = course["level_ug_per_L"]
    solutes = unit["outlet"]["solutes_ug_per_L"]
    steady = {
        "TOC": solutes["TOC"],
        "halogen": solutes.get("chlorine", 0) + solutes.get("bromide", 0),
        "TTHM": solutes["TTHM"],
    }
    readings = {"at_one_residence_time_ug_per_L": course["at_residence_time_ug_per_L"], "steady_state_ug_per_L": steady}
    yield by_solute(f"{name}: from start-up", readings, display, brief=True)
    yield charts.lines(f"{name}: TTHM from start-up", "time [h]", "TTHM [µg/L]", {"TTHM": (hours, levels["TTHM"])})
    yield charts.lines(
        f"{name}: reactants from start-up",
        "time [h]",
        "µg/L",
        {key: (hours, levels[key]) for key in ("TOC", "halogen")},
    )
    for solute, terms in course["budget_ug_per_L_per_h"].items():
        yield charts.lines(
            f"{name}: sources and sinks of {solute}",
            "time [h]",
            "µg/L per hour",
            {term: (hours, rates) for term, rates in terms.items()},
        )
    rows = [list(row) for row in zip(hours, *levels.values(), strict=True)]
    yield Table(
        f"{name}: time course", ["time [h]", *(f"{solute} [µg/L]" for solute in levels)], rows[:1] + rows[-28::3]
    )


def _setting_keys(kind: str) -> set[str]:
    """The keys that only echo a setting. What desorb can choose or derive counts as a result."""
    fields = type_named(kind).fields
    return {name + each.suffix for name, each in fields.items() if not isinstance(each, Design)}


def _facts(name: str, unit: UnitKeys, display: Display) -> Iterator[Block]:
    """The design, the other results, and last the settings that were given or assumed."""
    values = {key: value for key, value in unit.items() if key not in _NOT_A_FACT and (value or key != "power_kW")}
    declared = type_named(unit["type"])
    is_known = declared.summary is not None
    echoed = _setting_keys(unit["type"])
    design = {key: values.pop(key) for key in _HEADLINE if is_known and key in values}
    settings = {key: values.pop(key) for key in list(values) if key in echoed}
    if "inlet" in unit and not declared.divides_flow:
        values = {f"water_{key}": unit["inlet"][key] for key in ("flow_m3_per_s", "temperature_K")} | values
    values = {declared.report_names.get(key, key): value for key, value in values.items()}
    if is_known:
        yield facts(f"{name}: design", design, display, brief=True)
        yield facts(f"{name}: details", values, display)
    else:
        yield facts(f"{name}: design", values, display, brief=True)
    yield facts(f"{name}: settings, given or assumed", settings, display)


def datasheet(name: str, unit: UnitKeys, display: Display) -> Section:
    section = Section(f"{name} ({unit['type'].replace('_', ' ')})")
    declared = type_named(unit["type"])
    has_a_design = declared.role == "process" or declared.divides_flow
    if not has_a_design or unit.get("built") is False:
        return section
    if isinstance(unit.get("fractions"), dict):
        rows = [[way, 100 * share] for way, share in unit["fractions"].items()]
        section.blocks.append(Table(f"{name}: fractions", ["outlet", "share of the flow [%]"], rows, brief=True))
    section.blocks += _facts(name, unit, display)
    columns = {key: value for key, value in unit.items() if isinstance(value, dict) and key not in _ELSEWHERE}
    columns = {
        key: value
        for key, value in columns.items()
        if not any(isinstance(item, dict | list) for item in value.values())
    }
    section.blocks.append(
        by_solute(f"{name}: by solute", columns, display, brief=len(unit.get("removal_by_solute", ())) > 1)
    )
    if "pH_by_step" in unit:
        steps = list(unit["pH_by_step"].items())
        if "stages" in unit and unit.get("mode") != "batch":
            steps = steps[: unit["stages"]]
        section.blocks.append(Table(f"{name}: pH on the way, from the inlet", ["step", "pH"], steps))
    if "off_gas" in unit:
        results = {key: value for key, value in unit["off_gas"].items() if isinstance(value, dict)}
        treatment = unit["off_gas"]["treatment"].replace("_", " ")
        section.blocks.append(by_solute(f"{name}: off-gas (treatment: {treatment})", results, display))
        if emitted := unit["off_gas"].get("radon_Bq_per_s"):
            section.blocks.append(facts(f"{name}: radon in the off-gas", {"emission_Bq_per_s": emitted}, display))
    if isinstance(unit.get("pilot"), list):
        section.blocks.append(
            listing(f"{name}: pilot runs", unit["pilot"], dict.fromkeys(unit["pilot"][0], ""), display, brief=True)
        )
    if "profile" in unit:
        section.blocks += _profiles(name, unit["profile"], display)
    if isinstance(unit.get("time_course"), dict):
        section.blocks += _time_course(name, unit["time_course"], unit, display)
    return section
