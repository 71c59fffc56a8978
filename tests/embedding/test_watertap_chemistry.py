"""The water's chemistry, carried from one of desorb's units to the next in WaterTAP."""

import pyomo.environ as pyo
import pytest
from pyomo.network import Arc
from pyomo.util.check_units import assert_units_consistent

import desorb
from desorb.embedding import use_bundled_solver
from desorb.embedding.hosted import lost_on_the_way, not_returned
from tests.helpers import line, refusal

pytestmark = pytest.mark.system
LEVELS = {"chloroform": 40, "BDCM": 9, "DBCM": 5, "bromoform": 1, "TOC": 3e3, "bromide": 60}
TRAYS = {"type": "tray_stripper", "trays": 4, "count": 2, "air_to_water": 50}
CHLORINE = {"type": "dose", "chemical": "hypochlorite", "dose": "3 mg/L"}
MAINS = {"type": "thm_reactor", "model": "epa_wtp", "residence_time": "24 h"}
ALUM = {"type": "coagulation", "dose": "40 mg/L", "current_dose": "30 mg/L"}
LIME = {"type": "dose", "chemical": "lime", "dose": "12 mg/L"}
TANK = {"type": "storage_tank", "volume": "900 m3", "baffle_factor": 0.5}


def train(steps, levels=LEVELS, is_chained=True, **first):
    from idaes.core import FlowsheetBlock
    from idaes.core.util.initialization import propagate_state
    from watertap.core.zero_order_properties import WaterParameterBlock

    use_bundled_solver()
    model = pyo.ConcreteModel()
    plant = model.fs = FlowsheetBlock(dynamic=False)
    plant.water = WaterParameterBlock(solute_list=list(levels))
    units = []
    for number, step in enumerate(steps):
        settings = {key: value for key, value in step.items() if key != "type"}
        options = {"chemistry_from": units[-1]} if units and is_chained else {"pH": 7, **first}
        unit = desorb.embedding.DesorbUnit(
            property_package=plant.water, unit=step["type"], settings=settings, **options
        )
        plant.add_component(f"step_{number}", unit)
        if units:
            plant.add_component(f"arc_{number}", Arc(source=units[-1].outlet, destination=unit.inlet))
        units.append(unit)
    mass = {name: 80e-9 * level for name, level in levels.items()}
    for name, var in units[0].host.flows(units[0].inlet).items():
        var.fix(mass.get(name, 80 - sum(mass.values())))
    pyo.TransformationFactory("network.expand_arcs").apply_to(model)
    for unit in units:
        for arc in unit.inlet.sources():
            propagate_state(arc)
        unit.initialize()
    pyo.assert_optimal_termination(pyo.SolverFactory("desorb.ipopt").solve(model))
    return units


def in_a_case(steps, **chemistry):
    feed = {"pH": 7, "solutes": {name: f"{level} ug/L" for name, level in LEVELS.items()}, **chemistry}
    return desorb.run(line(*steps, feed=feed))["units"]["tap"]["outlet"]


def codes(earlier, unit):
    report = unit.unit.report(details=False)
    return [each["code"] for each in lost_on_the_way("earlier", earlier.hosted, unit.hosted, unit.host, report)]


@pytest.mark.parametrize("steps", [(TRAYS, CHLORINE, MAINS), (ALUM, LIME, CHLORINE, TANK, MAINS)])
def test_a_train_gives_what_a_case_gives(steps):
    chemistry = {"alkalinity": "120 mg/L", "calcium": "30 mg/L", "uv254": 0.1}
    *_, before, last = train(steps, chemistry=chemistry)
    expected = in_a_case(steps, **chemistry)
    leaving = last.unit.report()["outlet"]
    assert leaving["pH"] == pytest.approx(expected["pH"], abs=1e-4)
    for name in ("TTHM", "HAA5", "chlorine", "TOC"):
        assert leaving["solutes_ug_per_L"][name] == pytest.approx(expected["solutes_ug_per_L"][name], rel=1e-4)
    assert last.outlet.flow_mass_comp[0, "TOC"].value == pytest.approx(
        80e-9 * expected["solutes_ug_per_L"]["TOC"], 1e-4
    )
    assert not codes(before, last)
    assert_units_consistent(last)


def test_the_hosts_bicarbonate_and_calcium_are_read_and_given_back():
    (dose,) = train([LIME], LEVELS | {"bicarbonate": 122_034, "calcium": 30e3})
    expected = in_a_case([LIME], alkalinity="2 meq/L", calcium="30 mg/L")
    assert dose.unit.outlet.pH.value == pytest.approx(expected["pH"], abs=1e-3)
    lime = 12 / 74.093  # mmol/L
    leaving = {name: var.value / 80e-6 for name, var in dose.host.flows(dose.outlet).items()}
    assert (leaving["bicarbonate"], leaving["calcium"]) == pytest.approx(
        (61.017 * (2 + 2 * lime), 30 + 40.08 * lime), 1e-3
    )


def test_chemistry_that_does_not_arrive_is_warned_of():
    levels = LEVELS | {"chlorine": 3e3}
    assert codes(*train([TRAYS, MAINS], levels)) == ["ph_held_upstream"]
    trays, mains = train([TRAYS, MAINS], levels, is_chained=False, chemistry={"alkalinity": "120 mg/L"})
    assert codes(trays, mains) == ["chemistry_not_carried"]
    assert [each["quantities"]["solutes"] for each in not_returned(mains.hosted, mains.host)] == [["HAA5"]]
    assert len(mains.warnings()) == len(mains.unit.warnings(mains.unit.report())) + 2


def test_chemistry_that_cannot_be_used_is_refused():
    assert "alkalinity" in refusal(train, [TRAYS], chemistry={"alkalinty": "1 meq/L"})
    assert "already" in refusal(train, [TRAYS], LEVELS | {"bicarbonate": 1e5}, chemistry={"alkalinity": "1 meq/L"})
    assert "uv254" in refusal(train, [ALUM], chemistry={"alkalinity": "1 meq/L"})
