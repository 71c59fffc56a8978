"""The everyday tools of IDAES and WaterTAP, on flowsheets that hold desorb's units."""

import io
import runpy

import pyomo.environ as pyo
import pytest
from pyomo.network import Arc, SequentialDecomposition
from pyomo.util.check_units import assert_units_consistent

import desorb
from desorb.embedding import use_bundled_solver
from tests.embedding.every_unit import EVERY_UNIT, alone
from tests.helpers import ROOT, TOWER, line, refusal, tap

pytestmark = pytest.mark.system
COLUMN = {key: value for key, value in TOWER.items() if key != "type"}
WATER = {
    "chloroform": 60,
    "bromoform": 20,
    "BDCM": 9,
    "DBCM": 9,
    "TOC": 2e3,
    "chlorine": 2e3,
    "bromide": 50,
    "ammonia": 9e3,
}


def solve(model):
    pyo.assert_optimal_termination(pyo.SolverFactory("desorb.ipopt").solve(model))


@pytest.fixture
def train():
    script = runpy.run_path(ROOT / "examples/watertap_train.py")
    model = script["build"]()
    script["rate"](model)
    return model, script


def hosted(kind, settings, package="mass", water=WATER):
    """A flowsheet of one unit, with 80 kg/s at each inlet. Salt is unknown to desorb."""
    from idaes.core import FlowsheetBlock
    from watertap.core.zero_order_properties import WaterParameterBlock
    from watertap.property_models.multicomp_aq_sol_prop_pack import MCASParameterBlock

    use_bundled_solver()
    mass = {name: 80e-9 * level for name, level in water.items()} | {"salt": 0.02}
    model = pyo.ConcreteModel()
    plant = model.fs = FlowsheetBlock(dynamic=False)
    if package == "zero order":
        plant.water = WaterParameterBlock(solute_list=list(mass))
    else:
        masses = dict.fromkeys(mass, 0.1) | {"H2O": 0.018}
        plant.water = MCASParameterBlock(
            solute_list=list(mass), mw_data=masses, material_flow_basis=package, ignore_neutral_charge=True
        )
    plant.step = desorb.embedding.DesorbUnit(property_package=plant.water, unit=kind, settings=settings)
    for port in (plant.step.component(end.port.local_name) for end in plant.step.unit.inlets.values()):
        for name, var in plant.step.host.flows(port).items():
            var.fix(mass.get(name, 80 - sum(mass.values())) / (masses[name] if package == "molar" else 1))
        for member, value in (("temperature", 293.15), ("pressure", 3e5)):
            if member in port.vars:
                port.vars[member][0].fix(value)
    return model, plant.step


@pytest.mark.parametrize("entry", EVERY_UNIT, ids=lambda entry: entry["type"])
def test_diagnostics_find_no_evaluation_error(entry):
    from idaes.core.util import DiagnosticsToolbox

    found = io.StringIO()
    DiagnosticsToolbox(alone(entry, is_free=True)).display_potential_evaluation_errors(found)
    assert "\n0 WARNINGS" in found.getvalue()


@pytest.mark.parametrize("package", ["mass", "molar", "zero order"])
@pytest.mark.parametrize("entry", [EVERY_UNIT[0], *EVERY_UNIT[7:-3]], ids=lambda entry: entry["type"])
def test_each_unit_gives_in_each_package_what_it_gives_alone(entry, package):
    model, step = hosted(entry["type"], {key: each for key, each in entry.items() if key != "type"}, package)
    step.initialize()
    assert_units_consistent(model)
    before, after = step.host.flows(step.inlet), step.host.flows(step.outlet)
    expected = tap(desorb.run(line(entry, feed={"solutes": {name: f"{level} ug/L" for name, level in WATER.items()}})))
    for name in ("chloroform", "ammonia"):
        assert WATER[name] * after[name].value / before[name].value == pytest.approx(expected[name], rel=1e-5)
    assert after["salt"].value == pytest.approx(before["salt"].value)


def test_a_splitter_and_a_mixer_carry_what_desorb_does_not_know():
    _, split = hosted("splitter", {"outlets": {"one": 0.3, "other": None}})
    _, mix = hosted("mixer", {})
    for step in (split, mix):
        step.initialize()
        step.report(ostream=io.StringIO())
    assert split.host.flows(split.outlet_one)["salt"].value == pytest.approx(0.3 * 0.02)
    assert mix.host.flows(mix.outlet)["salt"].value == pytest.approx(2 * 0.02)
    assert "Did you mean 'packed_column'" in refusal(hosted, "packed column x", {})


def test_a_saved_and_restored_column_keeps_its_limits():
    from idaes.core.util import from_json, to_json

    model, step = hosted("packed_column", COLUMN | {"diameter": "0.6 m"})
    step.initialize()
    assert "floods" in " ".join(step.warnings())
    from_json(model, sd=to_json(model, return_dict=True))
    step.unit.diameter.unfix()
    model.objective = pyo.Objective(expr=step.unit.diameter)
    solve(model)
    assert step.unit.flooding.value == pytest.approx(0.7, rel=1e-5)


