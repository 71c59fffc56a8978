"""Every way to write a compound names that compound, in a case and in a laboratory's table."""

import itertools
import re

import pytest
from chemicals import identifiers

import desorb
from desorb.monitoring.analytes import analyte
from desorb.properties.names import SOLVENTS, TOTAL_CHLORINE, solute_name, spellings
from tests.helpers import line, tap


@pytest.mark.parametrize("name", spellings())
def test_every_spelling_names_its_own_compound_in_both(name):
    for written in spellings()[name]:
        for form in (written, written.upper(), written.lower()):
            assert analyte(form)[0] == name, form
            assert name in (SOLVENTS, TOTAL_CHLORINE) or solute_name(form) == name, form


@pytest.mark.parametrize(
    ("name", "halogens"),
    [
        ("chloroform", ["Cl3"]),
        ("bromodichloromethane", ["Br", "Cl2"]),
        ("dibromochloromethane", ["Br2", "Cl"]),
        ("bromoform", ["Br3"]),
    ],
)
def test_a_formula_is_read_by_its_atoms_in_any_order(name, halogens):
    for atoms in itertools.permutations(["C", "H", *halogens]):
        formula = "".join(atoms)
        assert analyte(formula)[0] == analyte(formula.translate(str.maketrans("23", "₂₃")))[0] == name, formula


@pytest.mark.parametrize("formula", ["CH2BrCl", "CH2Br2", "CBrCl3", "C2H4Cl2", "CH3Cl", "C3HCl2", "C4Cl2"])
def test_another_formula_with_the_same_letters_and_digits_is_unknown(formula):
    assert analyte(formula)[0] is None


@pytest.mark.slow
def test_each_cas_number_and_formula_is_that_of_its_compound_in_an_independent_database():
    checked = 0
    for name, ways in spellings().items():
        numbers = [way for way in ways if re.fullmatch(r"\d+-\d\d-\d", way)]
        if numbers and name not in ("xylenes (total)", "radon"):
            chemical = identifiers.search_chemical(numbers[0])
            full_name = {"EDB": "ethylene dibromide", "DBCP": "1,2-dibromo-3-chloropropane"}.get(name, name)
            assert identifiers.CAS_from_any("diisopropyl ether" if name == "DIPE" else full_name) == chemical.CASs
            assert analyte(chemical.formula)[0] in (name, None), name
            checked += 1
    assert checked > 40


def test_a_cases_own_compound_keeps_a_name_that_laboratories_use_for_another():
    own = {"henry": 0.01, "liquid_diffusivity": "9e-10 m2/s", "gas_diffusivity": "9e-6 m2/s"}
    raw = line(feed={"solutes": {"EDC": "10 ug/L"}})
    assert "1,2-dichloroethane" in tap(desorb.run(raw))
    assert "EDC" in tap(desorb.run(raw | {"compounds": {"EDC": own}}))
