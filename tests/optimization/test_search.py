import itertools
import math
from functools import partial

import numpy as np
import pytest

import desorb
from benchmarks import optima
from benchmarks.random_cases import least_violation, verdict
from benchmarks.random_works import random_works
from desorb.cases.loading import load
from desorb.optimization.objective import OBJECTIVES
from desorb.optimization.ranking import objective_value
from desorb.properties import compounds, hydraulics, packings
from desorb.properties.fluids import air_at, water_at
from desorb.solver import ipopt
from tests.helpers import TOWER, case_file, example, found, line, tap

FEED = {"chloroform": 9.4, "bromodichloromethane": 18.7, "dibromochloromethane": 28.8, "bromoform": 39.6}
RISK = np.array([0.23436, 0.39975, 0.34803, 0.02407])  # per unit dose, from the paper's Tables 1 and 2


def brute_force(packing):
    """Barcelona on a grid, with Onda, the flooding line and the costs written out again in NumPy."""
    count, ratio, diameter, height = np.meshgrid(
        np.arange(10, 70),
        np.geomspace(25, 120, 40),
        np.linspace(2.7, 3, 7),
        np.linspace(3, 15, 49),
        sparse=True,
        indexing="ij",
    )
    water, air, a, size = water_at(293.15), air_at(293.15, 101325), packing.specific_area, packing.size
    section = count * np.pi / 4 * diameter**2
    liquid, gas = 5.5 * water.density / section, 5.5 * ratio * air.density / section
    x = np.log(np.sqrt(water.density / air.density) / ratio)
    flooding = np.sqrt(
        hydraulics.capacity(gas, packing.packing_factor, water, air) * np.exp(3.5021 + 1.028 * x + 0.11093 * x**2)
    )
    groups = (
        (liquid / a / water.viscosity) ** 0.1
        * (a * liquid**2 / water.density**2 / 9.80665) ** -0.05
        * (liquid**2 / water.density / a / water.surface_tension) ** 0.2
    )
    wet = a * (1 - np.exp(-1.45 * (packing.critical_tension / water.surface_tension) ** 0.75 * groups))
    outlets = []
    for name, level in FEED.items():
        each = compounds.catalogue()[name]
        henry, in_water, in_air = (
            each.henry(293.15),
            each.liquid_diffusivity(293.15),
            each.gas_diffusivity(293.15, 101325),
        )
        kl = (
            0.0051
            * (liquid / wet / water.viscosity) ** (2 / 3)
            * (water.viscosity / water.density / in_water) ** -0.5
            * (a * size) ** 0.4
            * (water.viscosity * 9.80665 / water.density) ** (1 / 3)
        )
        kg = (
            packing.onda_gas
            * a
            * in_air
            * (gas / a / air.viscosity) ** 0.7
            * (air.viscosity / air.density / in_air) ** (1 / 3)
            / (a * size) ** 2
        )
        units, factor = height * 0.75 * wet / (1 / kl + 1 / henry / kg) * section / 5.5, henry * ratio
        outlets.append(level * (factor - 1) / (factor * np.exp(np.minimum(units * (factor - 1) / factor, 500)) - 1))
    inches, pump_kw = diameter / 0.0254, 5.5 * water.density * 9.80665 * 1.2 * height / 0.8 / 1000 / count
    shell = 1.2 * height / 0.3048 * (45.2 + 3.5 * inches - 0.0077 * inches**2)
    internals = 795.5 + 8.35 * inches + 0.4743 * inches**2 + 2290.26 + 328.16
    duty = np.log(5.5 / count * 15850.3 * np.sqrt(1.2 * height / 0.3048))
    pump = np.exp(12.8587 - 1.1448 * duty + 0.0862 * duty**2) / 567.3 + (6.567 + 116.02 * pump_kw**0.921) / 402
    gradients = np.geomspace(5, 1500, 60)
    ordinates = np.log(hydraulics.capacity(gas, packing.packing_factor, water, air))
    gradient = np.empty_like(ordinates)
    for index, abscissa in enumerate(np.exp(x).ravel()):
        chart = [hydraulics.eckert_log_capacity(float(each), float(abscissa)) for each in gradients]
        gradient[:, index] = np.interp(ordinates[:, index], chart, gradients)
    inches_of_water = (gradient * height + 275 * (gas / air.density) ** 2) / 249.089
    cfm = np.log(5.5 * ratio / count * 2118.88)
    fan = (
        1.8
        * np.exp(11.0757 - 1.12906 * cfm + 0.0886 * cfm**2)
        * (1 + 0.23 * np.log(np.maximum(inches_of_water / 3.3, 1)))
    )
    each = 2.1 * (shell + internals) / 361.3 + 2.8 * pump + 1.4 * fan / 499.6
    price = {"plastic": 896 / 567.3, "ceramic": 2000 / 550.8, "metal": 8000 / 550.8}[packing.material] * a / 125
    site = 1_470_000 * 11.841**0.666 * 19_800 / 11_841 / 567.5
    capital = 797.9 * (count * each + price * section * height + site)
    lives = (
        2.25e6
        * 29
        / 70
        / 60.55
        / 1000
        * sum(risk * (level - out) for risk, level, out in zip(RISK, FEED.values(), outlets, strict=True))
    )
    allowed = (sum(outlets) <= 21.7) & (flooding <= 0.7) & (liquid <= 43) & (gas <= 1.7) & (size <= 0.0508)
    return np.where(allowed, capital, np.inf).min(), np.where(allowed, capital / lives, np.inf).min()