def test_the_block_triangular_initializer():
    from idaes.core.initialization import BlockTriangularizationInitializer

    _, step = hosted("packed_column", COLUMN, water={"chloroform": 60})
    BlockTriangularizationInitializer().initialize(step)
    assert step.unit.outlet.conc_mass_comp["chloroform"].value == pytest.approx(
        tap(desorb.run(line()))["chloroform"], rel=1e-4
    )


def test_the_columns_capital_and_electricity_are_in_the_cost_of_water(train):
    model, script = train
    plant = model.fs
    feed = {"flow": "0.06 m3/s", "temperature": "15 degC", "solutes": {"MTBE": "300 ug/L"}}
    alone = desorb.run(line(script["COLUMN"] | {"type": "packed_column"}, feed=feed, cost={"year": 2018}))
    assert plant.tower.costing.capital_cost.value == pytest.approx(alone["cost"]["capital"], rel=1e-4)
    both = plant.tower.costing.capital_cost.value + plant.carbon.costing.capital_cost.value
    assert plant.costing.total_capital_cost.value == pytest.approx(both)
    assert plant.costing.aggregate_flow_electricity.value == pytest.approx(
        alone["power_kW"] + plant.carbon.costing.energy_consumption.value, rel=1e-4
    )
    assert_units_consistent(model)


def test_the_joint_optimum_beats_its_neighbours_in_a_sweep(train):
    from parameter_sweep import LinearSample, parameter_sweep

    model, script = train
    script["optimise"](model)
    column, best = model.fs.tower.unit, pyo.value(model.fs.costing.LCOW)
    height = column.height.value
    _, swept = parameter_sweep(
        model,
        {"height": LinearSample(column.height, 0.9 * height, height, 3)},
        {"LCOW": model.fs.costing.LCOW},
        optimize_function=lambda each: script["get_solver"](options=script["OPTIONS"]).solve(each),
    )
    costs = list(swept["outputs"]["LCOW"]["value"])
    assert costs[0] > costs[1] > costs[2] == pytest.approx(best, rel=1e-5)


def test_reports_diagnostics_scaling_and_decomposition_run_on_the_example(train):
    from idaes.core.util import DiagnosticsToolbox
    from idaes.core.util.scaling import unscaled_constraints_generator, unscaled_variables_generator

    model, _ = train
    plant, text = model.fs, io.StringIO()
    expected = plant.tap.inlet.flow_mol_phase_comp[0, "Liq", "MTBE"].value
    for block in (plant, plant.tower):
        block.report(ostream=text)
    DiagnosticsToolbox(model).report_structural_issues(text)
    assert "share of MTBE removed" in text.getvalue() and "stripped" in plant.stream_table()
    assert not [*unscaled_variables_generator(plant.tower.unit), *unscaled_constraints_generator(plant.tower.unit)]
    plant.feed.outlet.flow_mol_phase_comp[0, "Liq", "MTBE"].value *= 2
    SequentialDecomposition(select_tear_method="heuristic").run(model, lambda unit: unit.initialize())
    assert plant.tap.inlet.flow_mol_phase_comp[0, "Liq", "MTBE"].value > 1.5 * expected


def test_the_same_tools_run_on_a_flowsheet_with_the_adapter():
    use_bundled_solver()
    script = runpy.run_path(ROOT / "examples/watertap_column.py")
    model, text = script["build"](), io.StringIO()
    script["solve"](model)
    plant = model.fs
    for block in (plant, plant.adapter):
        block.report(ostream=text)
    assert plant.adapter.index() is None and "from_desorb" in text.getvalue()
    assert plant.stream_table()["to_tower"]["flow_vol"] == pytest.approx(0.05, rel=1e-3)
    expected = plant.product.inlet.flow_mass_phase_comp[0, "Liq", "chloroform"].value
    for var in (plant.tower.height, plant.tower.diameter, plant.tower.air_to_water, plant.pump.deltaP):
        var.fix()
    plant.feed.outlet.flow_mass_phase_comp[0, "Liq", "chloroform"].value *= 2
    SequentialDecomposition(select_tear_method="heuristic").run(model, lambda unit: unit.initialize())
    assert plant.product.inlet.flow_mass_phase_comp[0, "Liq", "chloroform"].value == pytest.approx(
        2 * expected, rel=1e-3
    )


@pytest.mark.parametrize("package", ["mass", "zero order"])
def test_trace_solutes_are_right_across_an_arc_that_no_one_scaled(package):
    from idaes.core.util.initialization import propagate_state
    from watertap.core.solvers import get_solver

    model, first = hosted("packed_column", COLUMN | {"height": "12 m"}, package, {"chloroform": 2, "bromoform": 0})
    plant = model.fs
    second = plant.second = desorb.embedding.DesorbUnit(
        property_package=plant.water, unit="packed_column", settings=COLUMN
    )
    plant.arc = Arc(source=first.outlet, destination=second.inlet)
    pyo.TransformationFactory("network.expand_arcs").apply_to(model)
    first.initialize()
    propagate_state(plant.arc)
    second.initialize()
    first.unit.height.fix(5)
    pyo.assert_optimal_termination(get_solver().solve(model))
    expected = tap(desorb.run(line(TOWER, TOWER, feed={"solutes": {"chloroform": "2 ug/L"}})))["chloroform"]
    leaving = second.unit.outlet.conc_mass_comp
    assert leaving["chloroform"].value == pytest.approx(expected, rel=1e-4) and leaving["bromoform"].value < 1e-6
