import math
import pickle
import runpy
import sys
from dataclasses import replace

import pyomo.environ as pyo
import pytest
from pyomo.contrib.fbbt.fbbt import fbbt
from pyomo.network import Arc, Port
from pyomo.util.check_units import assert_units_consistent

import desorb
import desorb.optimization
from desorb import units
from desorb.assessment import Cost, Risk
from desorb.blocks.registry import UNIT_TYPES
from desorb.cases.schema import json_schema
from desorb.core.design import Design
from desorb.core.plugins import load_plugins
from desorb.embedding import IdaesAdapter
from desorb.flowsheet import initialize
from tests.helpers import ROOT, TOWER, found, line, refusal, tap

WATER = {
    "flow": "0.08 m3/s",
    "pH": 11,
    "solutes": {
        "chloroform": "60 ug/L",
        "bromoform": "20 ug/L",
        "TOC": "2 mg/L",
        "chlorine": "2 mg/L",
        "ammonia": "10 mg/L",
    },
}
TANK = {"volume": "100 m3", "stages": 2}
UNITS = [
    TOWER,
    TOWER | {"diameter": None, "pressure_gradient": "80 Pa/m", "height": "25 m"},
    {"type": "diffused_basin", "air_to_water": 20, "depth": "3 m", "oxygen_kla": "0.01 1/s", **TANK},
    {"type": "surface_aerator", "power_density": "60 W/m3", **TANK},
    {"type": "spray_tank", "droplet_diameter": "400 um", "nozzle_height": "2 m", "recirculation": 2, "ventilation": 50},
    {"type": "thm_reactor", "residence_time": "4 h", "kinetics": "galatsi"},
    {"type": "thm_reactor", "residence_time": "4 h", "model": "epa_wtp", "uv254": 0.05},
    {
        "type": "ammonia_tower",
        "arrangement": "crosscurrent",
        "htu": "3 m",
        "liquid_loading": "0.8 kg/m2/s",
        "gas_to_liquid": 3,
        "height": "8 m",
    },
    {"type": "carbon_bed", "removal": 0.9, "isotherms": {"chloroform": {"k": 15, "exponent": 0.47, "basis": "mg"}}},
]
SPECIES = [*WATER["solutes"], "BDCM", "DBCM"]


def solve(model):
    pyo.TransformationFactory("network.expand_arcs").apply_to(model)
    pyo.assert_optimal_termination(pyo.SolverFactory("desorb.ipopt").solve(model))


@pytest.mark.parametrize("entry", UNITS, ids=lambda entry: entry["type"])
@pytest.mark.slow
def test_each_unit_works_in_a_cloned_model_with_no_scaling_or_initialising(entry):
    original = pyo.ConcreteModel()
    original.feed, original.tap = units.Feed(SPECIES, **WATER), units.Product(SPECIES)
    original.unit = UNIT_TYPES[entry["type"]](SPECIES, **{key: value for key, value in entry.items() if key != "type"})
    original.first = Arc(source=original.feed.outlet, destination=original.unit.inlet)
    original.second = Arc(source=original.unit.outlet, destination=original.tap.inlet)
    original.cost = Cost([original.unit])
    original.risk = Risk(SPECIES, [original.feed.outlet], [original.tap.inlet], population=20_000)
    model = original.clone()
    solve(model)
    assert_units_consistent(model)
    assert original.tap.inlet.flow_vol.value == 0.1  # untouched by the clone's solve
    expected = desorb.run(line(entry, feed=WATER))
    carried = {name: level for name, level in tap(expected).items() if name != "HAA5"}
    assert model.unit.report()["outlet"]["solutes_ug_per_L"] == pytest.approx(
        {"bromodichloromethane": 0, "dibromochloromethane": 0} | carried, rel=1e-5, abs=1e-7
    )
    assert pyo.value(model.cost.annual) == pytest.approx(expected["cost"]["annual"], rel=1e-6)
    assert pyo.value(model.risk.after) == pytest.approx(expected["risk"]["after"], rel=1e-6)