@pytest.mark.slow
def test_barcelona_is_no_worse_than_brute_force_over_the_whole_catalogue():
    grids = np.array([brute_force(packing) for packing in packings.catalogue().values()]).min(axis=0)
    for objective, grid in zip(("capital", "capital_per_life_saved"), grids, strict=True):
        found = objective_value(desorb.run("barcelona", minimize=objective).to_dict(), objective)
        assert 0.97 * grid < found <= 1.001 * grid


def test_the_design_keeps_every_engineering_limit_and_reports_what_binds():
    result = desorb.run("barcelona")
    tower = result["units"]["towers"]
    assert type(tower["columns"]) is int and tap(result)["TTHM"] <= 21.7
    assert (
        12 * tower["packing_size_m"] <= tower["diameter_m"] <= 3
        and tower["height_m"] <= 15
        and tower["flooding"] <= 0.7
    )
    assert found(desorb.run("barcelona", minimize="capital"), "limit_binds", unit="tap", on="TTHM", limit=21.7)
    assert (
        found(result, "active_bound", unit="towers", setting="diameter", sense="max", bound=3)
        and "local" in result["search"]["claim"]
    )
    ranking = [result["capital_per_life_saved"], *(each["objective"] for each in result["runners_up"])]
    assert len(ranking) == 5 and ranking == sorted(ranking)


def test_each_objective_beats_the_other_designs_on_its_own_measure():
    designs = {objective: desorb.run("san_diego", minimize=objective).to_dict() for objective in OBJECTIVES}
    for objective, own in designs.items():
        assert objective_value(own, objective) <= 1.0001 * min(
            objective_value(other, objective) for other in designs.values()
        )


@pytest.mark.slow
def test_branching_equals_listing_every_count_and_pair_of_packings():
    names = ["Tri-Packs 1 in", "Nor-Pac 2 in", "Pall ring 50 mm metal"]

    def cost(first, second):
        towers = (
            {"type": "packed_column", "height": {"max": "4 m"}, "columns": {"max": 3}, "extrapolate": True} | each
            for each in (first, second)
        )
        return (
            desorb.run(line(*towers, feed={"flow": "0.2 m3/s"}, limits={"TTHM": "1 ug/L"}))["cost"]["capital"]
            or math.inf
        )

    options = [{"packing": name, "columns": count} for name in names for count in (1, 2, 3)]
    listed = min(cost(*pair) for pair in itertools.combinations_with_replacement(options, 2))
    assert cost({"packing": names}, {"packing": names}) == pytest.approx(listed, rel=1e-5)


def test_a_list_of_values_is_a_choice():
    result = desorb.run(line(TOWER | {"height": ["2 m", "4 m", "9 m", "12 m"]}, limits={"TTHM": "12 ug/L"}))
    rated = {height: tap(desorb.run(line(TOWER | {"height": f"{height} m"})))["TTHM"] for height in (2, 4, 9, 12)}
    assert result["units"]["unit"]["height_m"] == min(height for height, level in rated.items() if level <= 12)


@pytest.mark.slow
def test_too_little_air_is_named_with_the_best_outlet_and_a_ratio_that_works():
    result = desorb.run(example("barcelona", air_to_water=14.7))
    assert (result.status, result["units"], result["cost"]["capital"]) == ("infeasible", {}, None)
    floor = sum(level * max(0, 1 - 14.7 * compounds.catalogue()[name].henry(293.15)) for name, level in FEED.items())
    (missed,), (cause,) = result["diagnosis"]["missed"], result["diagnosis"]["causes"]
    assert missed["value"] == pytest.approx(floor, rel=0.01) and found(result, "limit_out_of_reach", value=floor)
    assert cause["setting"] == "air_to_water" and found(result, "remedy", setting="air_to_water")
    assert desorb.run(example("barcelona", air_to_water=cause["works"])).status == "optimal"
    assert desorb.run(example("barcelona", air_to_water=0.98 * cause["works"])).status == "infeasible"


