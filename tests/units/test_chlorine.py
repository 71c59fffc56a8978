import math
import random

import pytest
from scipy import optimize

import desorb
from desorb.properties.chlorine import DecayLaw
from tests.helpers import TOWER, caveats, found, line, refusal, tap

RAW = {"pH": 7.5, "uv254": 0.1, "solutes": {"TOC": "3.5 mg/L", "bromide": "50 ug/L"}}
BUFFERED = {"pH": 7.8, "alkalinity": "80 mg/L", "tds": "200 mg/L", "solutes": {}}
GIARDIA = "giardia_log_inactivation"


def dose(amount, chemical="chlorine"):
    return {"type": "dose", "chemical": chemical, "dose": None if amount is None else f"{amount} mg/L"}


def reactor(hours, **more):
    return {"type": "thm_reactor", "model": "epa_wtp", "residence_time": f"{hours} h", **more}


def tank(hours, **more):
    return {"type": "storage_tank", "volume": f"{0.08 * 3600 * hours} m3", **more}


def water(feed, **solutes):
    return feed | {"solutes": feed["solutes"] | {name: f"{level} mg/L" for name, level in solutes.items()}}


def outlet(result):
    return result["units"]["tap"]["outlet"]


def raw_thms(chlorine, hours):
    return 0.04121 * 3.5**1.098 * chlorine**0.152 * 50**0.068 * 20**0.609 * 7.5**1.601 * hours**0.263


def residual(saturation, demand, first):
    def gap(level):
        return saturation * first * math.log(first / level) - (first - level) - demand

    return optimize.brentq(gap, 1e-12, saturation * first)


@pytest.mark.parametrize(
    ("law", "toc", "uv254", "ph", "celsius", "chlorine", "hours", "thms", "acids"),
    [
        ("raw", 3.5, 0.1, 7.5, 20, 3, 8, 67.804, 65.289),
        ("raw", 5, 0.15, 8, 25, 5, 48, 220.6, 148.97),
        ("coagulated", 2.5, 0.05, 7.5, 20, 3, 24, 53.178, 47.245),
        ("coagulated", 2.5, 0.05, 7.5, 25, 3, 24, 60.549, 52.418),
        ("coagulated", 2.5, 0.05, 8.2, 10, 3, 72, 60.677, 43.602),
    ],
)
def test_formation_against_tidywater(law, toc, uv254, ph, celsius, chlorine, hours, thms, acids):
    feed = water(RAW, TOC=toc) | {"uv254": uv254, "pH": ph, "temperature": f"{celsius} degC"}
    feed["coagulated"] = law == "coagulated"
    levels = tap(desorb.run(line(dose(chlorine), tank(hours, chlorine_decay="0 1/d"), feed=feed)))
    assert (levels["TTHM"], levels["HAA5"]) == pytest.approx((thms, acids), rel=4e-3)


@pytest.mark.parametrize(
    ("law", "toc", "uv254", "hours", "tidywater"),
    [("raw", 3.5, 0.1, 8, 0.5775), ("coagulated", 2.5, 0.05, 2, 1.717), ("coagulated", 2.5, 0.05, 48, 0.39462)],
)
def test_decay_against_tidywater_without_its_factor_on_the_demand(law, toc, uv254, hours, tidywater):
    feed = water(RAW, TOC=toc) | {"uv254": uv254}
    left = tap(desorb.run(line(dose(3), reactor(hours, water=law), feed=feed)))["chlorine"] / 1000
    assert left == pytest.approx(3 - 0.85 * (3 - tidywater), abs=0.02)


@pytest.mark.parametrize(("hours", "in_25_tanks"), [(2, 1.9842), (48, 0.73968)])
def test_decay_is_near_that_of_epas_code(hours, in_25_tanks):
    feed = water(RAW, TOC=2.5) | {"uv254": 0.05, "coagulated": True}
    assert tap(desorb.run(line(dose(3), tank(hours), feed=feed)))["chlorine"] == pytest.approx(
        1e3 * in_25_tanks, abs=70
    )


def test_chloramine_against_tidywater():
    feed = water(RAW, TOC=2.5) | {"uv254": 0.05, "coagulated": True}
    day, later = (desorb.run(line(dose(3), dose(0.7, "ammonia"), tank(hours), feed=feed)) for hours in (24, 72))
    assert (tap(day)["TTHM"], tap(day)["HAA5"]) == pytest.approx((10.636, 9.449), rel=4e-3)
    assert (tap(later)["chloramine"], tap(later)["chlorine"]) == pytest.approx((2438.4, 0), rel=1e-4)
    assert "chloramine_side_effects" in caveats(day)