@pytest.mark.parametrize(("flow", "level"), [(1e-3, 0.1), (1e-3, 1e5), (0.15, 0.1), (0.15, 1e5)])
@pytest.mark.slow
def test_a_recycle_in_a_users_model_is_optimised_at_any_scale(flow, level):
    model, names = pyo.ConcreteModel(), ["chloroform"]
    model.feed, model.mix = units.Feed(flow=flow, solutes={"chloroform": level}), units.Mixer(names)
    model.tower = units.PackedColumn(names, packing="Tri-Packs 1 in", columns=1, height=3, diameter=1, air_to_water=20)
    model.split, model.tap = (
        units.Splitter(names, outlets={"back": 0.2, "on": None}),
        units.Product(names, limits={"TTHM": level / 20}),
    )
    pairs = [
        (model.feed.outlet, model.mix.inlet_1),
        (model.split.outlet_back, model.mix.inlet_2),
        (model.mix.outlet, model.tower.inlet),
        (model.tower.outlet, model.split.inlet),
        (model.split.outlet_on, model.tap.inlet),
    ]
    model.arcs = Arc(range(5), rule=lambda _, index: {"source": pairs[index][0], "destination": pairs[index][1]})
    for var in (model.tower.height, model.tower.diameter, model.tower.air_to_water):
        var.unfix()
    model.cost = Cost([model.tower])
    model.objective = pyo.Objective(expr=model.cost.capital)
    initialize(model)
    solve(model)
    assert_units_consistent(model)
    assert model.tap.inlet.conc_mass_comp["chloroform"].value == pytest.approx(level / 20, rel=1e-4)
    assert model.tower.flooding.value <= 0.7 + 1e-6  # freeing a setting brings its limits back


def host(member, index, unit, flows):
    model = pyo.ConcreteModel()
    model.flows = pyo.Var([(*index, name) for name in flows], units=unit)
    for name, flow in flows.items():
        model.flows[(*index, name)].fix(flow)
    model.port = Port(initialize={member: model.flows})
    return model


@pytest.mark.parametrize(
    ("member", "index"),
    [("flow_mass_comp", (0,)), ("flow_mass_phase_comp", (0, "Liq")), ("flow_mol_phase_comp", (0, "Liq"))],
)
def test_the_adapter_on_ports_shaped_like_the_hosts(member, index):
    masses = {"H2O": 0.018, "TCM": 0.119, "salt": 0.058} if "mol" in member else {"H2O": 1, "TCM": 1, "salt": 1}
    flows = {name: flow / masses[name] for name, flow in {"H2O": 80 - 0.02, "TCM": 80 * 60e-9, "salt": 0.02}.items()}
    model = host(member, index, (pyo.units.mol if "mol" in member else pyo.units.kg) / pyo.units.s, flows)
    model.adapter = IdaesAdapter(model.port, molar_masses=masses, temperature="20 degC")
    model.tower = units.PackedColumn(
        model.adapter.species, **{key: value for key, value in TOWER.items() if key != "type"}
    )
    model.first = Arc(source=model.port, destination=model.adapter.inlet)
    model.second = Arc(source=model.adapter.to_desorb, destination=model.tower.inlet)
    model.third = Arc(source=model.tower.outlet, destination=model.adapter.from_desorb)
    solve(model)
    assert_units_consistent(model)
    shares = {name: model.adapter.outlet.vars[member][(*index, name)].value / flow for name, flow in flows.items()}
    assert shares == pytest.approx({"H2O": 1, "salt": 1, "TCM": tap(desorb.run(line()))["chloroform"] / 60})
    assert "cannot strip 'TTHM'" in refusal(IdaesAdapter, model.port, names={"salt": "TTHM"}, molar_masses=masses)
    assert "Did you mean" not in refusal(IdaesAdapter, model.port, names={"TCE": "TCE"}, molar_masses=masses)


@pytest.mark.slow
def test_the_guides_unit_is_found_by_entry_point_and_appears_in_reports(registry, tmp_path, monkeypatch):
    (tmp_path / "steps-1.dist-info").mkdir()
    (tmp_path / "steps-1.dist-info/METADATA").write_text("Name: steps\nVersion: 1\n")
    (tmp_path / "steps-1.dist-info/entry_points.txt").write_text("[desorb.units]\ncascade = cascade\n")
    for folder in (tmp_path, ROOT / "examples"):
        monkeypatch.syspath_prepend(folder)
    monkeypatch.delitem(sys.modules, "cascade", raising=False)
    load_plugins.cache_clear()
    result = desorb.run(
        line({"type": "cascade"}, limits={"chloroform": "12 ug/L"}, compounds={"chloroform": {"henry": 0.1}})
    )
    assert result["units"]["unit"]["drop_m"] == pytest.approx(math.log(5) / 0.2)
    assert (
        found(result, "cascade_is_noisy")
        and "Build a cascade" in result.to_html()
        and "unit: steps" in result.to_html()
    )
    assert "cascade" in json_schema()["$defs"]["unit"]["properties"]["type"]["enum"]
    guide = (ROOT / "docs/own-unit.md").read_text(encoding="utf-8")
    assert (ROOT / "examples/cascade.py").read_text(encoding="utf-8") in guide


