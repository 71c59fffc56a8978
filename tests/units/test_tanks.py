import math

import pytest
from scipy import integrate, optimize

import desorb
from tests.helpers import found, line, refusal, tap

HENRY = {"chloroform": {"henry": 0.12}}
BASIN = {"type": "diffused_basin", "air_to_water": 20, "volume": "100 m3", "depth": "3 m", "stages": 3}
SPRAY = {"type": "spray_tank", "droplet_diameter": "690 um", "nozzle_height": "4.14 m", "spray_angle": 0}
AT_22 = {"temperature": "22 degC"}
RAW = {"solutes": {"TOC": "1.2 mg/L", "chlorine": "3 mg/L"}}
REACTOR = {
    "type": "thm_reactor",
    "residence_time": "3.75 h",
    "rate_constant": 0.18,
    "halogen_loss": "0.38 1/h",
    "settling": "0.62 1/h",
}
WTP = {"type": "thm_reactor", "model": "epa_wtp", "residence_time": "8 h"}
WTP_FEED = {"solutes": {"TOC": "3.5 mg/L", "chlorine": "3 mg/L", "bromide": "50 ug/L"}}


def left(unit, **feed):
    return (
        tap(desorb.run(line(unit, feed=AT_22 | feed, compounds=HENRY if unit["type"] != "spray_tank" else {})))[
            "chloroform"
        ]
        / 60
    )


def test_batch_and_staged_basins_against_closed_forms():
    assert left(BASIN | {"mode": "batch"}) == pytest.approx(math.exp(-0.12 * 20))
    assert left(BASIN) == pytest.approx((1 + 0.12 * 20 / 3) ** -3)
    assert left(BASIN) < left(BASIN | {"oxygen_kla": "0.005 1/s"})
    assert left(BASIN | {"oxygen_kla": "10 1/s"}) == pytest.approx(left(BASIN))


def test_depth_costs_power_and_is_warned_of():
    shallow, deep = (desorb.run(line(BASIN | {"depth": depth})) for depth in ("3 m", "6 m"))
    assert 1.7 < deep["power_kW"] / shallow["power_kW"] < 2
    assert found(deep, "diffusers_too_deep") and not found(shallow, "diffusers_too_deep")


def test_an_existing_tank_costs_nothing_to_build():
    new, old = (desorb.run(line(BASIN | {"existing": existing}))["cost"] for existing in (False, True))
    assert new["capital_items"].keys() - old["capital_items"].keys() == {"unit: tank", "site work"}
    assert old["capital_items"]["unit: blower"] == new["capital_items"]["unit: blower"]
    assert "Give its `volume`" in refusal(desorb.run, line(BASIN | {"existing": True, "volume": None}))


def test_spray_modes_against_their_balances():
    once, henry = (math.exp(-1.609), desorb.run(line(SPRAY, feed=AT_22))["units"]["unit"]["henry"]["chloroform"])
    assert left(SPRAY | {"mode": "recirculating", "recirculation": 3}) == pytest.approx(1 / (1 + 3 * (1 - once)))
    assert left(SPRAY | {"recirculation": "0.24 m3/s"}) == pytest.approx(1 / (1 + 3 * (1 - once)))

    def balances(unknowns):
        water, air = unknowns
        stripped = 3 * (1 - once) * (water - air / henry)
        return [1 - water - stripped, stripped - 10 * air]

    closed = optimize.fsolve(balances, [0.5, 0.01])[0]
    assert left(SPRAY | {"recirculation": 3, "ventilation": 10}) == pytest.approx(closed)
    assert left(SPRAY | {"recirculation": 3, "ventilation": "0.8 m3/s"}) == pytest.approx(closed)
    assert 1 - left(SPRAY | {"ventilation": 0.01}) == pytest.approx(0.01 * henry, rel=0.01)  # the vent leaves saturated


def test_a_swinging_level_averages_the_outlet():
    mean = integrate.quad(lambda fall: math.exp(-1.609 * (fall / 4.14) ** 0.65), 1, 4)[0] / 3
    assert left(SPRAY | {"nozzle_height": "1 m", "level_swing": "3 m"}) == pytest.approx(mean, rel=1e-3)


def test_small_drops_and_wide_cones():
    coarse, fine = (desorb.run(line(SPRAY | {"droplet_diameter": size})) for size in ("690 um", "200 um"))
    assert tap(fine)["TTHM"] < tap(coarse)["TTHM"]
    assert fine["power_kW"] > coarse["power_kW"] and fine["cost"]["capital"] > coarse["cost"]["capital"]
    wide = desorb.run(line(SPRAY | {"spray_angle": "120 deg"}))["units"]["unit"]["unit_air_to_water"]
    assert wide == pytest.approx(9000 / math.cos(math.radians(30)))


