import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from desorb.properties.disinfection import ct_for_one_log, logs_by_chloramine, logs_by_chlorine
from tests.helpers import ROOT

TABLE = np.loadtxt(ROOT / "tests/data/giardia_ct.txt")
AXES = np.unique(TABLE[:, 0]), np.unique(TABLE[:, 1]), np.arange(6, 9.1, 0.5)
CELLS = TABLE[:, 2:].reshape([len(axis) for axis in AXES])


def test_no_cell_of_epas_table_earns_more_than_its_three_logs():
    earned = [
        logs_by_chlorine(AXES[1][j], CELLS[i, j, k] / AXES[1][j], AXES[2][k], AXES[0][i])
        for i, j, k in np.ndindex(CELLS.shape)
    ]
    assert len(earned) == 588 and min(earned) > 3 / 1.19 and max(earned) <= 3


def test_nor_does_any_water_between_the_cells_or_past_their_ends():
    between = RegularGridInterpolator(AXES, CELLS)
    for celsius, residual, ph in np.random.default_rng(0).uniform((0, 0.05, 5), (35, 6, 9), (3000, 3)):
        needed = between([np.clip(celsius, 0.5, 25), np.clip(residual, 0.4, 3), max(ph, 6)])[0]
        assert logs_by_chlorine(residual, needed / residual, ph, celsius) <= 3, (celsius, residual, ph)


def test_against_tidywater():
    assert logs_by_chlorine(1.0, 60.0, 7.0, 5.0) == pytest.approx(1.1168, abs=1e-4)
    assert ct_for_one_log(5.0, 7.5, 20.0) / 2 == pytest.approx(18.52, abs=0.01)
    assert 5 * 30 * 0.3 / ct_for_one_log(5.0, 7.5, 20.0) == pytest.approx(1.21, abs=0.01)


@pytest.mark.parametrize(("celsius", "ct"), [(0.5, 3800), (5, 2200), (7.5, 2025), (15, 1500), (20, 1100), (30, 750)])
def test_chloramine_follows_its_own_table(celsius, ct):
    assert logs_by_chloramine(2.0, ct / 2, celsius) == pytest.approx(3, rel=1e-6)
