"""The files that a case names."""

import pytest

import desorb
from desorb.blocks.registry import register
from desorb.units.feed import Feed
from tests.helpers import line


def test_a_source_with_an_underscore_in_its_type_takes_its_solutes_from_samples(registry, tmp_path):
    @register
    class WellField(Feed):
        """Several wells."""

        kind = "well_field"

    table = tmp_path / "lab.csv"
    table.write_text(
        "Site,Date,Chloroform (ug/L),BDCM (ug/L),DBCM (ug/L),Bromoform (ug/L)\nwell,2024-02-15,40,9,4,1\n",
        encoding="utf-8",
    )
    result = desorb.run(line(feed={"type": "well_field", "solutes": None, "samples": str(table)}))
    assert result["units"]["feed"]["outlet"]["solutes_ug_per_L"]["chloroform"] == pytest.approx(40)
