import pandas as pd
import pytest

import desorb
from desorb.properties.names import aliases, solute_name, suggest_compound
from tests.helpers import TOWER, line, refusal

OTHER_CHEMICALS = (
    "1,3-dichlorobenzene;m-dichlorobenzene;dichlorobenzene;1,2,3-trichlorobenzene;1,1,1,2-tetrachloroethane;"
    "bromomethane;chloromethane;dibromomethane;bromochloromethane;chloroethane;dichloroethane;trichloroethane;"
    "1,2-dichloroethene;1,3-dichloropropane;1,2-dichloropropene;1,2,3-trichloropropene;1,1-dibromoethane;"
    "bromate;bromine;chlorite;chloride;chlorate;dichloramine;methanol;ethane;ethylene chloride;ethyl tert-butyl ether;"
    "ethynylbenzene;benzyne;benzine;naphthacene;dioxin;1,3-dioxane;m,o-xylene;iodoform;ETBE;TBA;PCB;TCA;DOC;CH3Cl"
)


@pytest.mark.parametrize("written", OTHER_CHEMICALS.split(";"))
def test_another_chemical_is_not_taken_for_a_typo(written):
    message = refusal(solute_name, written)
    assert "unknown compound" in message and "Did you mean" not in message


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("chlorofrom", "chloroform"),
        ("cloroform", "chloroform"),
        ("benzen", "benzene"),
        ("Tolune", "toluene"),
        ("trichlorethylene", "trichloroethylene"),
        ("napthalene", "naphthalene"),
        ("vinyl cloride", "vinyl chloride"),
        ("methylene chlorride", "dichloromethane"),
        ("chloroethne", None),  # chloroethane as likely as vinyl chloride
        ("1,4-diclorobenzene", "1,4-dichlorobenzene"),
    ],
)
def test_a_typo_gets_help_if_it_has_one_reading(written, meant):
    assert suggest_compound(written, aliases(), "none") == (f"Did you mean '{meant}'?" if meant else "none")


def test_a_cases_own_compounds_follow_the_same_rule():
    assert "Did you mean 'acetone'" in refusal(solute_name, "actone", ["acetone"])
    assert "Did you mean" not in refusal(solute_name, "solvent B", ["solvent A"])


PLACES = {
    "feed": lambda name: desorb.run(line(feed={"solutes": {name: "1 ug/L"}})),
    "limits": lambda name: desorb.run(line(limits={name: "1 ug/L"})),
    "compounds": lambda name: desorb.run(line(compounds={name: {"henry": 0.1}})),
    "inlet air": lambda name: desorb.run(line(TOWER | {"inlet_air": {name: "1 ug/m3"}})),
    "scenario": lambda name: desorb.study(line(), pd.DataFrame({f"feed.solutes.{name} [ug/L]": [1]})),
    "measurement": lambda name: desorb.fit(
        line(), pd.DataFrame({f"measured.tap.{name} [ug/L]": [1, 2]}), "unit.kla_factor"
    ),
}


@pytest.mark.parametrize("place", PLACES)
def test_every_place_that_names_a_compound_follows_the_rule(place):
    assert "Did you mean 'chloroform'" in refusal(PLACES[place], "cloroform")
    assert "Did you mean" not in refusal(PLACES[place], "chloromethane")