@pytest.mark.parametrize(("chemical", "ph"), [("chlorine", 7.4), ("hypochlorite", 7.93)])
def test_chlorine_moves_the_ph_as_in_tidywater(chemical, ph):
    assert outlet(desorb.run(line(dose(4, chemical), feed=BUFFERED)))["pH"] == pytest.approx(ph, abs=0.02)


def test_spent_hypochlorite_leaves_the_alkalinity_as_it_was_and_the_gas_takes_two_equivalents():
    def left(chemical):
        result = desorb.run(line(dose(4, chemical), tank(100, chlorine_decay="10 1/d"), feed=BUFFERED))
        return outlet(result)["alkalinity_ug_per_L"]

    assert (left("hypochlorite"), left("chlorine")) == pytest.approx((80_000, 80_000 - 4000 * 100.087 / 70.906))


def test_without_alkalinity_the_ph_behind_a_dose_is_in_doubt():
    assert "chlorine_moves_ph" in caveats(desorb.run(line(dose(3), tank(8), feed=RAW, limits={"TTHM": "1 mg/L"})))


@pytest.mark.parametrize("seed", range(3))
def test_a_contact_split_among_vessels_is_one_contact(seed):
    dice = random.Random(seed)
    hours = [dice.uniform(0.3, 30) for _ in range(3)]
    chlorine = dice.uniform(1.5, 6)
    split = tap(desorb.run(line(dose(chlorine), tank(hours[0]), reactor(hours[1]), tank(hours[2]), feed=RAW)))
    whole = tap(desorb.run(line(dose(chlorine), reactor(sum(hours)), feed=RAW)))
    for name in ("TTHM", "HAA5", "chlorine"):
        assert split[name] == pytest.approx(whole[name], rel=1e-3)


def test_a_feed_can_give_the_history_and_a_unit_still_can():
    history = {"prior_contact_time": "6 h", "first_dose": "5 mg/L"}
    feed = water(RAW, chlorine=2)
    on_feed = tap(desorb.run(line(tank(10), feed=feed | history)))
    on_unit = tap(desorb.run(line(reactor(10, uv254=0.1, **history), feed=feed | {"uv254": None})))
    assert on_feed == pytest.approx(on_unit)
    assert on_feed["TTHM"] == pytest.approx(raw_thms(5, 16) - raw_thms(5, 6), rel=1e-4)
    assert "less than the chlorine" in refusal(desorb.run, line(tank(1), feed=feed | {"first_dose": "1 mg/L"}))


def test_formation_stops_when_the_chlorine_runs_out():
    rate = 2.2808 * (2 / 0.1) ** -1.2971 * 3.5
    hours = optimize.brentq(lambda time: residual(0.817, rate * time, 2) - 0.1, 1, 100)
    for stay in (48, 160):
        result = desorb.run(line(dose(2), tank(stay), feed=RAW, limits={"TTHM": "1 mg/L"}))
        assert tap(result)["TTHM"] == pytest.approx(raw_thms(2, hours), rel=1e-3)
        assert "residual_runs_out" in caveats(result)


def test_a_second_dose_starts_the_clock_again_unless_it_is_a_trace():
    def thms(second):
        return tap(desorb.run(line(dose(5), tank(8), dose(second), tank(8), feed=RAW)))["TTHM"]

    left = residual(0.817, 2.2808 * (5 / 0.1) ** -1.2971 * 3.5 * 8, 5)
    assert (thms(0.01), thms(2)) == pytest.approx((raw_thms(5, 16), raw_thms(5, 8) + raw_thms(left + 2, 8)), rel=1e-3)


@pytest.mark.parametrize(
    ("chlorine", "free", "combined"), [(4, 0, 4), (6, 0, 3 * 5.062 - 12), (9, 9 - 1.5 * 5.062, 0)], ids=str
)
def test_ammonia_follows_the_breakpoint_curve(chlorine, free, combined):
    result = desorb.run(line(dose(chlorine), feed=water(BUFFERED, ammonia=1)))
    assert (tap(result)["chlorine"], tap(result)["chloramine"]) == pytest.approx((1e3 * free, 1e3 * combined), abs=1)
    assert bool(found(result, "past_the_peak")) == (chlorine == 6)


def test_sulfide_takes_four_moles_of_chlorine_at_a_dose_and_in_a_blend():
    sour = water(BUFFERED, H2S=0.25)
    dosed = tap(desorb.run(line(dose(3), feed=sour)))
    assert (dosed["chlorine"], dosed["hydrogen sulfide"]) == pytest.approx((3000 - 250 * 8.322, 0), abs=0.1)
    raw = line({"type": "mixer"}, feed=water(BUFFERED, chlorine=3))
    raw["units"]["well"] = raw["units"]["feed"] | sour
    raw["units"]["unit"]["from"] = ["feed", "well"]
    assert tap(desorb.run(raw))["chlorine"] == pytest.approx(dosed["chlorine"] / 2, abs=0.1)


