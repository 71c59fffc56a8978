"""One file adds a stream property, a consumable and a priced item. The expected values are closed forms."""

import math
import runpy

import pytest

import desorb
from desorb.pricing.equipment import OTHER_INSTALLATION
from desorb.units import Unit, register
from tests.helpers import ROOT, TOWER, caveats, found, line, refusal

OZONE = {"type": "ozonation"}
LIMITS = {"colour": 10, "TTHM": "80 ug/L"}
DOSE = 2000 * math.log(4)  # ug/L, from 40 to 10


@pytest.fixture(autouse=True)
def plug_in(registry):
    runpy.run_path(str(ROOT / "examples/ozonation.py"))


def test_the_search_meets_a_limit_on_the_property_and_the_pass_is_earned():
    result = desorb.run(line(OZONE, TOWER, feed={"colour": 40}, limits=LIMITS))
    assert result["units"]["unit"]["dose_ug_per_L"] == pytest.approx(DOSE, rel=1e-5)
    assert result["units"]["tap"]["outlet"]["properties"] == pytest.approx({"colour": 10}, rel=1e-5)
    assert result.verdict == "meets" and "colour" in result.to_html()


def test_the_chemical_and_the_item_are_priced_and_a_case_can_replace_both_prices():
    def cost(**prices):
        return desorb.run(line(OZONE, feed={"colour": 40}, limits=LIMITS, cost={"prices": prices}))["cost"]

    ozone = 1e-6 * DOSE * 0.08  # kg/s
    usual, own = cost(), cost(oxygen=0.24, ozone_generator=45_000)
    (oxygen,) = (name for name in usual["operating_items"] if "oxygen" in name)
    assert usual["operating_items"][oxygen] == pytest.approx(0.12 * 10 * ozone * 3600 * 8760, rel=1e-4)
    assert own["operating_items"][oxygen] == pytest.approx(2 * usual["operating_items"][oxygen])
    generator = usual["capital_items"]["unit: generator"]
    assert generator == pytest.approx(OTHER_INSTALLATION * 90_000 * (ozone / 1e-3) ** 0.6, rel=1e-4)
    assert own["capital_items"]["unit: generator"] == pytest.approx(generator / 2)


def test_the_property_blends_by_flow():
    raw = line({"type": "mixer"}, feed={"colour": 40}, limits=LIMITS)
    raw["units"]["spring"] = {"type": "feed", "flow": "0.24 m3/s", "colour": 4}
    raw["units"]["unit"]["from"] = ["feed", "spring"]
    assert found(desorb.run(raw), "limit_missed", on="colour", value=(40 + 3 * 4) / 4)


def test_a_built_in_unit_that_knows_nothing_of_it_puts_its_limit_in_doubt():
    isotherm = {"k": 20, "exponent": 0.5, "basis": "mg"}
    carbon = {"type": "carbon_bed", "isotherms": {"chloroform": isotherm, "bromoform": isotherm}, "removal": 0.9}
    result = desorb.run(line(carbon, feed={"colour": 5}, limits=LIMITS))
    assert caveats(result) == {"not_modelled"} and found(result, "not_modelled", properties=["colour"])


def test_a_feed_must_give_a_property_that_has_no_default():
    assert "Add `colour`" in refusal(desorb.run, line(OZONE, limits=LIMITS))


def test_a_chemical_with_no_price_is_refused_with_the_fix():
    @register
    class Salting(Unit):
        kind = "salting"

        def build(self):
            water = self.receive()
            self.discharge(water)
            self.consumption["salt"] = 1e-3 * water.flow

    assert "register_consumable" in refusal(desorb.run, line({"type": "salting"}))


def test_the_guide_shows_this_file():
    guide = (ROOT / "docs/own-unit.md").read_text(encoding="utf-8")
    assert (ROOT / "examples/ozonation.py").read_text(encoding="utf-8") in guide
