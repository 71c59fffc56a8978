"""A limit that depends on something that is not modelled is in doubt, whatever that is."""

import pytest

import desorb
from benchmarks.random_cases import random_case
from desorb.blocks.effects import Unchanged
from desorb.cases.loading import load
from desorb.flowsheet.plant import PlantModel
from desorb.properties.stream_properties import STREAM_PROPERTIES
from desorb.units import Modelled, NotModelled, Unit, register
from tests.helpers import TOWER, case_file, caveats, found, line

LIMIT = {"TTHM": "200 ug/L"}
CHLORINATED = {"pH": 7.8, "solutes": {"chloroform": "30 ug/L", "TOC": "3 mg/L", "chlorine": "3 mg/L", "HAA5": "9 ug/L"}}
CHLORINATED["solutes"]["bromide"] = "50 ug/L"
ALL_LIMITED = LIMIT | {"TOC": "4 mg/L", "chlorine": "4 mg/L", "HAA5": "200 ug/L", "bromide": "1 mg/L"}
REACTOR = {"type": "thm_reactor", "model": "epa_wtp", "residence_time": "24 h", "halogen_loss": "0.01 1/h"}


def pipe(declare):
    """A unit that passes the water on, and declares this of it."""

    @register
    class Pipe(Unit):
        kind = "pipe"

        def build(self):
            self.discharge(self.receive())

        def effects(self, report):
            return declare(self.water_properties)

    return {"type": "pipe"}


def all_but(name, effect):
    return pipe(lambda names: dict.fromkeys(names, Unchanged("it is a short pipe")) | {name: effect})


def test_a_chlorine_minimum_after_days_in_a_tank_needs_its_decay():
    assert desorb.run(case_file("chlorine_residual")).verdict == "misses"
    brief = desorb.run(case_file("chlorine_residual", tank={"volume": "0.02 MG"}))
    assert brief.limits_met and found(brief, "decay_assumed", unit="tank", severity="caveat", limits=["chlorine"])
    slow = desorb.run(case_file("chlorine_residual", tank={"chlorine_decay": "0.05 1/d"}))
    assert slow.limits_met and not found(slow, "decay_assumed")


def test_what_is_not_declared_is_not_modelled(registry):
    result = desorb.run(line(pipe(lambda names: {}), limits=LIMIT))
    assert result.verdict == "doubtful"
    assert found(result, "not_modelled", unit="unit", properties=["chloroform", "bromoform"], limits=["TTHM"])


def test_a_reason_for_no_change_earns_the_pass_and_is_listed(registry):
    result = desorb.run(line(all_but("pH", NotModelled()), limits=LIMIT))
    listed = {each["setting"]: each["source"] for each in result["assumptions"]}
    assert result.verdict == "meets" and listed["unit: chloroform, bromoform"] == "it is a short pipe"


@pytest.mark.parametrize(("name", "verdict"), [("temperature", "doubtful"), ("pH", "meets"), ("bromoform", "doubtful")])
def test_a_limit_is_followed_through_what_each_unit_computes_it_from(registry, name, verdict):
    step = all_but(name, NotModelled("it is not known"))
    assert desorb.run(line(step, TOWER, limits=LIMIT)).verdict == verdict


def test_what_comes_after_the_last_unit_that_uses_it_does_not_matter(registry):
    assert desorb.run(line(TOWER, all_but("temperature", NotModelled()), limits=LIMIT)).verdict == "meets"


def test_a_unit_names_what_its_own_model_rests_on(registry):
    step = all_but("chloroform", Modelled(from_inlet=("pH",)))
    assert caveats(desorb.run(line(step, limits=LIMIT))) == {"ph_assumed"}
    assert desorb.run(line(step, feed={"pH": 7}, limits=LIMIT)).verdict == "meets"


def test_only_the_branch_that_leads_to_the_limit_counts(registry):
    raw = line({"type": "splitter", "outlets": {"town": 0.5, "drain": 0.5}}, limits=LIMIT)
    raw["units"]["tap"]["from"] = "unit.town"
    raw["units"]["culvert"] = pipe(lambda names: {}) | {"from": "unit.drain"}
    raw["units"]["river"] = {"type": "product", "from": "culvert", "drunk": False}
    assert desorb.run(raw).verdict == "meets"
    raw["units"]["river"]["limits"] = LIMIT
    assert desorb.run(raw).verdict == "doubtful"


