import pyomo.environ as pyo
import pytest
from pyomo.network import Arc

import desorb
import desorb.optimization
from desorb.assessment import Cost
from desorb.flowsheet import initialize
from desorb.properties.compounds import CO2
from desorb.units import Coagulation, Feed, PackedColumn, Species, Splitter, StorageTank
from tests.helpers import TOWER, line, refusal, tap

COLUMN = {key: value for key, value in TOWER.items() if key != "type"}


def plant(**settings):
    model = pyo.ConcreteModel()
    model.feed = Feed(flow=0.08, solutes={"chloroform": 60})
    model.tower = PackedColumn(["chloroform"], **COLUMN | settings)
    model.pipe = Arc(source=model.feed.outlet, destination=model.tower.inlet)
    pyo.TransformationFactory("network.expand_arcs").apply_to(model)
    initialize(model)
    return model


def solve(model):
    pyo.assert_optimal_termination(pyo.SolverFactory("desorb.ipopt").solve(model))


def outlet(model):
    return model.tower.outlet.conc_mass_comp["chloroform"]


def test_a_freed_factor_is_found_from_the_outlet_that_it_gives():
    model = plant().clone()
    outlet(model).fix(tap(desorb.run(line(TOWER | {"kla_factor": 0.6})))["chloroform"])
    model.tower.kla_factor.unfix()
    solve(model)
    assert model.tower.kla_factor.value == pytest.approx(0.6)
    assert model.tower.report()["kla_factor"] == pytest.approx(0.6)


def test_changed_numbers_give_what_a_case_with_them_gives():
    model = plant()
    model.cost = Cost([model.tower])
    model.feed.temperature.fix(278.15)
    model.feed.solutes_chloroform.fix(90)
    model.tower.pump_efficiency.fix(0.5)
    solve(model)
    feed = {"temperature": "5 degC", "solutes": {"chloroform": "90 ug/L"}}
    expected = desorb.run(line(TOWER | {"pump_efficiency": 0.5}, feed=feed))
    assert outlet(model).value == pytest.approx(tap(expected)["chloroform"])
    assert pyo.value(model.cost.power) == pytest.approx(expected["power_kW"])


def test_a_changed_allowance_reaches_the_site_work():
    model = plant()
    assert "estimate_contingency" not in Cost([model.tower]).numbers
    model.cost = Cost([model.tower], estimate={"contingency": 0.5})
    model.cost.estimate_contingency.fix(0.1)
    expected = desorb.run(line(cost={"estimate": {"contingency": 0.1}}))
    assert pyo.value(model.cost.capital) == pytest.approx(expected["cost"]["capital"])


def test_a_current_dose_that_bounds_the_search_cannot_be_changed():
    species = Species.of(["TOC"], alkalinity=True, properties=["uv254"])
    assert "current_dose" not in Coagulation(species, current_dose="10 mg/L").numbers
    assert "current_dose" in Coagulation(species, current_dose="10 mg/L", dose="20 mg/L").numbers


def test_a_number_that_no_equation_has_gets_no_name():
    assert "wall_stress" in PackedColumn.fields and plant().tower.component("wall_stress") is None


def test_a_feeds_carbon_follows_its_ph_and_alkalinity():
    species = Species.of(["chloroform"], alkalinity=True)
    model = pyo.ConcreteModel()
    model.feed = Feed(species, flow=1, pH=8, alkalinity="50 mg/L")
    model.feed.pH.fix(6.5)
    model.feed.alkalinity.fix(200e3)
    solve(model)
    # 4 mmol/L of bicarbonate, at a pK of 6.38 less 0.05 for its activity.
    assert model.feed.outlet.conc_mass_comp[CO2].value == pytest.approx(44e3 * 4 * 10 ** (6.33 - 6.5), rel=0.03)
    assert model.feed.report()["solutes_ug_per_L"][CO2] == model.feed.outlet.conc_mass_comp[CO2].value


