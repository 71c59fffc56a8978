import re

import pytest

import desorb
from tests.helpers import ROOT, TOWER, line
from tests.report.reading import Page, ran, workbook

METRIC = re.compile(
    r"(?:\d |\[|[Pp]er )(?:m[23²³]?|[kM]?Pa|k?W|kg|L/(?:d|s|min)|degC|°C)(?:/\S+)?(?![\w-])|\bkg/m|m[3³]/[sh]"
)


def metric_in(result, folder):
    """What is left in SI on the page and the sheets, apart from the case as its author wrote it."""
    sheets = workbook(result, folder, "US")
    cells = [str(cell) for name in sheets.keys() - {"Case", "Scenarios"} for row in sheets[name] for cell in row]
    texts = [Page(result.to_html("US").partition("What made this")[0]).text, *cells]
    return [found[0] for text in texts for found in METRIC.finditer(text)]


@pytest.mark.parametrize("name", ["outfall_only", "unequal_ranking", "athens", "tce_pilot"])
@pytest.mark.slow
def test_nothing_for_people_stays_metric_under_us_units(name, tmp_path):
    assert metric_in(ran(name), tmp_path) == []
    assert METRIC.search(Page(ran(name).to_html().partition("What made this")[0]).text)


@pytest.mark.slow
def test_every_unit_type_is_in_us_units_too(tmp_path):
    assert metric_in(desorb.run(ROOT / "tests/data/release_0.1.0/cases/every_unit.yaml"), tmp_path) == []


def test_a_price_keeps_the_figure_for_the_case_file_and_says_what_that_buys():
    assumed = desorb.run(line()).tables("US")["Assumptions"].set_index("setting")["value"]
    assert "For 35.3 ft³ in place" in assumed["cost.prices.plastic_packing"]  # a cubic metre


def test_liquid_loading_is_the_flow_over_the_section_even_in_warm_water():
    result = desorb.run(line(TOWER | {"diameter": "8 ft"}, feed={"flow": "1000 gpm", "temperature": "35 degC"}))
    design = result.tables("US")["unit: design"].set_index("quantity")
    assert tuple(design.loc["liquid loading"]) == (pytest.approx(19.894, rel=1e-4), "gpm/ft²")


def test_a_fitted_length_is_in_feet_on_the_page_and_in_metres_in_the_csv_file(tmp_path):
    result = desorb.fit(line(), {"unit.air_to_water": [20, 40], "measured.tap.TTHM [ug/L]": [19, 13]}, "unit.height")
    metres, shown = result["parameters"][0]["value"], result.tables("US")["Fitted constants"].iloc[0]
    assert (shown["value"], shown["unit"]) == (pytest.approx(metres / 0.3048), "ft")
    result.save(tmp_path / "fit.csv", "US")
    assert repr(metres) in (tmp_path / "fit.csv").read_text(encoding="utf-8")


def test_a_datasheet_keeps_results_apart_from_settings():
    tables = desorb.run(line()).tables()
    results, settings = (set(tables[f"unit: {part}"]["quantity"]) for part in ("details", "settings, given or assumed"))
    assert {"pressure drop", "gas loading", "fan power"} <= results - settings
    assert {"wall stress", "KLa factor", "pump efficiency"} <= settings - results