def test_thms_that_form_after_an_aerator_depend_on_the_ph_that_it_raises():
    def doubts(*steps, **minerals):
        return caveats(desorb.run(line(*steps, feed=CHLORINATED | minerals, limits=ALL_LIMITED)))

    assert doubts(TOWER, REACTOR) == {"ph_not_followed"}
    assert doubts(REACTOR, TOWER) == doubts(TOWER, REACTOR, alkalinity="100 mg/L") == set()


@pytest.mark.parametrize(
    ("limits", "verdict", "code"),
    [
        (None, "unjudged", "no_limit"),
        ({"chloroform": "80 ug/L"}, "doubtful", "solutes_unjudged"),
        (LIMIT | {"TCE": "5 ug/L"}, "doubtful", "limit_on_unknown_solute"),
        ({"TTHM": "1 ug/L"}, "misses", "limit_missed"),
    ],
)
def test_a_pass_covers_every_solute_and_every_limit(limits, verdict, code):
    result = desorb.run(line(limits=limits))
    assert result["verdict"] == verdict and found(result, code)


SOLVENTS = {"solutes": {"TCE": "50 ug/L", "MTBE": "50 ug/L"}}
ON_SOLVENTS = {"TCE": "50 ug/L", "MTBE": "50 ug/L"}
BUFFERED = {"pH": 7, "alkalinity": "200 mg/L"}
LIME = {"type": "dose", "chemical": "lime", "dose": "100 mg/L"}
SPRAY = {"type": "spray_tank", "closed": False, "droplet_diameter": "700 um", "nozzle_height": "2 m"}
CARBON = {"type": "carbon_bed", "removal": 0.9, "isotherms": {"TCE": {"k": 28, "exponent": 0.6, "basis": "mg"}}}


@pytest.mark.parametrize(
    ("step", "feed", "limits", "code"),
    [
        (TOWER | {"mass_transfer": "shulman", "packing": "Pall ring 25 mm plastic"}, {}, LIMIT, "shulman_overstates"),
        (TOWER | {"htu": "1 m"}, SOLVENTS, ON_SOLVENTS, "measured_on_one_solute"),
        (REACTOR | {"residence_time": "400 h"}, CHLORINATED, ALL_LIMITED, "out_of_range"),
        (REACTOR, CHLORINATED | {"solutes": {"TOC": "3 mg/L", "chlorine": "3 mg/L"}}, ALL_LIMITED, "all_chloroform"),
        (CARBON | {"contact_time": "6 s"}, SOLVENTS, ON_SOLVENTS, "short_contact"),
        ("nothing", CHLORINATED | {"iron": "5 mg/L"}, {"chlorine": {"min": "1 mg/L"}}, "metals_take_chlorine"),
        (TOWER, {"iron": "10 mg/L"}, LIMIT, "metal_fouls"),
        (CARBON | {"utilisation": 1e-4}, SOLVENTS, ON_SOLVENTS, "short_bed_life"),
        (LIME, BUFFERED, {"pH": {"min": 9}}, "calcium_unknown"),
        (SPRAY, BUFFERED, {"pH": {"max": 9}}, "spray_dioxide"),
    ],
)
def test_a_model_that_does_not_hold_is_a_caveat_where_a_limit_depends_on_it(step, feed, limits, code):
    step = {"type": step} if isinstance(step, str) else step
    judged, unjudged = (desorb.run(line(step, feed=feed, limits=each)) for each in (limits, None))
    assert code in caveats(judged) and found(unjudged, code) and code not in caveats(unjudged)


def test_an_ammonia_tower_with_all_that_it_asks_for_earns_a_pass():
    tower = {"type": "ammonia_tower", "htu": "3 m", "height": "8 m", "gas_to_liquid": 3, "liquid_loading": "1 kg/m2/s"}
    feed = {"pH": 11, "solutes": {"ammonia": "20 mg/L"}}
    assert (
        desorb.run(line(tower | {"wet_bulb": "15 degC"}, feed=feed, limits={"ammonia": "19 mg/L"})).verdict == "meets"
    )