def test_a_feed_that_holds_chlorine_beside_sulfide_earns_no_plain_pass():
    raw = line(TOWER, feed=water(BUFFERED, chlorine=2, H2S=1), limits={"chlorine": {"min": "1 mg/L"}})
    assert "chlorine_demand" in caveats(desorb.run(raw))


def test_the_search_finds_the_breakpoint_and_the_least_ammonia():
    free = line(dose(None), feed=water(BUFFERED, ammonia=1), limits={"chlorine": {"min": "1 mg/L"}})
    assert desorb.run(free)["units"]["unit"]["dose_ug_per_L"] == pytest.approx(1000 + 1500 * 5.062, rel=1e-3)
    combined = line(dose(3), dose(None, "ammonia"), feed=BUFFERED, limits={"chloramine": {"min": "2.4 mg/L"}})
    assert desorb.run(combined)["units"]["unit2"]["dose_ug_per_L"] == pytest.approx(3000 / 5, rel=0.01)


def test_total_chlorine_limits_either_residual():
    limits = {"total chlorine": {"min": "2.5 mg/L"}}
    assert desorb.run(line(dose(3), feed=BUFFERED, limits=limits)).limits_met
    assert desorb.run(line(dose(3), dose(1, "ammonia"), feed=BUFFERED, limits=limits)).limits_met
    assert not desorb.run(line(dose(2), dose(1, "ammonia"), feed=BUFFERED, limits=limits)).limits_met


def test_chlorine_decays_by_default_and_the_assumed_rate_earns_no_pass():
    feed = {"solutes": {"chlorine": "6 mg/L"}}
    result = desorb.run(line(tank(24), feed=feed, limits="US"))
    assert tap(result)["chlorine"] == pytest.approx(6000 * math.exp(-0.83))
    assert "ceiling_met_by_assumption" in caveats(result)


COLD = {"pH": 7, "temperature": "5 degC", "solutes": {"chlorine": "1 mg/L"}}
CLEARWELL = tank(2, baffle_factor=0.5, chlorine_decay="0 1/d")


def test_credit_is_summed_along_the_way_and_limited():
    result = desorb.run(line(CLEARWELL, CLEARWELL, feed=COLD, limits={GIARDIA: {"min": 2.5}}))
    assert result["units"]["unit"][GIARDIA] == pytest.approx(1.1168, abs=1e-4)
    assert found(result, "limit_missed", on=GIARDIA, value=2.2336)
    assert found(desorb.run(line(tank(2), feed=COLD, limits={GIARDIA: 0.5})), "no_credit_earned")


def test_a_bypass_mixes_the_cysts_and_not_their_logarithms():
    raw = line({"type": "splitter", "outlets": {"held": 0.9, "round": None}}, CLEARWELL, {"type": "mixer"}, feed=COLD)
    raw["units"]["unit2"]["from"] = "unit.held"
    raw["units"]["unit3"]["from"] = ["unit2", "unit.round"]
    logs = outlet(desorb.run(raw))["properties"][GIARDIA]
    assert logs == pytest.approx(-math.log10(0.1 + 0.9 * 10 ** (-1.1168 / 0.9)), abs=1e-4)


@pytest.mark.parametrize(
    ("aerator", "share"),
    [
        ({"type": "diffused_basin", "air_to_water": 5, "stages": 3, "depth": "3 m"}, 0.2),
        ({"type": "spray_tank", "recirculation": 1, "droplet_diameter": "0.7 mm", "nozzle_height": "2 m"}, 0.2),
        ({"type": "spray_tank", "mode": "inlet", "droplet_diameter": "0.7 mm", "nozzle_height": "2 m"}, 1),
    ],
)
def test_an_aerator_that_mixes_the_clearwell_loses_the_credit_of_its_baffles(aerator, share):
    result = desorb.run(line(CLEARWELL | aerator, feed=COLD))
    assert result["units"]["unit"][GIARDIA] == pytest.approx(share * 1.1168, abs=1e-4)
    assert bool(found(result, "credit_lost_to_mixing")) == (share < 1)


