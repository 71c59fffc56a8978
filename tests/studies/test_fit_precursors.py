import pandas as pd
import pytest
from scipy import optimize

import desorb
from tests.helpers import line

RIVER = {"pH": 7.6, "alkalinity": "70 mg/L", "uv254": 0.15, "solutes": {"TOC": "5 mg/L", "bromide": "50 ug/L"}}


def fitted(result):
    return [each["value"] for each in result["parameters"]]


def in_a_jar(dose, ph):
    """Edwards's isotherm, with 0.8 of his capacity and 1.2 times his nonsorbable share."""
    fixed = 1.2 * 5 * (0.54 - 0.054 * 3)
    capacity = 0.8 * (383 * ph - 98.6 * ph**2 + 6.42 * ph**3) * dose / 297.185
    return fixed + optimize.brentq(lambda c: 5 - fixed - c - capacity * 0.145 * c / (1 + 0.145 * c), 0, 5)


def test_jar_tests_calibrate_the_coagulation():
    raw = line({"type": "coagulation", "dose": "30 mg/L"}, feed=RIVER)
    doses = [15, 30, 45, 60, 80]
    rated = desorb.study(raw, {"unit.dose [mg/L]": doses}, workers=1)
    carbon = list(map(in_a_jar, doses, rated["units.unit.outlet.pH"]))
    jars = {"unit.dose [mg/L]": doses, "measured.unit.TOC [mg/L]": carbon}
    jars["measured.unit.UV254 [1/cm]"] = [0.15 * (each / 5) ** 1.5 for each in carbon]
    names = ["unit.sorption_factor", "unit.nonsorbable_factor", "unit.uv_exponent"]
    result = desorb.fit(raw, pd.DataFrame(jars), names)
    assert fitted(result) == pytest.approx([0.8, 1.2, 1.5], rel=1e-3)
    assert len(result.tables()["Measurements of UV254"]) == 5


def test_one_factor_on_the_feed_calibrates_every_vessel():
    dose = {"type": "dose", "chemical": "chlorine", "dose": "6 mg/L"}
    clearwell = {"type": "storage_tank", "volume": "1152 m3"}
    mains = {"type": "thm_reactor", "model": "epa_wtp", "residence_time": "20 h"}
    hourly = 0.04121 * 5**1.098 * 6**0.152 * 50**0.068 * 20**0.609 * 7.6**1.601
    samples = {
        "measured.unit2.TTHM [ug/L]": [0.7 * hourly * 4**0.263],
        "measured.tap.TTHM [ug/L]": [0.7 * hourly * 24**0.263],
    }
    raw = line(dose, clearwell, mains, feed=RIVER | {"alkalinity": None})
    assert fitted(desorb.fit(raw, pd.DataFrame(samples), ["feed.thm_factor"])) == pytest.approx([0.7], rel=1e-3)