def test_a_unit_goes_into_a_case_with_its_changed_numbers_or_not_at_all():
    tower = plant().tower
    tower.kla_factor.unfix()
    tower.kla_factor.value = 0.5
    case = desorb.Case()
    case.add("tower", tower, "feed")
    assert float(case["tower.kla_factor"]) == 0.5
    tower.compounds_chloroform_henry_25c.fix(0.05)
    assert "henry_25c" in refusal(case.add, "other", tower, "feed")

    flowsheet = desorb.Flowsheet()
    flowsheet.add("feed", "feed", flow=0.08, solutes={"chloroform": 60})
    flowsheet.add("tower", "packed_column", "feed", **COLUMN)
    flowsheet.add("tap", "product", "tower")
    assert "anew" in refusal(case.add, "other", flowsheet.build().tower, "feed")


def test_parmest_recovers_a_factor_with_the_bundled_solver_as_ipopt(monkeypatch):
    from pyomo.contrib.parmest.experiment import Experiment
    from pyomo.contrib.parmest.parmest import Estimator

    class Run(Experiment):
        def __init__(self, air):
            self.air = air

        def get_labeled_model(self):
            model = plant(air_to_water=self.air)
            measured = tap(desorb.run(line(TOWER | {"kla_factor": 0.6, "air_to_water": self.air})))["chloroform"]
            model.experiment_outputs, model.unknown_parameters = pyo.Suffix(), pyo.Suffix()
            model.sample = pyo.Var([0], initialize=measured)  # parmest asks for an index of data points
            model.sampled = pyo.Constraint(expr=model.sample[0] == outlet(model))
            model.experiment_outputs[model.sample[0]] = measured
            model.unknown_parameters[model.tower.kla_factor] = pyo.ComponentUID(model.tower.kla_factor)
            return model

    monkeypatch.setitem(pyo.SolverFactory._cls, "ipopt", pyo.SolverFactory.get_class("ipopt"))
    desorb.use_bundled_solver()
    _, fitted = Estimator([Run(10), Run(30)], obj_function="SSE").theta_est()
    assert fitted["tower.kla_factor"] == pytest.approx(0.6, rel=1e-4)


def test_bounds_that_were_set_on_a_unit_go_with_it():
    tower = PackedColumn(["chloroform"], **COLUMN | {"air_to_water": {"min": 5}})
    tower.air_to_water.setub(10)
    tower.height.unfix()
    tower.height.setlb(6)
    case = desorb.Case()
    case.add("tower", tower, "feed")
    assert [float(case[f"tower.air_to_water.{end}"]) for end in ("min", "max")] == [5, 10]
    assert case["tower.height.min"].split() in (["6", "m"], ["6.0", "m"])


@pytest.mark.parametrize(
    ("formation", "expected"),
    [
        (None, ["formation_not_asked", "coagulation_not_told"]),
        ({}, ["coagulation_not_told"]),
        ({"water": "raw"}, []),
        ({"water": "coagulated"}, []),
    ],
)
def test_a_block_is_warned_of_what_a_case_would_take_from_upstream(formation, expected):
    species = Species.of(["TTHM", "TOC", "chlorine"], properties=["uv254", "prior_contact_time"])
    model = pyo.ConcreteModel()
    levels = {"TOC": 3e3, "chlorine": 2e3}
    model.feed = Feed(species, flow=0.1, solutes=levels, uv254=0.1, coagulated=True, prior_contact_time="1 h")
    model.tank = StorageTank(species, volume=500, formation=formation)
    model.pipe = Arc(source=model.feed.outlet, destination=model.tank.inlet)
    initialize(model)
    assert [each["code"] for each in model.tank.findings_on_links] == expected


@pytest.mark.parametrize(
    ("make", "change"),
    [
        (lambda: Splitter(["chloroform"], outlets={"a": 0.2, "b": None}), lambda unit: unit.fraction_a.fix(0.6)),
        (lambda: Splitter(["chloroform"], outlets={"a": None, "b": None}), lambda unit: unit.fraction_a.setub(0.1)),
        (lambda: Feed(flow=1, solutes={"chloroform": 80}), lambda unit: unit.outlet.flow_vol.fix(2)),
        (lambda: plant().clone().tower, lambda unit: unit.outlet.conc_mass_comp["chloroform"].setub(1)),
    ],
)
def test_no_change_to_a_variable_is_dropped_in_silence(make, change):
    unit = make()
    unit.as_keywords()
    change(unit)
    assert "would not come with it" in refusal(unit.as_keywords)
