import runpy

import pyomo.environ as pyo
import pytest
from pyomo.network import Arc
from pyomo.util.check_units import assert_units_consistent

import desorb
import desorb.optimization
from desorb.embedding import IdaesAdapter
from desorb.units import PackedColumn
from tests.helpers import ROOT, TOWER, line, tap

pytestmark = pytest.mark.system


@pytest.mark.parametrize("basis", ["mass", "molar"])
def test_a_watertap_pump_and_a_column_are_optimised_together(basis):
    script = runpy.run_path(ROOT / "examples/watertap_column.py")
    model = script["build"](script["MaterialFlowBasis"][basis])
    script["solve"](model)
    plant, tower = model.fs, model.fs.tower.report()
    for block in (plant.adapter, plant.tower):
        assert_units_consistent(block)
    flows = plant.product.inlet.vars["flow_mass_phase_comp" if basis == "mass" else "flow_mol_phase_comp"]
    mass = {
        name: flows[0, "Liq", name].value * (1 if basis == "mass" else each)
        for name, each in script["MOLAR_MASSES"].items()
    }
    assert mass["NaCl"] == pytest.approx(script["FEED"]["NaCl"])
    assert 1e9 * (mass["chloroform"] + mass["bromoform"]) / sum(mass.values()) == pytest.approx(25, rel=1e-4)
    assert pyo.value(plant.pump.work_mechanical[0]) == pytest.approx(1000 * tower["pump_power_kW"], rel=0.002)
    alone = desorb.Flowsheet(cost={"interest": 0, "lifetime": 1 / 0.09, "maintenance": 0, "labour_hours": 0})
    alone.add("feed", "feed", flow=0.05, temperature=288.15, solutes={"chloroform": 70, "bromoform": 20})
    alone.add("tower", "packed_column", "feed", packing="Tri-Packs 2 in", columns=1)
    alone.add("tap", "product", "tower", limits={"TTHM": 25})
    assert 1e5 * pyo.value(model.yearly) == pytest.approx(
        desorb.run(alone, minimize="annual_cost")["cost"]["annual"], rel=1e-3
    )


def test_a_zero_order_feed():
    from idaes.core import FlowsheetBlock
    from watertap.core.zero_order_properties import WaterParameterBlock
    from watertap.unit_models.zero_order import FeedZO

    model = pyo.ConcreteModel()
    plant = model.fs = FlowsheetBlock(dynamic=False)
    plant.water = WaterParameterBlock(solute_list=["thm", "tds"])
    plant.feed = FeedZO(property_package=plant.water)
    plant.feed.flow_vol.fix(0.08)
    plant.feed.conc_mass_comp[0, "thm"].fix(60e-6)
    plant.feed.conc_mass_comp[0, "tds"].fix(0.3)
    plant.adapter = IdaesAdapter(plant.feed.outlet, names={"thm": "chloroform"}, temperature="20 degC")
    plant.tower = PackedColumn(plant.adapter.species, **{key: value for key, value in TOWER.items() if key != "type"})
    plant.first = Arc(source=plant.feed.outlet, destination=plant.adapter.inlet)
    plant.second = Arc(source=plant.adapter.to_desorb, destination=plant.tower.inlet)
    plant.third = Arc(source=plant.tower.outlet, destination=plant.adapter.from_desorb)
    pyo.TransformationFactory("network.expand_arcs").apply_to(model)
    pyo.assert_optimal_termination(pyo.SolverFactory("desorb.ipopt").solve(model))
    leaving = plant.adapter.outlet.flow_mass_comp
    assert leaving[0, "tds"].value == pytest.approx(0.024)
    assert 1e6 * leaving[0, "thm"].value / 0.08 == pytest.approx(tap(desorb.run(line()))["chloroform"], rel=1e-4)
