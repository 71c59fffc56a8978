"""What a design's verdict adds when its feed comes from a laboratory's table."""

import desorb
from tests.helpers import caveats, found, line

TABLE = """date,site,chloroform [ug/L],BDCM [ug/L],DBCM [ug/L],bromoform [ug/L],vinyl chloride [ug/L]
2025-01-15,A,40,9,3,1,<0.5
"""


def run(folder, regulation, **top):
    (folder / "lab.csv").write_text(TABLE)
    raw = line(feed={"solutes": None, "samples": str(folder / "lab.csv")}, limits=regulation, **top)
    return desorb.run(raw)


def test_a_non_detect_is_held_against_the_cases_own_law(tmp_path):
    # Vinyl chloride: 2 ug/L in the US, and 0.3 in the WHO's guideline.
    assert "non_detects_over_limit" in caveats(run(tmp_path, "WHO")) - caveats(run(tmp_path, "US"))


def test_a_result_that_every_season_replaces_is_named(tmp_path):
    wet = {"feed.solutes.chloroform": "20 ug/L"}
    always = run(tmp_path, "US", seasons={"periods": {"wet": wet, "dry": wet}})
    at_times = run(tmp_path, "US", seasons={"periods": {"wet": wet, "dry": {"feed.pH": 8}}})
    assert found(always, "samples_overruled", solutes="chloroform") and not found(at_times, "samples_overruled")