@pytest.mark.slow
def test_too_few_columns_is_named():
    result = desorb.run(example("barcelona", columns=2))
    assert (
        result.status == "infeasible" and [cause["setting"] for cause in result["diagnosis"]["causes"]][0] == "columns"
    )


def test_a_solver_failure_is_neither_infeasible_nor_a_design(monkeypatch):
    monkeypatch.setattr(ipopt.Answer, "converged", False)
    result = desorb.run(example("cordoba", packing="Tri-Packs 2 in"))
    assert (result.status, result["units"], result.limits_met) == ("failed", {}, False)


def test_a_feed_that_already_meets_its_limit():
    result = desorb.run(line({"type": "packed_column"}, limits={"TTHM": "100 ug/L"}))
    assert result.status == "optimal" and result.limits_met and found(result, "no_treatment_needed")


@pytest.mark.parametrize(
    "change", [{"feed": {"solutes": {"toluene": "50 ug/L"}}}, {"feed": {"solutes": {}}}, {"population": 0}]
)
def test_no_lives_saved(change):
    result = desorb.run(
        line({"type": "packed_column"}, limits={"toluene": "5 ug/L"}, minimize="capital_per_life_saved", **change)
    )
    assert (result.status, result["risk"]["lives_saved"], result["capital_per_life_saved"]) == ("optimal", 0, None)
    assert found(result, "no_lives_saved")


@pytest.mark.slow
def test_alternatives_are_each_optimised_and_ranked():
    raw = example("comparison")
    ranked = desorb.run(raw)["alternatives"]
    assert [each["status"] for each in ranked] == ["optimal"] * 3 + ["infeasible"]
    assert ranked[-1]["name"] == "nothing" and found(ranked[-1], "limit_out_of_reach", value=95)
    for each in ranked[:3]:
        unit = raw["units"]["treatment"]["alternatives"][each["name"]] | {"from": "split.treat"}
        assert desorb.run(raw | {"units": raw["units"] | {"treatment": unit}})["cost"]["annual"] == pytest.approx(
            each["objective"]
        )
    assert ranked[0]["objective"] < ranked[1]["objective"] < ranked[2]["objective"]


def test_nothing_wins_when_it_complies_and_no_alternative_may_be_enough():
    choice = {"type": "choice", "alternatives": {"spray": {"type": "spray_tank"}, "nothing": None}}
    assert desorb.run(line(choice, limits={"TTHM": "90 ug/L"}))["chosen"] == {"unit": "nothing"}
    hopeless = desorb.run(line(choice, limits={"TTHM": "0.0001 ug/L"}))
    assert hopeless.status == "infeasible" and found(hopeless, "no_alternative", nearest="spray")


def test_the_independent_search_tells_feasible_from_infeasible():
    assert least_violation(load("barcelona")) == 0
    assert least_violation(load(example("barcelona", air_to_water=14.7))) > 0.5


@pytest.mark.parametrize(
    "seed", [*range(100, 115), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(115, 160))]
)
def test_random_cases_converge_from_a_cold_start(seed):
    status, fault = verdict(seed)
    assert (status != "failed", fault) == (True, "")


@pytest.mark.parametrize("seed", [0, 1, 2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 40))])
def test_random_works_converge_from_a_cold_start(seed):
    status, fault = verdict(seed, random_works)
    assert (status != "failed", fault) == (True, "")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [27, 34, 41])
def test_rivals_do_not_beat_the_optimum_of_a_works(seed):
    assert optima.contest(seed, partial(random_works, rating=False))[1] <= optima.ALLOWED


def test_no_setting_fixed_at_a_bound_beats_two_units_in_series():
    best = desorb.run(case_file("beaten_optimum"))["cost"]["capital"]
    for unit, fixed in (("tower", {"air_to_water": 1}), ("basin", {"power_density": "10 W/m3"})):
        assert best <= 1.001 * desorb.run(case_file("beaten_optimum", **{unit: fixed}))["cost"]["capital"]


@pytest.mark.parametrize("seed", [0, 1, 4, 6, 8, 14])
def test_rivals_do_not_beat_the_optimum_of_mixed_units(seed):
    assert optima.contest(seed)[1] <= optima.ALLOWED