STANDING = {"type": "spray_tank", "closed": False, "volume": "5000 m3", "existing": True}
BASIN = {"type": "diffused_basin", "stages": 1, "depth": "3 m", "air_to_water": 5, "oxygen_kla": "20 1/h"}


def test_a_tank_that_stands_still_holds_the_water_when_its_aerator_is_left_out():
    raw = line(STANDING | {"optional": True}, feed=CHLORINATED, limits=ALL_LIMITED)
    result = desorb.run(raw)
    assert result["left_out"] == ["unit"] and "formation_not_counted" in caveats(result)
    assert desorb.study(raw, {"feed.pH": [7]}, rate=True, workers=1)["verdict"][0] == "doubtful"
    choice = {"type": "choice", "alternatives": {"spray": STANDING, "none": "nothing"}}
    assert caveats(desorb.run(line(choice, feed=CHLORINATED, limits=ALL_LIMITED))) == {"tank_left_out"}
    assert desorb.run(line(choice, feed=SOLVENTS, limits=ON_SOLVENTS)).verdict == "meets"


def test_brief_stays_add_up_in_series_and_in_a_recycle():
    brief = BASIN | {"volume": "200 m3"}  # 42 minutes
    assert not found(desorb.run(line(brief, limits=LIMIT)), "formation_not_counted")
    assert len(found(desorb.run(line(brief, brief, limits=LIMIT)), "formation_not_counted")) == 2
    split = {"type": "splitter", "outlets": {"back": 0.97, "on": 0.03}}
    raw = line({"type": "mixer"}, BASIN | {"volume": "3000 m3"}, split, limits=LIMIT)
    raw["units"]["unit"]["from"] = ["feed", "unit3.back"]
    raw["units"]["tap"]["from"] = "unit3.on"
    assert "formation_not_counted" in caveats(desorb.run(raw))


def test_a_limit_on_the_ground_cannot_be_met_by_a_stack_that_is_only_assumed():
    def doubts(**stack):
        off_gas = {"max_ground_concentration": {"TCE": "20 ug/m3"}, **stack}
        result = desorb.run(line(BASIN | {"volume": "200 m3", "off_gas": off_gas}, feed=SOLVENTS, limits=ON_SOLVENTS))
        assert result.limits_met
        return caveats(result)

    assert doubts() == {"ground_limit_on_assumed_stack", "plume_outside_curves"} and not doubts(stack_height="60 m")
    assert doubts(stack_height="10 m") == {"plume_outside_curves"}  # the default, but given
    assert doubts(stack_height="60 m", treatment="carbon") == {"treatment_efficiency_assumed"}
    assert not doubts(stack_height="60 m", treatment="carbon", efficiency=0.95)


def test_a_spray_finer_than_its_calibration_is_in_doubt():
    assert "outside_correlation" in caveats(desorb.run(line(SPRAY | {"droplet_diameter": "50 um"}, limits=LIMIT)))


def test_an_acid_that_its_law_does_not_limit_is_unjudged():
    result = desorb.run(line(feed={"solutes": {"chloroform": "9 ug/L", "DBAA": "900 ug/L"}}, limits="WHO"))
    assert result["unjudged"] == ["dibromoacetic acid"]


def level(stream, name):
    if name in STREAM_PROPERTIES:
        return stream["properties"][STREAM_PROPERTIES[name].key]
    keys = {
        "temperature": "temperature_K",
        "pH": "pH",
        "alkalinity": "alkalinity_ug_per_L",
        "calcium": "calcium_ug_per_L",
    }
    return stream[keys[name]] if name in keys else stream["solutes_ug_per_L"][name]


@pytest.mark.parametrize("seed", range(24))
def test_built_in_units_declare_everything_and_what_they_call_unchanged_is(seed):
    case = load(random_case(seed, rating=True))
    result = case.solve(details=False)
    flowsheet = case.flowsheet()
    plant = PlantModel(flowsheet.specs(), flowsheet.calendar)
    assert result["status"] == "solved"
    for name, unit in plant.units[0].items():
        report = result["units"][name]
        effects = unit.declared_effects(report)
        assert set(unit.water_properties) <= effects.keys(), name
        for each in unit.water_properties:
            if isinstance(effects[each], Unchanged):
                assert level(report["outlet"], each) == pytest.approx(level(report["inlet"], each), rel=1e-9), each