def test_chlorine_passes_aeration_and_has_a_minimum_at_the_tap():
    feed = {"pH": 6, "solutes": {"chloroform": "60 ug/L", "chlorine": "1 mg/L"}}
    result = desorb.run(line(BASIN | {"chlorine_decay": "0 1/d"}, feed=feed, limits={"chlorine": {"min": "1.2 mg/L"}}))
    assert (tap(result)["chlorine"], result.limits_met) == (1000, False)
    assert result["units"]["unit"]["chlorine_loss_at_most"] == pytest.approx(20 * 4.5e-5, rel=0.05)
    dosed = REACTOR | {"chlorine_dose": {"max": "5 mg/L"}}
    best = desorb.run(
        line(
            dosed,
            feed={"solutes": {"TOC": "1.2 mg/L"}},
            limits={"chlorine": {"min": "0.5 mg/L"}},
            minimize="annual_cost",
        )
    )
    assert tap(best)["chlorine"] == pytest.approx(500, rel=1e-5)


@pytest.mark.parametrize("hours", [0.5, 3.75, 60])
@pytest.mark.slow
def test_time_course_matches_scipy(hours):
    feed = {"solutes": RAW["solutes"] | {"chloroform": "10 ug/L"}}
    result = desorb.run(line(REACTOR | {"residence_time": f"{hours} h", "time_course": True}, feed=feed))
    course = result["units"]["unit"]["time_course"]

    def change(_, state):
        toc, halogen, thm = state
        rate = 0.18 * toc**0.6 * halogen**0.5
        return [
            (1.2 - toc) / hours - 0.6 * rate - 0.62 * toc,
            (3 - halogen) / hours - 0.5 * rate - 0.38 * halogen,
            (0.01 - thm) / hours + 0.2 * rate,
        ]

    times = course["time_h"]
    exact = integrate.solve_ivp(change, (0, times[-1]), [1.2, 3, 0.01], t_eval=times, rtol=1e-10, atol=1e-12).y
    for index, name in enumerate(("TOC", "halogen", "TTHM")):
        assert course["level_ug_per_L"][name] == pytest.approx(1000 * exact[index], rel=2e-3)
        net = sum(rates[30] for rates in course["budget_ug_per_L_per_h"][name].values())
        assert net == pytest.approx(1000 * change(0, exact[:, 30])[index], rel=0.01, abs=0.01)


def test_species_come_from_the_case_or_from_bromide():
    given = tap(desorb.run(line(REACTOR | {"speciation": {"CHCl3": 0.75, "BDCM": 0.25}}, feed=RAW)))
    assert given["chloroform"] == pytest.approx(3 * given["bromodichloromethane"])
    low, high = (
        tap(desorb.run(line(WTP, feed={"solutes": WTP_FEED["solutes"] | {"bromide": level}})))
        for level in ("10 ug/L", "500 ug/L")
    )
    assert low["chloroform"] / low["TTHM"] > 0.85 > 0.4 > high["chloroform"] / high["TTHM"]
    assert "add up to 0.5" in refusal(desorb.run, line(REACTOR | {"speciation": {"CHCl3": 0.5}}, feed=RAW))


def test_reformation_continues_the_first_contact():
    decaying = WTP | {"uv254": 0.08}
    later = decaying | {"residence_time": "16 h", "prior_contact_time": "8 h", "first_dose": "3 mg/L"}
    in_two, in_one = (
        tap(desorb.run(line(decaying, later, feed=WTP_FEED))),
        tap(desorb.run(line(decaying | {"residence_time": "24 h"}, feed=WTP_FEED))),
    )
    assert (in_two["TTHM"], in_two["chlorine"]) == pytest.approx((67.8 * 3**0.263, in_one["chlorine"]), rel=1e-3)

    def decay(level):
        return -0.817 * 3 * math.log(3 / level) + 3 - level + 2.2808 * (3 / 0.08) ** -1.2971 * 3.5 * 24

    assert in_one["chlorine"] == pytest.approx(1000 * optimize.brentq(decay, 1e-6, 2))


def test_kinetics_follow_temperature_and_warn_outside_the_tables():
    cold, warm, hot = (
        desorb.run(
            line(
                {"type": "thm_reactor", "volume": "1080 m3", "kinetics": "menidi"},
                feed=RAW | {"temperature": f"{t} degC"},
            )
        )
        for t in (9, 20, 35)
    )
    assert tap(cold)["TTHM"] < tap(warm)["TTHM"]
    assert found(hot, "out_of_range", model="the menidi constants") and not found(
        warm, "out_of_range", model="the menidi constants"
    )


@pytest.mark.parametrize("solutes", [{"chlorine": "3 mg/L"}, {"chlorine": "3 mg/L", "TOC": "0 mg/L"}])
def test_a_reactor_with_no_toc_is_refused(solutes):
    assert "no TOC" in refusal(desorb.run, line(REACTOR, feed={"solutes": solutes}))
