"""pH, scale, sulfide, radon and haloacetic acids."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.network import Arc
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import desorb
from desorb.flowsheet import initialize
from desorb.units import Dose, Feed, Species
from tests.helpers import TOWER, case_file, caveats, found, line, refusal, tap
from validation import waters

HARD = {"temperature": "25 degC", "pH": 7.0, "alkalinity": "300 mg/L", "calcium": "110 mg/L", "tds": "680 mg/L"}
SOUR = {"temperature": "25 degC", "pH": 7.2, "alkalinity": "2 meq/L", "solutes": {"H2S": "3 mg/L"}}
BASIN = {"type": "diffused_basin", "volume": "200 m3", "depth": "3 m", "stages": 1, "air_to_water": 10}
FORMING = {"solutes": {"TOC": "3.5 mg/L", "chlorine": "3 mg/L", "bromide": "50 ug/L"}}
REACTOR = {"type": "thm_reactor", "model": "epa_wtp", "residence_time": "8 h"}


def outlet(*steps, feed=HARD, **top):
    return desorb.run(line(*steps, feed=feed, **top))["units"]["tap"]["outlet"]


@pytest.mark.parametrize("salinity", waters.SALINITIES)
@pytest.mark.parametrize("kind", waters.KINDS)
def test_ph_and_saturation_index_agree_with_phreeqc(kind, salinity):
    ph, index, potential, _ = np.abs(waters.errors(kind, salinity)).max(axis=0)
    assert ph < 0.1 and index < 0.15 and potential < 12


def test_endless_air_gives_the_ph_of_water_open_to_the_air_but_a_tower_stops_short_of_it():
    water = waters.Water(25, 7, {"HCO3": 2, "Ca": 0.5, "Na": 1})
    open_to_air = waters.phreeqc(f"{water.solution()}EQUILIBRIUM_PHASES\nCO2(g) {math.log10(420e-6)} 10\n")["pH"]
    basin = outlet(BASIN | {"air_to_water": 1e5}, feed=water.feed())["pH"]
    assert basin == pytest.approx(open_to_air, abs=0.03)
    assert 8 < outlet(TOWER | {"height": "50 m"}, feed=water.feed())["pH"] < basin - 0.1


def test_carbon_alkalinity_and_calcium_close_round_a_loop():
    raw = line({"type": "mixer"}, {"type": "dose", "chemical": "lime", "dose": "10 mg/L"}, TOWER, feed=HARD)
    raw["units"]["split"] = {"type": "splitter", "from": "unit3", "outlets": {"back": 0.3, "on": None}}
    raw["units"]["unit"]["from"], raw["units"]["tap"]["from"] = ["feed", "split.back"], "split.on"
    result = desorb.run(raw)
    units, lime = result["units"], 10 / 74.093 / 0.7  # mmol for each litre of feed
    first, last = units["feed"]["outlet"], units["tap"]["outlet"]
    assert {"alkalinity", "inorganic carbon", "calcium"} <= result["mass_balance"].keys()
    assert last["alkalinity_ug_per_L"] == pytest.approx(300e3 + 100_087 * lime)
    stripped = units["unit3"]["removed_mg_per_s"]["carbon dioxide"] / 0.08 * 12.011 / 44.009
    assert first["inorganic_carbon_ug_per_L"] - last["inorganic_carbon_ug_per_L"] == pytest.approx(stripped)
    potential = last["calcite_precipitation_potential_ug_per_L"]
    assert units["tap"]["scale_kg_per_year"] == pytest.approx(potential * 1e-6 * 0.08 * 3600 * 8760)


def neutral_sulfide(carbon, sulfide):
    """Its share, in ideal water with 2 meq/L at 25 degC. Amounts are in mol/L."""

    def charge(ph):
        h = 10**-ph
        forms = np.array([h * h, h * 10**-6.352, 10**-16.681])
        return carbon * forms @ (0, 1, 2) / forms.sum() + sulfide / (1 + h * 10**6.942) + 1e-14 / h - h - 2e-3

    return 1 / (1 + 10 ** (brentq(charge, 4, 12) - 6.942))


def test_sulfide_in_a_column_follows_its_differential_equation():
    result = desorb.run(line(TOWER | {"htu": "1.25 m"}, feed=SOUR))["units"]["unit"]
    carbon, sulfide = result["inlet"]["inorganic_carbon_ug_per_L"] / 12.011e6, 3e-3 / 34.081
    lost = result["removed_mg_per_s"]["carbon dioxide"] / 0.08 / 44.009e6

    def at_the_top(leaving):
        def rise(units, state):  # upward, in transfer units; so much air leaves CO2 no back pressure to speak of
            gone = lost * (1 - math.exp(0.973 * (units - 4))) / (1 - math.exp(-0.973 * 4))
            return [state[0] - (state[0] - leaving) / (0.403 * 30 * neutral_sulfide(carbon - gone, state[0]))]

        return solve_ivp(rise, (0, 4), [leaving], rtol=1e-6, atol=1e-12).y[0, -1] - sulfide

    expected = brentq(at_the_top, 1e-3 * sulfide, sulfide) * 34.081e6
    assert result["outlet"]["solutes_ug_per_L"]["hydrogen sulfide"] == pytest.approx(expected, rel=0.05)


def test_sulfide_in_a_stage_is_stripped_at_the_ph_that_phreeqc_finds_there():
    unit = desorb.run(line(BASIN, feed=SOUR))["units"]["unit"]
    water, left = unit["outlet"], unit["outlet"]["solutes_ug_per_L"]["hydrogen sulfide"]
    analysis = f"Alkalinity 2\nNa 2\nC(4) {water['inorganic_carbon_ug_per_L'] / 12_011}\nS(-2) {left / 34_081}\n"
    theirs = waters.phreeqc(f"SOLUTION 1\nunits mmol/kgw\ntemp 25\npH 8\n{analysis}")
    assert water["pH"] == pytest.approx(theirs["pH"], abs=0.05)
    assert 3000 - left == pytest.approx(10 * 0.403 * 34.081e6 * theirs["m_H2S(mol/kgw)"], rel=0.06)


def test_sulfide_with_no_alkalinity_strips_only_as_h2s_and_says_that_the_ph_is_assumed():
    result = desorb.run(
        case_file(
            "sulfide_at_ph_7_8", tower={"air_to_water": 5.75, "height": "15 m", "columns": 1, "diameter": "1.2 m"}
        )
    )
    assert 0.25 < result["units"]["tower"]["removal"]["hydrogen sulfide"] < 0.3 and tap(result)["H2S"] > 1400
    designed = desorb.run(case_file("sulfide_at_ph_7_8"))
    assert "assumed not to rise" in repr(designed) and designed["pH_assumed"] and "H2S" not in str(designed.tables())
    buffered = case_file("sulfide_at_ph_7_8", well={"alkalinity": "150 mg/L"}, tower={"air_to_water": {"max": 20}})
    assert found(desorb.run(buffered), "sulfide_is_ionised")


def test_acid_is_bought_ahead_of_a_sulfide_tower_and_the_ph_is_put_back():
    acid, caustic = ({"type": "dose", "chemical": name} for name in ("acid", "NaOH"))
    tower = {"type": "packed_column", "packing": TOWER["packing"], "air_to_water": {"max": 40}}
    limits = {"H2S": "0.1 mg/L", "pH": {"min": 8.6}}
    result = desorb.run(line(acid, tower, caustic, feed=SOUR, limits=limits, minimize="annual_cost"))
    units = result["units"]
    assert (
        result.limits_met and units["unit"]["outlet"]["pH"] < 6.8 and units["tap"]["outlet"]["pH"] == pytest.approx(8.6)
    )
    kilograms = units["unit"]["dose_ug_per_L"] * 1e-6 * 0.08 * 3600 * 8760
    assert result["cost"]["operating_items"]["sulfuric_acid"] == pytest.approx(0.15 * kilograms)


def test_a_limit_on_the_index_may_be_zero_or_negative_and_trades_against_air():
    raw = line(
        BASIN | {"air_to_water": None},
        feed=HARD | {"pH": 6.6},
        limits={"TTHM": "70 ug/L"},
        minimize="capital_per_life_saved",
    )
    free = desorb.run(raw)["units"]
    raw["units"]["tap"]["limits"]["calcite_saturation_index"] = {"min": -1, "max": 0.3}
    held = desorb.run(raw)["units"]
    assert held["tap"]["outlet"]["calcite_saturation_index"] == pytest.approx(0.3, abs=1e-5)
    assert held["unit"]["air_to_water"] < free["unit"]["air_to_water"]
    rated = desorb.study(line(feed=HARD, limits={"LSI": 0}), {"tap.limits.LSI": [0, -0.5, 2]}, workers=1)
    assert list(rated["limits_met"]) == [False, False, True] and rated["missed.tap.calcite saturation index.max"][0] > 0


def test_the_number_of_stages_is_chosen_as_if_each_were_tried():
    raw = line(BASIN | {"air_to_water": None}, feed=SOUR, limits={"H2S": "1 mg/L"})
    costs = []
    for stages in (1, 2, 3, {"max": 3}):
        raw["units"]["unit"]["stages"] = stages
        costs.append(desorb.run(raw)["cost"]["capital"])
    assert costs[-1] == pytest.approx(min(costs[:-1]), rel=1e-6)


def test_formation_sees_the_ph_that_aeration_leaves():
    units = desorb.run(line(TOWER, REACTOR, feed=HARD | FORMING))["units"]
    rise = units["unit"]["outlet"]["pH"] / 7
    before = desorb.run(line(REACTOR, feed=HARD | FORMING))["units"]["unit"]
    assert rise > 1.1 and units["unit2"]["TTHM_formed_ug_per_L"] == pytest.approx(
        before["TTHM_formed_ug_per_L"] * rise**1.601
    )


def test_haloacetic_acids_form_are_judged_and_are_beyond_aeration():
    feed = FORMING | {"temperature": "20 degC"}
    rated = desorb.run(line(REACTOR, TOWER, feed=feed, limits="US"))
    assert tap(rated)["HAA5"] == pytest.approx(65.3, abs=0.05) and rated.regulation_met is False
    designed = desorb.run(line(REACTOR, {"type": "packed_column"}, feed=feed, limits="US"))
    assert designed.status == "infeasible" and "TTHM" not in [row["name"] for row in designed["diagnosis"]["missed"]]
    assert all("Aeration cannot solve this: HAA5" in repr(each) for each in (rated, designed))
    assert "counts no HAA5" in repr(desorb.run(line(REACTOR | {"prior_contact_time": "4 h"}, feed=feed)))


def test_radon_is_read_limited_and_shown_as_an_activity():
    feed = {"temperature": "25 degC", "solutes": {"radon": "4000 pCi/L"}}
    batch = BASIN | {"mode": "batch", "air_to_water": {"min": 0.1}}
    result = desorb.run(line(batch, feed=feed, limits={"radon": "11.1 Bq/L"}))
    assert result["units"]["unit"]["air_to_water"] == pytest.approx(math.log(4000 / 300) / 4.43, rel=1e-5)
    assert result["units"]["tap"]["outlet"]["radon_pCi_per_L"] == pytest.approx(300)
    assert list(result.tables("US")["Radon"]["radon [pCi/L]"]) == pytest.approx([4000, 300, 300])
    assert "activity" in refusal(desorb.run, line(feed={"solutes": {"radon": "4000 ug/L"}}))
    assert "only radon" in refusal(desorb.run, line(limits={"TTHM": "80 pCi/L"}))


def test_an_ammonia_towers_lime_is_the_dose_that_reaches_its_ph():
    feed = {"alkalinity": "200 mg/L", "calcium": "20 mg/L", "solutes": {"ammonia": "20 mg/L"}}
    tower = {
        "type": "ammonia_tower",
        "htu": "3 m",
        "liquid_loading": "0.8 kg/m2/s",
        "gas_to_liquid": 3,
        "height": "8 m",
    }
    dose = desorb.run(line(tower | {"pH": 11}, feed=feed))["units"]["unit"]["lime_dose_ug_per_L"]
    assert outlet({"type": "dose", "chemical": "lime", "dose": f"{dose} ug/L"}, feed=feed)["pH"] == pytest.approx(
        11, abs=0.01
    )


def test_calcium_and_alkalinity_are_read_in_their_usual_forms():
    forms = [
        ("40.078 mg/L", "2 meq/L"),
        ("100.087 mg/L as CaCO3", "100.087 mg/L as CaCO3"),
        ("2 meq/L", "122.03 mg/L as HCO3"),
    ]
    for calcium, alkalinity in forms:
        water = outlet(feed={"calcium": calcium, "alkalinity": alkalinity})
        assert (water["calcium_ug_per_L"], water["alkalinity_ug_per_L"]) == pytest.approx((40_078, 100_087), rel=1e-4)


def test_fouling_and_salty_water_are_warned_of():
    result = desorb.run(line(feed=HARD | {"iron": "2 mg/L", "manganese": "0.2 mg/L", "tds": "5 g/L"}))
    assert [each["quantities"]["metal"] for each in found(result, "metal_fouls")] == ["iron", "manganese"]
    assert all(found(result, code) for code in ("hard_water", "too_salty", "scale_forms"))
    assert not found(desorb.run(line(feed={"iron": "2 mg/L", "fouls_above": {"iron": "5 mg/L"}})), "metal_fouls")


@pytest.mark.parametrize(
    ("raw", "words"),
    [
        (line(limits={"pH": {"max": 8.5}}), "Give every feed its `alkalinity`"),
        (line(feed={"alkalinity": "100 mg/L"}, limits={"calcite_saturation_index": 0}), "and `calcium`"),
        (line({"type": "dose", "chemical": "CO2"}), "Give every feed its `alkalinity`"),
        (line(feed={"alkalinity": "5 mg/L", "pH": 11}), "is less than the hydroxide"),
        (line(feed={"alkalinity": "50 mg/L", "solutes": {"CO2": "9 mg/L"}}), "follows from the pH"),
        (line(feed={"solutes": {"CO2": "9 mg/L as CaCO3"}}), "two conventions"),
        (line({"type": "dose", "chemical": "lime", "dose": "5 mg/L as CaCO3"}, feed=HARD), "counted as CaCO3"),
    ],
)
def test_chemistry_that_cannot_be_known_is_refused(raw, words):
    assert words in refusal(desorb.run, raw)


def test_the_carbonate_system_works_in_a_model_of_ones_own():
    model, species = pyo.ConcreteModel(), Species.of([], alkalinity=True)
    model.well, model.acid = Feed(species, flow=0.1, alkalinity="2 meq/L", pH=8.3), Dose(species, chemical="HCl")
    model.pipe = Arc(source=model.well.outlet, destination=model.acid.inlet)
    pyo.TransformationFactory("network.expand_arcs").apply_to(model)
    initialize(model)
    model.acid.outlet.pH.fix(6.35)  # near the first constant, so about half of the bicarbonate is spent
    pyo.assert_optimal_termination(pyo.SolverFactory("desorb.ipopt").solve(model))
    assert model.acid.dose.value == pytest.approx(36_461, rel=0.06)


def test_a_spray_strips_little_sulfide_where_little_is_h2s():
    spray = {"type": "spray_tank", "droplet_diameter": "0.5 mm", "nozzle_height": "3 m", "closed": False}
    left = [outlet(spray, feed={"pH": ph, "solutes": SOUR["solutes"]})["solutes_ug_per_L"] for ph in (3, 10)]
    acid, basic = (math.log(3000 / each["hydrogen sulfide"]) for each in left)
    assert basic / acid == pytest.approx(1e-3, rel=0.1)  # pK is 7.0 at 20 degC


def test_seasons_show_each_dose_and_the_scale_of_the_whole_year():
    periods = {"cold": {"days": 100, "feed.temperature": "5 degC"}, "warm": {"days": 265}}
    raw = line(
        TOWER, {"type": "dose", "chemical": "acid"}, feed=HARD, limits={"LSI": 0.3}, seasons={"periods": periods}
    )
    result = desorb.run(raw)
    cold, warm = (period["units"] for period in result["seasons"]["periods"])
    doses = [each["unit2"]["dose_ug_per_L"] for each in (cold, warm)]
    assert doses[0] < doses[1] == pytest.approx(float(result["design"]["unit2"]["dose"].split()[0]))
    assert list(result.tables()["Periods"]["unit2: dose [mg/L]"]) == pytest.approx([dose / 1000 for dose in doses])
    potentials = [each["unit"]["outlet"]["calcite_precipitation_potential_ug_per_L"] for each in (cold, warm)]
    assert cold["unit"]["scale_kg_per_year"] == pytest.approx(1e-6 * 0.08 * 86_400 * np.dot((100, 265), potentials))


def test_dangerous_air_and_water_are_named():
    gassy = {"solutes": {"methane": "40 mg/L", "H2S": "5 mg/L"}, "pH": 6}
    result = desorb.run(line(BASIN | {"air_to_water": 1}, feed=gassy))
    assert found(result, "explosive_off_gas", share=0.058) and found(result, "toxic_off_gas")
    caustic = desorb.run(line({"type": "dose", "chemical": "NaOH", "dose": "400 mg/L"}, feed=HARD, limits="EU"))
    assert "pH outside 6.5 to 9.5" in repr(caustic)
    typo = desorb.run(line(feed=HARD | {"pH": 4.5, "tds": "50 mg/L"}))
    assert found(typo, "implausible_dioxide") and found(typo, "implausible_tds")


def test_uncertainty_names_a_missed_limit_on_the_ph():
    inputs = {"feed.pH": {"distribution": "uniform", "min": 7, "max": 8}}
    raw = line({"type": "mixer"}, feed=HARD, limits={"pH": {"max": 7.5}}, uncertainty={"inputs": inputs, "samples": 20})
    assert found(desorb.uncertainty(raw, workers=1), "missed_in_draws", name="pH", limit=7.5, count=10)


AMMONIA_TOWER = {
    "type": "ammonia_tower",
    "htu": "3 m",
    "height": "8 m",
    "gas_to_liquid": 3,
    "liquid_loading": "1 kg/m2/s",
}


@pytest.mark.parametrize(
    ("step", "feed", "code", "unit"),
    [
        ({"type": "dose", "chemical": "lime", "dose": "120 mg/L"}, HARD, "calcite_settles", "unit"),
        (TOWER, HARD | {"tds": "5000 mg/L"}, "too_salty", "feed"),
        (TOWER, {"alkalinity": "100 mg/L"}, "dioxide_from_assumed_ph", "feed"),
        (AMMONIA_TOWER, HARD | {"solutes": {"ammonia": "20 mg/L"}}, "dioxide_uptake", "unit"),
    ],
)
def test_a_ph_that_is_in_doubt_earns_no_plain_pass(step, feed, code, unit):
    judged, unjudged = (desorb.run(line(step, feed=feed, limits=each)) for each in ({"pH": {"min": 6}}, None))
    assert judged.limits_met and found(judged, code, unit=unit, severity="caveat", limits="pH")
    assert found(unjudged, code) and code not in caveats(unjudged)


def test_a_reactor_that_forms_no_acids_says_so_under_a_law_that_limits_them():
    raw = line({"type": "thm_reactor", "kinetics": "galatsi", "residence_time": "4 h"}, TOWER, feed=FORMING)
    assert "acids_not_formed" not in caveats(desorb.run(raw))
    raw["units"]["tap"]["regulation"] = "US"
    assert "acids_not_formed" in caveats(desorb.run(raw))


GASSY = {"solutes": {"methane": "60 mg/L"}}
METHANE_PER_M3_OF_AIR = 16_042 * 101_325 / (8.314462 * 293.15)  # mg, if it were pure


def test_the_search_uses_enough_air_to_keep_methane_from_exploding():
    result = desorb.run(
        line({"type": "packed_column", "packing": "Tri-Packs 2 in"}, feed=GASSY, limits={"methane": "10 mg/L"})
    )
    tower = result["units"]["unit"]
    share = (60_000 - tap(result)["methane"]) / tower["air_to_water"] / METHANE_PER_M3_OF_AIR
    assert share <= 0.01251 and result.verdict == "meets"


def test_the_first_stage_of_a_basin_is_judged_for_its_methane():
    whole, first = (
        desorb.run(line(BASIN | each, feed=GASSY)) for each in ({"stages": 3, "air_to_water": 9}, {"air_to_water": 3})
    )
    share = (60_000 - tap(first)["methane"]) / 3 / METHANE_PER_M3_OF_AIR
    assert whole["units"]["unit"]["off_gas"]["richest_share"]["methane"] == pytest.approx(share, rel=1e-3)
    assert "gives off a dangerous level of methane" in repr(whole)


@pytest.mark.parametrize("written", ["305.1 mg HCO3/L", "305.1 mg/L as HCO3-", "14.02 °dH", "25.02 °fH", "14.62 gpg"])
def test_five_milliequivalents_as_laboratories_write_them(written):
    assert outlet(feed=HARD | {"alkalinity": written})["alkalinity_ug_per_L"] == pytest.approx(5 * 50_044, rel=1e-3)


@pytest.mark.parametrize(
    "feed", [{"solutes": {"ammonia": "2 mg NH4/L"}}, {"solutes": {"H2S": "2 mg/L as S"}}, {"tds": "800 uS/cm"}]
)
def test_no_unit_is_offered_in_which_the_number_would_be_wrong(feed):
    assert "Did you mean" not in refusal(desorb.run, line(feed=feed))


def test_acid_water_may_have_no_alkalinity():
    feed = desorb.run(line(feed={"pH": 4.5, "alkalinity": "0 mg/L", "temperature": "25 degC"}))["units"]["feed"]
    # Bicarbonate equals H+, so CO2 is [H+]^2 / K1.
    assert feed["outlet"]["solutes_ug_per_L"]["carbon dioxide"] == pytest.approx(44e6 * 10 ** (6.352 - 9), rel=0.02)


def test_ammonium_counts_in_the_ionic_strength():
    feed = {"pH": 7, "alkalinity": "2 meq/L", "solutes": {"ammonia": "500 mg/L"}}
    assert outlet({"type": "nothing"}, feed=feed)["ionic_strength_mol_per_L"] > 0.5 / 14.007


def test_inputs_are_ranked_on_the_index_that_misses():
    inputs = {
        "feed.solutes.radon": {"distribution": "lognormal", "median": "100 Bq/L", "gsd": 1.01},
        "feed.calcium": {"distribution": "uniform", "min": "60 mg/L", "max": "160 mg/L"},
    }
    feed = HARD | {"solutes": {"radon": "100 Bq/L"}}
    limits = {"calcite_saturation_index": {"max": outlet(feed=feed)["calcite_saturation_index"]}}
    result = desorb.uncertainty(
        line(feed=feed, limits=limits, uncertainty={"samples": 40, "inputs": inputs}), workers=1
    )
    assert result["ranking"][0]["setting"] == "feed.calcium" and result["ranking"][0]["on_index"] > 0.99
    assert "on the calcite saturation index at tap" in result.to_html()
