import math

import pytest

from validation import plants


@pytest.mark.slow
def test_every_measured_removal_overlaps_its_bracket():
    missed = [each.name for each in plants.brackets() if each.gap and "design target" not in each.name]
    assert missed == []


@pytest.mark.slow
def test_a_basins_bracket_runs_from_mixed_bromoform_to_a_batch_of_chloroform():
    (found,) = (each for each in plants.brackets() if "20 °C; air 16:1" in each.given)
    # Staudinger & Roberts 2001 at 20 degC: 0.0179 and 0.127.
    assert found.predicted == pytest.approx((100 - 100 / (1 + 16 * 0.0179), 100 - 100 * math.exp(-16 * 0.127)), abs=0.1)


@pytest.mark.parametrize(("predicted", "gap"), [((70, 80), 10), ((20, 45), -5), ((55, 90), 0), ((0, 100), 0)])
def test_a_gap_is_positive_where_desorb_is_optimistic(predicted, gap):
    assert plants.Bracket("", "", "", (50, 60), predicted).gap == gap


@pytest.mark.slow
def test_the_page_is_right_about_where_desorb_is_optimistic():
    excess = {
        (celsius, air): plants.basin_removal(celsius, air)["chloroform"] - measured
        for celsius, air, measured in plants.BASINS
    }
    assert 0 < excess[20, 16] < excess[4, 16] and 0 < excess[20, 39] < excess[4, 39]
    assert plants.poor_tower().gap > 0
