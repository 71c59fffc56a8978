"""Setting paths that lead to a plug-in's stream property."""

import pytest

import desorb
from desorb.cases import paths
from desorb.core import dimensions as dim
from desorb.units import PackedColumn, StreamProperty, register_property
from tests.helpers import line, refusal


@pytest.fixture
def case(registry):
    unchanged_by = {PackedColumn: "it is not volatile"}
    register_property(StreamProperty("silica", "Dissolved silica.", dim.CONCENTRATION, unchanged_by=unchanged_by))
    return line(feed={"silica": "10 mg/L"}, limits={"Silica": "20 mg/L"})


def test_a_study_varies_a_property_and_the_limit_on_it(case):
    table = desorb.study(case, {"feed.silica [mg/L]": [5, 30, 30], "tap.limits.silica [mg/L]": [8, 8, 40]}, workers=1)
    assert list(table["units.tap.outlet.properties.silica_ug_per_L"]) == pytest.approx([5e3, 30e3, 30e3])
    assert list(table["limits_met"]) == [True, False, True]


def test_a_path_finds_the_limit_however_the_case_spells_it(case):
    assert paths.resolve(case, "tap.limits.SILICA.min").keys == ("units", "tap", "limits", "Silica", "min")
    assert paths.resolve(line(), "tap.limits.SILICA").keys == ("units", "tap", "limits", "silica")


@pytest.mark.parametrize("path", ["feed.silica", "tap.limits.silica"])
def test_a_header_needs_a_unit_of_the_property(case, path):
    assert "no unit of concentration" in refusal(desorb.study, case, {f"{path} [m]": [1]})


def test_a_tradeoff_moves_only_the_limit_on_a_solute(case):
    assert "must be a limit on a solute" in refusal(
        desorb.tradeoff, case | {"tradeoff": {"limit": "tap.limits.silica"}}
    )
