"""Synthetic runs of a column, from its closed form with seeded noise."""

import numpy as np
import pytest
from scipy import optimize, stats

import desorb
from desorb.studies import censoring
from tests.helpers import TOWER, found, line, refusal

CASE = line(
    TOWER | {"htu": "1.25 m"},
    feed={"solutes": {"chloroform": "60 ug/L"}},
    compounds={"chloroform": {"henry": 0.1}},
    fit={"starts": 2},
)
HEIGHTS, LIMIT, MEASURED = np.linspace(2, 16, 16), 2.0, "measured.tap.chloroform [ug/L]"


def outlet(factor, heights=HEIGHTS):
    return 60 * 2 / (3 * np.exp(factor * heights / 1.25 * 2 / 3) - 1)


def fitted(cells, heights=HEIGHTS, **more):
    return desorb.fit(CASE, {"unit.height [m]": heights, MEASURED: cells, **more}, "unit.kla_factor")


def test_the_fit_and_its_interval_are_those_of_the_censored_likelihood(tmp_path):
    levels = outlet(0.6) * np.random.default_rng(2).lognormal(0, 0.4, len(HEIGHTS))
    below = levels < LIMIT
    result = fitted([f"<{LIMIT}" if level < LIMIT else level for level in levels])

    def surprise(point):
        errors = stats.norm(np.log(outlet(np.exp(point[0]))), np.exp(point[1]))
        return -np.where(below, errors.logcdf(np.log(LIMIT)), errors.logpdf(np.log(levels))).sum()

    best = optimize.minimize(surprise, [0, 0], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-12}).x
    steps, count = 1e-3 * np.eye(2), np.count_nonzero(~below)
    hessian = [
        [sum(i * j * surprise(best + i * a + j * b) for i in (1, -1) for j in (1, -1)) / 4e-6 for a in steps]
        for b in steps
    ]
    half = stats.t.ppf(0.975, count - 1) * np.sqrt(np.linalg.inv(hessian)[0, 0] * count / (count - 1))
    (estimate,) = result["parameters"]
    assert estimate["value"] == pytest.approx(np.exp(best[0]), rel=1e-5)
    assert np.log(estimate["high"] / estimate["value"]) == pytest.approx(half, rel=5e-3)
    assert (result["points"], result["non_detects"], result["starts_agreeing"]) == (count, below.sum(), 2)
    predicted = outlet(np.exp(best[0]))
    assert result["non_detects_agreeing"] == np.sum(predicted[below] <= 1.15 * LIMIT)
    assert result["share_within_15_percent"] == np.mean(np.abs(predicted / levels - 1)[~below] <= 0.15)
    last = result["comparison"][-1]
    assert (last["measured_ug_per_L"], last["detection_limit_ug_per_L"]) == (None, LIMIT)
    result.save(tmp_path / "fit.html")
    assert f"of {below.sum()} non-detects" in (tmp_path / "fit.html").read_text(encoding="utf-8")


def test_censoring_beats_dropping_and_its_intervals_cover_the_truth():
    """A mean level of 1, of which half the measurements fall under a limit of 1."""
    censored, dropped, covered = [], [], []
    for logarithms in np.random.default_rng(1).normal(0, 0.5, (60, 24)):
        below, seen = logarithms < 0, np.maximum(logarithms, 0)
        (mean,) = optimize.least_squares(lambda x, y, b: censoring.residuals(x - y, b), [1.0], args=(seen, below)).x
        slopes, squares = censoring.information(mean - seen, np.ones((24, 1)), below)
        free = np.count_nonzero(~below) - 1
        covered.append(abs(mean) < stats.t.ppf(0.975, free) * np.sqrt(squares / free / np.sum(slopes**2)))
        censored.append(mean)
        dropped.append(seen[~below].mean())
    assert abs(np.mean(censored)) < 0.05 and np.mean(dropped) > 0.35
    assert np.mean(np.square(censored)) < np.mean(np.square(dropped)) / 5 and np.mean(covered) >= 0.9


def test_spellings_of_a_non_detect_and_a_column_of_nothing_else(tmp_path):
    cells = ["<50", "≤ 50", "<0.05 mg/L", "ND (50)", "ND<50", "50 U"]
    result = fitted(cells, HEIGHTS[:6], **{"measured.tap.TTHM [ug/L]": outlet(0.6, HEIGHTS[:6])})
    assert [row["detection_limit_ug_per_L"] for row in result["comparison"][::2]] == [50] * 6
    assert result["parameters"][0]["value"] == pytest.approx(0.6, rel=1e-4)
    assert result["by_quantity"]["tap.chloroform"]["share_within_15_percent"] is None
    for ending in ("html", "xlsx", "csv"):
        result.save(tmp_path / f"fit.{ending}", units="US")


def test_non_detects_alone_identify_nothing():
    assert "only non-detects" in refusal(fitted, ["<1", "<1"], [4, 8])
    assert found(fitted([12, "<5", "<5"], [4, 12, 14]), "not_identified")


@pytest.mark.parametrize("cell", ["ND", "<LOD", "not detected", 0, "<0"])
def test_a_non_detect_needs_its_limit(cell):
    message = refusal(fitted, [12, cell], [4, 8])
    assert "line 2" in message and "like <0.5" in message


def test_results_without_non_detects_have_no_keys_for_them():
    result = fitted([12, 3], [4, 8])
    assert "non_detects" not in result.to_dict() and len(result["comparison"][0]) == 4


def test_a_flag_in_its_own_column_is_not_taken_for_a_label():
    assert "own cell" in refusal(fitted, [18, 0.5], [2, 8], Qualifier=["", "U"])