@pytest.mark.parametrize(
    "chosen",
    [
        dose(None),
        dose(3) | {"optional": True},
        {"type": "choice", "alternatives": {"much": dose(3), "none": "nothing"}},
    ],
)
def test_chlorine_that_the_search_chooses_needs_a_limit_on_disinfection(chosen):
    feed = COLD | {"alkalinity": "100 mg/L", "solutes": {"chlorine": "0.01 mg/L"}}
    unheld = desorb.run(line(chosen, CLEARWELL, feed=feed, limits="US", minimize="annual_cost"))
    assert unheld.verdict == "doubtful" and "disinfection_not_limited" in caveats(unheld)
    held = desorb.run(line(chosen, CLEARWELL, feed=feed, limits={GIARDIA: {"min": 1}, "chlorine": "4 mg/L"}))
    assert "disinfection_not_limited" not in caveats(held) and held["units"]["unit2"][GIARDIA] >= 1


def test_a_tank_whose_aerator_is_left_out_keeps_its_baffles_in_a_study():
    optional = CLEARWELL | {"type": "diffused_basin", "existing": True, "stages": 1, "optional": True}
    raw = line(optional, feed=COLD, limits={GIARDIA: {"min": 1}})
    rows = desorb.study(raw, {"feed.pH": [7]}, rate=True, workers=1)
    assert rows[f"units.tap.outlet.properties.{GIARDIA}"][0] == pytest.approx(1.1168, abs=1e-4)


def test_thms_that_formed_before_the_feed_or_will_form_after_the_product_are_missed():
    old = water(RAW, chlorine=2, HAA5=0.02) | {"prior_contact_time": "24 h", "first_dose": "4 mg/L"}
    assert "no_earlier_thms" in caveats(desorb.run(line(tank(10), feed=old, limits="US")))
    assert "thms_yet_to_form" in caveats(desorb.run(line(dose(3), feed=RAW, limits="US")))
    assert "thms_yet_to_form" not in caveats(desorb.run(line(dose(3), tank(3), feed=RAW, limits="US")))


def test_precursors_are_judged_through_the_thms_that_they_form():
    assert desorb.run(line(dose(3), tank(3), feed=RAW, limits="US"))["unjudged"] == []
    assert desorb.run(line(TOWER, feed=RAW, limits="US"))["unjudged"] == ["TOC", "bromide"]


def test_ammonia_is_no_base_for_the_search_and_too_much_is_warned_of():
    assert (
        desorb.run(line(dose(3), dose(None, "ammonia"), feed=BUFFERED, limits={"pH": {"min": 8}})).status
        == "infeasible"
    )
    assert found(desorb.run(line(dose(3), dose(2, "ammonia"), feed=BUFFERED)), "excess_ammonia", free=1407)


def test_a_dose_that_raises_the_thms_does_not_raise_the_risk_before_treatment():
    feed = RAW | {"alkalinity": "50 mg/L"}
    plain, raised = (desorb.run(line(dose(each, "caustic"), dose(4), tank(8), feed=feed))["risk"] for each in (0, 5))
    assert raised["before"] == pytest.approx(plain["after"]) and raised["lives_saved"] < 0


@pytest.mark.parametrize("saturation", [0.817, 0.8408, 0.99])
def test_two_steps_find_the_root_of_the_decay_law(saturation):
    law = DecayLaw(saturation, 1.0)
    for demand in (0, 1e-4, 1e-2, 0.1, 0.3, 1, 3, 15):
        decay = law.nearer(law.nearer(law.rough_decay(demand), demand), demand)
        assert 1000 * math.exp(-decay) == pytest.approx(residual(saturation, 1000 * demand, 1000), rel=1e-7)


def test_water_with_no_chlorine_is_not_taken_for_the_untreated_water():
    result = desorb.run(line(dose(3), tank(8), TOWER | {"height": None}, feed=RAW, limits={"TTHM": "30 ug/L"}))
    assert result.status == "optimal" and not found(result, "no_treatment_needed")


def test_an_age_with_no_dose_earns_no_pass():
    feed = water(RAW, chlorine=2)
    age = {"prior_contact_time": "4 h"}
    for raw in (line(tank(9), feed=feed | age, limits="US"), line(reactor(9, **age), feed=feed, limits="US")):
        assert "first_dose_assumed" in caveats(desorb.run(raw))


def test_a_recycle_puts_the_residual_in_doubt():
    split = {"type": "splitter", "outlets": {"back": 0.25, "on": None}}
    raw = line(dose(4), {"type": "mixer"}, tank(6), split, feed=RAW, limits={"chlorine": {"min": "0.2 mg/L"}})
    raw["units"]["unit2"]["from"] = ["unit", "unit4.back"]
    raw["units"]["tap"]["from"] = "unit4.on"
    assert found(desorb.run(raw), "ages_of_blend", severity="caveat", limits="chlorine")
