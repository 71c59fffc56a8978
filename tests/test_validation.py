import pytest

from desorb.assessment.confidence import CAPITAL_RANGE
from desorb.pricing.curves import SITE_FIT
from tests.helpers import ROOT, slow_if
from validation import plant_costs, table
from validation.__main__ import PAGES


@pytest.mark.slow
def test_every_published_figure_is_met_within_its_tolerance():
    checked = [row for row in table.all_rows() if row.tolerance is not None]
    assert len(checked) >= 100
    assert [row for row in checked if abs(row.value / row.expected - 1) > row.tolerance] == []


def test_a_fine_spray_removes_over_80_percent_of_every_thm():
    (row,) = (row for row in table.all_rows() if "R = 30,000" in row.quantity)
    assert row.value > 80


@pytest.mark.parametrize("name", [slow_if(name == "validation.md", name) for name in PAGES])
def test_generated_pages_are_current(name):
    assert (ROOT / "docs" / name).read_text(encoding="utf-8") == PAGES[name](), "run: python -m validation"


def test_any_gap_of_two_between_mass_transfer_models_is_explained():
    found = table.side_by_side()
    for model, kla in found.items():
        for solute, value in kla.items():
            assert 0.5 < value / found["onda"][solute] < 2 or (model, solute) in table.GAPS


def test_site_work_is_the_least_squares_fit():
    assert plant_costs.fit(plant_costs.fitted_plants()) == pytest.approx(SITE_FIT, rel=0.005)


def test_the_range_of_capital_just_covers_the_plants_left_out_of_the_fit():
    ratios = [plant.published / capital for plant, capital in plant_costs.left_out()]
    low, high = CAPITAL_RANGE["equipment"]
    assert low <= min(ratios) < low + 0.05 and high - 0.1 < max(ratios) <= high
