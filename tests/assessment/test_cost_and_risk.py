import random

import pytest

import desorb
from tests.helpers import TOWER, example, found, line, refusal, tap


def capital(**cost):
    return desorb.run(line(cost=cost))["cost"]["capital"]


@pytest.mark.slow
def test_capital_rises_with_height_diameter_air_and_count():
    dice = random.Random(2)
    for _ in range(25):
        base = {
            "height": dice.uniform(0.5, 20),
            "diameter": 10 ** dice.uniform(-0.8, 1.1),
            "air_to_water": dice.uniform(2, 200),
            "columns": dice.randint(1, 30),
        }

        def priced(sizes, fans):
            tower = TOWER | sizes | {key: f"{sizes[key]} m" for key in ("height", "diameter")}
            return desorb.run(line(tower, cost={"factors": {"blower": fans}}))["cost"]["capital"]

        for key, value in base.items():
            fans = int(key in ("height", "air_to_water"))  # a roomier column needs less pressure of its fan
            assert priced(base | {key: value + 1 if key == "columns" else value * 1.02}, fans) > priced(base, fans)


def test_equipment_items_against_a_hand_calculation():
    items = desorb.run(line(cost={"year": 2010, "installation_factor": 1}))["cost"]["capital_items"]
    inches = 2 / 0.0254
    assert items["unit: shells"] == pytest.approx(
        6.5 / 0.3048 * (45.2 + 3.5 * inches - 0.0077 * inches**2) * 550.8 / 361.3, rel=1e-3
    )


def test_year_currency_and_overrides():
    assert capital(year=2010) == pytest.approx(capital() * 550.8 / 797.9)
    assert capital(currency="EUR", exchange_rate=0.9) == pytest.approx(0.9 * capital())
    assert capital(prices={"site": 1000}) == pytest.approx(capital(factors={"site": 0}) + 1000)
    assert capital(factors={"shell": 2}) > capital()
    assert "exchange_rate" in refusal(capital, currency="EUR")
    assert "currency" in refusal(capital, exchange_rate=0.9)
    assert "Add `index`" in refusal(capital, year=2040)


@pytest.mark.parametrize(("interest", "recovery"), [(0, 0.05), (0.06, 0.087185)])
def test_annual_cost(interest, recovery):
    result = desorb.run(
        line(cost={"interest": interest, "lifetime": 20, "maintenance": 0.01, "prices": {"electricity": 0.2}})
    )
    expected = (recovery + 0.01) * result["cost"]["capital"] + 0.2 * 8760 * result["power_kW"]
    assert result["cost"]["annual"] == pytest.approx(expected + 2 * 52 * 45, rel=1e-5)  # with labour


def test_six_tenths_takes_its_reference_plant_from_the_total_flow():
    raw = example("barcelona", columns=40, packing="Tri-Packs 2 in") | {"cost": {"model": "six_tenths"}}
    result = desorb.run(raw)
    assert result["cost"]["capital"] == pytest.approx(1.47 * 1_850_000 * 40 * (330_000 / 40 / 22_710) ** 0.6)
    assert result["cost"]["currency"] == "EUR" and found(result, "six_tenths_is_rough")
    assert "packed columns only" in refusal(desorb.run, line({"type": "spray_tank"}, cost={"model": "six_tenths"}))


def test_risk_by_pathway_against_a_hand_calculation():
    risk = desorb.run(line(risk={"body_weight": "70 kg", "water_intake": "1 L/d", "shower_time": "30 min"}))["risk"]
    dose = 0.060 * 29 / 70 / 70
    expected = {
        "ingestion": dose * 0.031,
        "skin": dose * 0.0089 * 0.5 * 13.76 * 0.031,
        "inhalation": dose * 0.75 * 0.5 * 18 * 0.5 * 0.0805,
    }
    assert risk["before_by_solute"]["chloroform"] == pytest.approx(expected)
    assert risk["lives_saved"] == pytest.approx(20_000 * (risk["before"] - risk["after"]))


def test_risk_before_counts_the_thms_that_form_downstream():
    feed = {"solutes": {"TOC": "2 mg/L", "chlorine": "3 mg/L", "chloroform": "40 ug/L"}}
    reactor = {"type": "thm_reactor", "residence_time": "4 h", "kinetics": "galatsi"}
    treated, untreated = desorb.run(line(TOWER, reactor, feed=feed)), desorb.run(line(reactor, feed=feed))
    assert treated["risk"]["before"] == pytest.approx(untreated["risk"]["after"])
    assert (untreated["risk"]["lives_saved"], untreated["capital_per_life_saved"]) == (0, None)


def test_limits_by_name_with_a_margin():
    def designed(feed=None, **product):
        raw = line(
            {"type": "packed_column", "packing": "Tri-Packs 2 in"},
            feed={"solutes": feed or {"chloroform": "400 ug/L", "BDCM": "60 ug/L"}},
        )
        raw["units"]["tap"] |= product
        return tap(desorb.run(raw))

    assert designed(limits="US", safety_margin="25 %")["TTHM"] == pytest.approx(60)
    assert designed(regulation="eu", limits={"TTHM": "150 ug/L"})["TTHM"] == pytest.approx(100)
    who = designed(regulation="WHO")
    assert who["chloroform"] / 300 + who["bromodichloromethane"] / 60 == pytest.approx(1)
    assert designed({"TCE": "100 ug/L"}, regulation="US")["trichloroethylene"] == pytest.approx(5)
