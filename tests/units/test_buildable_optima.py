"""Optima that an engineer could sign."""

import pytest

import desorb
from tests.helpers import case_file, found

FOOT = 0.3048
CFM = FOOT**3 / 60
GPM = 3.785411784e-3 / 60


def test_diffusers_lie_on_the_floor_of_an_existing_tank():
    result = desorb.run(case_file("diffuser_depth"))
    assert result["units"]["tank"]["depth_m"] == 5 and found(result, "depth_assumed")
    given = desorb.run(case_file("diffuser_depth", tank={"depth": "12 ft"}))
    assert given["units"]["tank"]["depth_m"] == pytest.approx(12 * FOOT) and not found(given, "depth_assumed")
