"""Disjunctions, scenarios and differential equations around desorb's units."""

import runpy

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunct
from pyomo.repn import generate_standard_repn
from scipy.integrate import solve_ivp

import desorb
from desorb.flowsheet import initialize
from tests.embedding.every_unit import EVERY_UNIT, alone
from tests.helpers import ROOT, line, tap

pytestmark = pytest.mark.slow
TOWER = {"type": "packed_column", "packing": "Tri-Packs 2 in", "columns": 1}
OPTIONS = {"tower": TOWER, "trays": {"type": "tray_stripper", "trays": 4, "count": 1}}


def script(name):
    return runpy.run_path(ROOT / f"examples/{name}.py")


@pytest.fixture(scope="module")
def capital():
    feed = {"flow": "20 L/s", "solutes": {"chloroform": "80 ug/L"}}
    cases = {name: line(unit, feed=feed, limits={"TTHM": "10 ug/L"}) for name, unit in OPTIONS.items()}
    return {name: desorb.run(case)["cost"]["capital"] / 1e6 for name, case in cases.items()}


def test_initialize_reaches_a_disjunct_and_widens_its_bounds_again():
    model = script("disjunction")["build"]().clone()
    inlet = model.option["trays"].stripper.inlet
    assert inlet.flow_vol.value == pytest.approx(0.02)
    model.well.solutes_chloroform.fix(5e4)
    initialize(model)
    assert inlet.conc_mass_comp["chloroform"].value == pytest.approx(5e4)
    assert model.option["trays"].stripper.outlet.conc_mass_comp["chloroform"].ub >= 5e4


@pytest.mark.parametrize("chosen", OPTIONS)
def test_big_m_is_modest_and_cuts_off_neither_alternatives_optimum(chosen, capital):
    model = script("disjunction")["build"]()
    for name, option in model.option.items():
        option.indicator_var.fix(name == chosen)
    fixed = pyo.TransformationFactory("gdp.fix_disjuncts").create_using(model)
    pyo.assert_optimal_termination(pyo.SolverFactory("desorb.ipopt").solve(fixed))
    assert fixed.capital.value == pytest.approx(capital[chosen], rel=1e-3)

    for var in fixed.component_data_objects(pyo.Var):
        model.find_component(var).set_value(var.value, skip_validation=True)
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        terms = generate_standard_repn(constraint.body, quadratic=False)
        assert max(map(abs, terms.linear_coefs), default=0) < 1e10
        assert constraint.slack() > -1e-5


@pytest.mark.parametrize("entry", EVERY_UNIT[2:], ids=lambda entry: entry["type"])
def test_every_unit_has_finite_big_m_values(entry):
    model = pyo.ConcreteModel()
    model.option = Disjunct()
    model.option.transfer_attributes_from(alone(entry, is_free=True))
    initialize(model)
    unit = model.option.unit
    sizes = [unit.BigM[constraint] for constraint in unit.component_data_objects(pyo.Constraint)]
    assert sizes and 0 < min(sizes) <= max(sizes) < 1e12


def test_gdpopt_finds_the_cheaper_alternative(capital):
    pytest.importorskip("highspy")
    example = script("disjunction")
    model = example["build"]()
    assert example["solve"](model) == min(capital, key=capital.get)
    assert model.capital.value == pytest.approx(min(capital.values()), rel=1e-3)


def test_a_two_stage_design_meets_each_scenario_and_costs_no_less_than_foresight():
    example = script("two_stage")
    model = example["build"]()
    example["solve"](model)
    foresight = 0
    for name, (chance, level, temperature) in example["SCENARIOS"].items():
        feed = {"flow": "50 L/s", "temperature": temperature, "solutes": {"chloroform": f"{level} ug/L"}}
        sizes = {"height": f"{model.height.value} m", "diameter": f"{model.diameter.value} m"}
        built = TOWER | sizes | {"air_to_water": model.scenario[name].tower.air_to_water.value}
        assert tap(desorb.run(line(built, feed=feed)))["chloroform"] <= 10.001
        known = line(TOWER, feed=feed, limits={"TTHM": "10 ug/L"}, minimize="annual_cost")
        foresight += chance * desorb.run(known)["cost"]["annual"]
    assert foresight <= pyo.value(model.annual) <= 1.15 * foresight


def test_a_tank_through_the_day_against_an_ode_solver():
    example = script("tank_through_the_day")
    model = example["build"]()
    example["solve"](model)
    built = TOWER | {"diameter": "1.5 m", "air_to_water": 25, "height": f"{model.height.value} m"}
    left = tap(desorb.run(line(built, feed={"flow": "180 m3/h"})))["chloroform"] / 60

    def rate(hour, level):
        return (example["demand"](hour) * (90 - level) - 180 * (1 - left) * level) / 2000

    hours = np.array(list(model.hour))
    (levels,) = solve_ivp(rate, (0, 264), [0], t_eval=240 + hours, rtol=1e-8).y
    assert [model.level[hour].value for hour in model.hour] == pytest.approx(levels, rel=2e-3)
    assert levels.max() == pytest.approx(40, rel=2e-3)
