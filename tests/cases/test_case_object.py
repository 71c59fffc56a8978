import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest

import desorb
from desorb import Case
from desorb.cases.loading import examples
from desorb.units import PackedColumn, Species
from tests.helpers import refusal, tap

TOWER = {"packing": "Tri-Packs 2 in", "columns": 2, "height": 9, "diameter": 2, "air_to_water": 30}


def built(plant, kind="packed_column", **tower):
    plant.add("well", "feed", flow=0.1, temperature=288.15, solutes={"chloroform": 80})
    plant.add("tower", kind, "well", **tower)
    plant.add("tap", "product", "tower", limits={"TTHM": 1e-5 * 2e6})
    return plant


def test_a_change_is_saved_with_every_comment(tmp_path):
    case = Case.load("barcelona")
    case["towers.height"] = 9
    case["plant.solutes.bromoform"] = "41 ug/L"
    case["cost.prices.electricity"] = np.float64(2e-5)
    case.save(tmp_path / "mine.yaml")
    text = (tmp_path / "mine.yaml").read_text(encoding="utf-8")
    comments = [line.partition("#")[2] for line in examples()["barcelona"].splitlines() if "#" in line]
    assert comments and all(each in text for each in comments)
    again = Case.load(tmp_path / "mine.yaml")
    assert again == case and (again["towers.height"], float(again["cost.prices.electricity"])) == ("9 m", 2e-5)


def test_a_bad_change_is_refused_and_changes_nothing():
    case = Case.load("barcelona")
    for path, value, words in (
        ("towers.height", "9 kg", "no unit of length"),
        ("towers.hieght", 9, "'height'"),
        ("tower.height", 9, "'towers'"),
        ("minimize", "cost", "not an option"),
    ):
        assert words in refusal(case.__setitem__, path, value)
    assert "no unit 'nowhere'" in refusal(case.add, "pump", "pump", after="nowhere", head=30)
    assert case.text == examples()["barcelona"]


def test_reading_gives_what_is_written_or_the_default():
    case = Case.load("barcelona")
    assert ("cost.interest" in case, case["cost.interest"], case["towers.from"]) == (False, 0.05, "plant")
    case["towers.columns"] = {"min": 2, "max": 40}
    assert case["towers.columns.max"] == 40
    del case["towers.columns"]
    assert case["towers.columns"] is None


def test_units_go_into_the_line_and_out_of_it_and_a_copy_stands_alone():
    case = Case.load("barcelona")
    other = case.copy()
    other.add("pumps", "pump", after="towers", head="40 m")
    assert (other["pumps.from"], other["tap.from"], case["tap.from"]) == ("towers", "pumps", "towers")
    other.rename("pumps", "lift")
    other.remove("lift")
    assert other == case and Case.from_text(other.text) == case


def test_a_setting_that_every_season_sets_is_changed_by_its_season():
    case = Case.load("strip_or_prevent")
    assert "seasons.cool.river.temperature" in refusal(case.__setitem__, "river.temperature", "9 degC")
    case["seasons.cool.river.temperature"] = "9 degC"
    case["seasons.cool.days"] = 100
    case["works.strip.4.depth"] = 3
    again = Case.from_text(case.text)
    assert again["seasons.periods.cool"] == {"days": 100, "river.temperature": "9 degC"}
    assert (again["works.strip.4.depth"], again["works.both.4.depth"]) == ("3 m", "14 ft")


def test_a_case_a_flowsheet_and_a_saved_file_give_one_answer(tmp_path):
    case = built(Case(population=900), **TOWER)
    case.save(tmp_path / "built.yaml")
    flowsheet = built(desorb.Flowsheet(population=900), **TOWER)
    first, *others = (tap(desorb.run(each)) for each in (case, flowsheet, tmp_path / "built.yaml"))
    assert others == [first, first] and Case.load(flowsheet) == case
    assert "tower (packed_column)" in repr(flowsheet) and "tower (packed_column)" in repr(case)


@pytest.mark.parametrize("plant", [Case, desorb.Flowsheet])
def test_a_unit_that_is_passed_brings_its_settings(plant):
    column = PackedColumn(["chloroform"], **TOWER)
    column.air_to_water.fix(45)
    tower = desorb.run(built(plant(), column, diameter=2.5))["units"]["tower"]
    assert [tower[key] for key in ("columns", "height_m", "air_to_water", "diameter_m")] == [2, 9, 45, 2.5]
    own = PackedColumn(Species.of(["chloroform"], {"chloroform": {"henry": 0.3}}), **TOWER)
    assert "`compounds`" in refusal(built, plant(), own)


@pytest.mark.parametrize("plant", [Case, desorb.Flowsheet])
def test_every_job_takes_it(plant):
    case = built(plant(), **TOWER)
    assert desorb.check(case).status == "solved"
    assert len(desorb.study(case, {"tower.height [m]": [3, 4]}, workers=1)) == 2
    measured = {"measured.tap.TTHM [ug/L]": [5.0]}
    assert desorb.fit(case, measured, "tower.kla_factor")["comparison"][0]["predicted_ug_per_L"] == pytest.approx(5)


def test_a_case_saved_elsewhere_still_finds_its_files(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "year.csv").write_text("period,plant.temperature [degC]\nwinter,5\nsummer,25\n")
    Case.load("barcelona").save(tmp_path / "first.yaml")
    case = Case.load(tmp_path / "first.yaml")
    case["seasons.file"] = "year.csv"
    case.save(tmp_path / "out" / "second.yaml")
    assert Case.load(tmp_path / "out" / "second.yaml")["seasons.file"] == "../year.csv"


def test_its_diagram_keeps_a_name_as_text():
    case = Case()
    case.add("<b>&well", "feed", flow=1)
    assert "<b>&well" in ElementTree.fromstring(case._repr_svg_()).itertext()


def test_what_was_removed_stays_removed_in_a_copy_and_a_saved_file(tmp_path):
    case = desorb.Case.load("barcelona")
    case.add("more", "tray_stripper", after="towers", trays=3)
    case.remove("more")
    del case["population"]
    case.copy().save(tmp_path / "saved.yaml")
    saved = desorb.Case.load(tmp_path / "saved.yaml")
    assert saved == case and "population" not in saved and "more" not in saved.units
