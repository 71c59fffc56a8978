import re

import pytest

import desorb
from desorb.report.display import Display
from desorb.report.prose import assumed_value, prose
from tests.helpers import ROOT, TOWER, line
from tests.report.reading import Page, ran, released, workbook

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
def test_every_unit_type_and_old_results_are_in_us_units_too(tmp_path):
    assert metric_in(desorb.run(ROOT / "tests/data/release_0.1.0/cases/every_unit.yaml"), tmp_path) == []
    for name in ("rating", "procedure", "choice_and_seasons", "infeasible", "check", "tradeoff", "uncertainty"):
        assert metric_in(released(name), tmp_path) == [], name


@pytest.mark.parametrize(
    ("message", "si", "us"),
    [
        ("air_stripper: pumps: the flow is 0.01 m3/s", "the flow is 36 m³/h", "the flow is 159 gpm"),
        ("a: blowers: the air flow is 1 m3/s, from 2 m3/s", "fans: the air flow is 3,600 m³/h", "from 4,240 cfm"),
        ("the power is 1,210,000 W, and ends at 746,000 W.", "1,210 kW, and ends at 746 kW", "ends at 1,000 hp"),
        ("the pressure is 12,000 Pa", "12,000 Pa", "48.2 in H₂O"),
        ("the liquid loading is (0.8 to 43 kg/m2/s)", "0.8 to 43 kg/m²/s", "1.18 to 63.4 gpm/ft²"),
        ("gas loading (Onda) at most 1.7 kg/m2/s", "1.7 kg/m²/s", "1,250 lb/h/ft²"),
        ("runs at 40 kg/m2/s, the pilot at up to 20; HTU", "up to 20 kg/m²/s", "up to 29.5 gpm/ft²"),
        ("temperature is -2 degC (1 to 36 degC)", "-2 °C", "28.4 °F (33.8 to 96.8 °F)"),
        ("Envipac 80 mm plastic: the packing is 80 mm", "is 80 mm", "Envipac 80 mm plastic: the packing is 3.15 in"),
        ("droplet_diameter at most 0.0011 m; height at most 3 m", "0.0011 m", "1,100 µm; height at most 9.84 ft"),
        ("a.height is fixed at 2 m; 10.1 m would work", "10.1 m would", "33.2 ft would work"),  # 33.14 ft
        ("Bad input: write it like 450 m3/h.", "450 m3/h", "450 m3/h"),
    ],
)
def test_messages_are_converted_by_what_they_speak_of(message, si, us):
    assert si in prose(message, Display("SI")) and us in prose(message, Display("US"))


def test_a_price_is_converted_and_keeps_the_figure_for_the_case_file():
    shown = assumed_value("cost.prices.plastic_packing", "1,260 USD. Per m3 in place.", Display("US"))
    assert shown == "35.7 USD. Per ft³ in place. In a case file it is 1,260, per cubic metre."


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
