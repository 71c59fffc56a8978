import math

import pytest

import desorb
from tests.helpers import case_file, found, line
from validation.sulfide import UNITS

SOUR = {"flow": "30 L/s", "pH": 7.2, "alkalinity": "260 mg/L", "solutes": {"H2S": "1.5 mg/L"}}
H2S = "hydrogen sulfide"


def test_a_columns_printed_figures_give_its_removal():
    tower = desorb.run(line(UNITS["Packed column"], feed=SOUR))["units"]["unit"]
    factor = tower["henry"][H2S] * 40
    units = 3 / tower["htu_m"][H2S]
    assert (factor, units) == pytest.approx((tower["stripping_factor"][H2S], tower["ntu"][H2S]))
    assert 1 - tower["removal"][H2S] == pytest.approx((factor - 1) / (factor * math.exp(units * (1 - 1 / factor)) - 1))
    assert 7.2 < tower["pH_by_step"]["1"] < tower["pH_by_step"]["8"]


def test_the_printed_figures_of_trays_give_their_removal():
    trays = desorb.run(line(UNITS["Trays"], feed=SOUR))["units"]["unit"]
    factor = trays["stripping_factor"][H2S]
    assert 1 - trays["removal"][H2S] == pytest.approx((factor - 1) / (factor**3 - 1))


@pytest.mark.parametrize("unit", UNITS.values())
def test_a_limit_on_sulfide_is_in_doubt_and_its_odour_is_warned_of(unit):
    result = desorb.run(line(unit, feed=SOUR, limits={"H2S": "1.4 mg/L"}))
    assert found(result, "sulfide_removal_unchecked", severity="caveat") and found(result, "odour")


@pytest.mark.slow
def test_the_hard_well_gets_a_large_packing_and_a_word_on_odour():
    result = desorb.run(case_file("hard_well_green"))
    assert result["units"]["tower"]["packing_size_m"] >= 0.05 and found(result, "odour")