def test_a_setting_named_like_a_splitters_is_not_taken_for_one(registry):
    @units.register
    class Vent(units.Aerator):
        kind = "vent"
        fields = {"fraction_left": Design(doc="", limits=(0.01, 1.0)), "off_gas": units.OFF_GAS}

        def build(self):
            share = self.symbols["fraction_left"]
            self.strip(self.receive(), dict.fromkeys(self.solutes, share))
            self.install("vent", "purchase", dollars=1000 / share)

    result = desorb.run(line({"type": "vent"}, limits={"TTHM": "20 ug/L"}))
    assert result["design"]["unit"] == {"fraction_left": pytest.approx(0.25)}


def test_a_unit_that_loses_mass_fails_the_balance(registry):
    @units.register
    class Leak(units.Unit):
        kind = "leak"

        def build(self):
            water = self.receive()
            self.discharge(replace(water, solutes=water.solutes | {"bromoform": 0.999 * water.solutes["bromoform"]}))

    result = desorb.run(line(TOWER, {"type": "leak"}))
    assert (result.status, result["units"]) == ("failed", {}) and found(
        result, "balance_does_not_close", name="bromoform", unit="unit2"
    )


def test_the_embedding_guides_code_runs(tmp_path):
    code = (ROOT / "docs/embedding.md").read_text(encoding="utf-8").split("```python\n")[1].split("```")[0]
    (tmp_path / "guide.py").write_text(code)
    assert runpy.run_path(tmp_path / "guide.py")["model"].tap.inlet.conc_mass_comp["chloroform"].value == pytest.approx(
        10, rel=1e-5
    )


def flooded():
    model = pyo.ConcreteModel()
    model.feed = units.Feed(flow=0.08, solutes={"chloroform": 60})
    model.tower = units.PackedColumn(
        ["chloroform"], packing="Tri-Packs 2 in", columns=1, height=5, diameter=0.6, air_to_water=30
    )
    model.arc = Arc(source=model.feed.outlet, destination=model.tower.inlet)
    initialize(model)
    return model


@pytest.mark.parametrize("copied", [lambda model: model.clone(), lambda model: pickle.loads(pickle.dumps(model))])
def test_a_limit_comes_back_after_a_tool_restores_each_constraint_as_it_found_it(copied):
    model = copied(flooded())
    solve(model)
    assert model.tower.flooding.value > 3
    for constraint in list(model.component_data_objects(pyo.Constraint)):
        constraint.activate() if constraint.active else constraint.deactivate()
    for parameter in model.component_data_objects(pyo.Param):
        parameter.set_value(parameter.value)
    model.tower.diameter.unfix()
    model.objective = pyo.Objective(expr=model.tower.diameter)
    solve(model)
    assert model.tower.flooding.value == pytest.approx(0.7, rel=1e-5)


def test_cost_and_power_come_with_units():
    model = flooded()
    model.cost = Cost([model.tower], currency="EUR", exchange_rate=0.9)
    watts = pyo.value(pyo.units.convert(model.tower.electric_power, pyo.units.W))
    assert watts == pytest.approx(1000 * model.tower.report()["power_kW"])
    assert str(pyo.units.get_units(model.cost.capital_cost)) == "EUR_2023"
    daily = pyo.units.convert(model.cost.annual_cost, model.cost.currency / pyo.units.day)
    assert pyo.value(daily) == pytest.approx(pyo.value(model.cost.annual) / 365.25)


def test_bounds_tightening_keeps_the_solution():
    model = flooded()
    solve(model)
    solved = [(var, var.value) for var in model.component_data_objects(pyo.Var)]
    fbbt(model)
    assert all(var.lb - 1e-5 <= value <= var.ub + 1e-5 for var, value in solved)
