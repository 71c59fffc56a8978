import re

import pytest
from chemicals import Tb, identifiers
from chemicals.elements import simple_formula_parser

import desorb
from desorb.core.errors import spelling
from desorb.properties.compounds import catalogue
from desorb.properties.data_files import table
from desorb.properties.names import aliases, known_name
from desorb.properties.regulations import REGULATIONS
from tests.helpers import line, tap

# 40 CFR 141.61(a)
REGULATED = {
    "Vinyl chloride": "75-01-4",
    "Benzene": "71-43-2",
    "Carbon tetrachloride": "56-23-5",
    "1,2-Dichloroethane": "107-06-2",
    "Trichloroethylene": "79-01-6",
    "para-Dichlorobenzene": "106-46-7",
    "1,1-Dichloroethylene": "75-35-4",
    "1,1,1-Trichloroethane": "71-55-6",
    "cis-1,2-Dichloroethylene": "156-59-2",
    "1,2-Dichloropropane": "78-87-5",
    "Ethylbenzene": "100-41-4",
    "Monochlorobenzene": "108-90-7",
    "o-Dichlorobenzene": "95-50-1",
    "Styrene": "100-42-5",
    "Tetrachloroethylene": "127-18-4",
    "Toluene": "108-88-3",
    "trans-1,2-Dichloroethylene": "156-60-5",
    "Xylenes (total)": "1330-20-7",
    "Dichloromethane": "75-09-2",
    "1,2,4-Trichlorobenzene": "120-82-1",
    "1,1,2-Trichloroethane": "79-00-5",
}
OTHERS = {"Methylene chloride": "75-09-2", "1,2,3-TCP": "96-18-4", "Naphthalene": "91-20-3", "EDB": "106-93-4"}
PURE = [row for row in table("compounds") if row["name"] != "xylenes (total)"]
LE_BAS = {"C": 14.8, "H": 3.7, "Cl": 24.6, "Br": 27.0}  # cm3/mol; an aromatic ring takes off 15


@pytest.mark.parametrize(("written", "number"), (REGULATED | OTHERS).items())
def test_a_regulated_compound_is_known_by_name_and_number(written, number):
    assert known_name(written) in catalogue()
    assert known_name(written) == known_name(number)


def test_no_two_solutes_share_a_spelling():
    owners = {}
    for name, listed in aliases().items():
        for alias in listed:
            owners.setdefault(spelling(alias), set()).add(name)
    assert {spelt: names for spelt, names in owners.items() if len(names) > 1} == {}
    assert len(catalogue()) == len(table("compounds"))


@pytest.mark.parametrize("row", PURE, ids=lambda row: row["name"])
@pytest.mark.slow
def test_a_row_describes_the_chemical_with_its_cas_number(row):
    number, *others = row["aliases"].split(";")
    chemical = identifiers.search_chemical(number)
    assert float(row["molar_mass"]) == pytest.approx(chemical.MW, abs=0.01)
    assert float(row["boiling_point"]) == pytest.approx(Tb(number), abs=1.5)
    for name in (row["name"], *others):
        if re.search(r"(an|en)e$", name) and not re.match("[mp],", name):  # systematic names of one isomer
            assert identifiers.CAS_from_any(name) == number, name
    atoms = simple_formula_parser(chemical.formula)
    if atoms.keys() <= LE_BAS.keys():
        volume = sum(LE_BAS[atom] * count for atom, count in atoms.items()) - 15 * {10: 2}.get(
            atoms["C"], atoms["C"] > 5
        )
        assert float(row["molar_volume"]) == pytest.approx(volume, abs=0.05)


def test_a_laboratorys_m_p_xylene_counts_towards_total_xylenes():
    solutes = tap(desorb.run(line(feed={"solutes": {"m+p-Xylene": "30 ug/L", "o-Xylene": "10 ug/L"}})))
    (total,) = (rule for rule in REGULATIONS["US"].rules if rule.name == "xylenes (total)")
    assert len(solutes.keys() - {"TTHM"}) == 2
    assert total.measure(solutes) == pytest.approx(sum(solutes.values()))
