import re
import subprocess
import sys

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyomo.environ import units

import desorb
from desorb import CaseError
from desorb.core import dimensions as dim
from desorb.core.numerals import decimal_mark
from desorb.core.quantities import conversion, is_unit, pyomo_unit, read_quantity
from desorb.core.unit_table import NAMES, UNITS
from tests.helpers import ROOT, refusal

PINT = units.pint_registry
DIMENSIONS = [each for each in vars(dim).values() if isinstance(each, dim.Dimension)]
BASES = ("m", "kg", "s", "mol", "rad")
GALLON = 231 * 0.0254**3
# Pint knows these spellings as something else, such as megagauss, milliday and centifermi.
OTHER_MEANINGS = {"MG", "Mgal", "cfm", "y", "mcg"}


def test_every_spelling_has_the_size_that_pint_gives_it():
    for spelling, name in NAMES.items():
        size = UNITS[name][0]
        in_si = "*".join(f"{base}**{power}" for base, power in zip(BASES, size.powers, strict=True))
        assert PINT.Quantity(1, name).to(in_si).magnitude == pytest.approx(float(size.factor), rel=1e-12), name
        ours = " ".join(f"{base}{power}" for base, power in zip(BASES, size.powers, strict=True) if power)
        assert conversion(spelling, dim.Dimension("", ours, ""))[0] == pytest.approx(float(size.factor)), spelling
        try:
            theirs = PINT.Quantity(1, spelling)
        except (pint.UndefinedUnitError, ValueError):
            continue
        assert spelling in OTHER_MEANINGS or theirs.to(name).magnitude == pytest.approx(1), spelling


@pytest.mark.parametrize(
    ("spellings", "ug_per_litre"),
    [
        ("UG/ML; ug/ml; Ug/Ml; mcg/mL; MG/L; Mg/L; g/m3; G/M3; PPM; parts per million; Milligrams Per Liter", 1e3),
        ("NG/ML; ug/l; µG/L; PPB; mg/m3; MG/M3; µg/dm³; µg·L⁻¹; ug/L as CaCO3; UG/L (AS N); ug CaCO3/L", 1),
        ("microgram per litre; MICROGRAMS PER LITER; micrograms/litres; milligrams per cubic metre", 1),
        ("MG/ML; mg/ML; g/L", 1e6),
        ("NG/L; pg/mL; parts per trillion", 1e-3),
        ("kg/ML; mg(Cl2)/L", 1e3),
        ("lb/MG", 0.45359237e9 / (1e9 * GALLON)),
    ],
)
def test_concentrations_in_any_letter_case(spellings, ug_per_litre):
    for unit in spellings.split("; "):
        assert is_unit(unit) and read_quantity(f"1 {unit}", dim.CONCENTRATION) == pytest.approx(ug_per_litre), unit


@pytest.mark.parametrize(
    ("spellings", "m3_per_second"),
    [
        ("ML/d; ML/D; Ml/d; ML/DAY; mld; megalitres per day; million litres per day", 1e3 / 86400),
        ("mL/min; ml/min; mL/MIN", 1e-6 / 60),
        ("mL/d", 1e-6 / 86400),
        ("MG/D; mg/d; Mgd; MGAL/D; million gallons per day", 1e6 * GALLON / 86400),
        ("M3/H; cubic metres per hour", 1 / 3600),
    ],
)
def test_flows_in_any_letter_case(spellings, m3_per_second):
    for unit in spellings.split("; "):
        assert read_quantity(f"1 {unit}", dim.FLOW) == pytest.approx(m3_per_second, rel=1e-9, abs=0), unit


@pytest.mark.parametrize(
    ("unit", "dimension"),
    [
        *((unit, dim.FLOW) for unit in ("ml/d", "ML/MIN", "Ml/min", "ML/H")),
        *((unit, dim.CONCENTRATION) for unit in ("ppt", "PPT", "G/ML")),
        ("Mg/yr", dim.MASS_RATE),
    ],
)
def test_a_spelling_with_two_meanings_is_refused_with_ones_that_work(unit, dimension):
    _, *offered = re.findall("'(.*?)'", refusal(conversion, unit, dimension))
    assert offered and len({conversion(each, dimension) for each in offered}) == len(offered)


@pytest.mark.parametrize("unit", ["ug/MG", "MG/MG", "ppmv", "ug/100mL", "mg/Nm3"])
def test_what_is_no_concentration_in_water(unit):
    assert "ug/L" in refusal(conversion, unit, dim.CONCENTRATION)


def test_temperature_scales_are_units():
    assert all(map(is_unit, ("F", "C", "deg F", "DEG. C", "degrees Celsius")))
    assert not any(map(is_unit, ("A", "THM", "per", "total")))
    assert read_quantity("50 deg. F", dim.TEMPERATURE) == pytest.approx(283.15)


def test_powers_of_ten():
    written = {"10⁴": 1e4, "2×10⁻³": 2e-3, "2 x 10^3": 2e3, "1.5·10³": 1500, "1,5 × 10³": 1500, "-10^-2": -0.01}
    assert {text: read_quantity(f"{text} m", dim.LENGTH) for text in written} == written
    assert decimal_mark("1,5×10^3") == ","
    for text in ("12.5¹", "110⁴", "2.10³", "10^4.1", "2 x 10", "10^999"):
        assert "Write it like" in refusal(read_quantity, f"{text} m", dim.LENGTH)
    feed = desorb.run(ROOT / "tests/data/cases/superscript_flow.yaml")["units"]["well"]
    assert feed["flow_m3_per_s"] * 86400 == pytest.approx(10_000)


@st.composite
def mistyped(draw):
    unit = draw(st.sampled_from(["ppmv", "ug/L", "m3/h", "ML/d", "gpm", "degC", "kPa", "ug/m3", "min", "Pa/m"]))
    place = draw(st.integers(0, len(unit)))
    return unit[:place] + draw(st.text("abglmpuL3/", max_size=2)) + unit[place + draw(st.integers(0, 1)) :]


@settings(derandomize=True, deadline=None, max_examples=150)
@given(mistyped())
@pytest.mark.slow
def test_a_hint_never_leads_to_a_second_refusal(unit):
    for dimension in DIMENSIONS:
        try:
            conversion(unit, dimension)
        except CaseError as error:
            for hint in re.findall(r"(?:Did you mean|Write| or) '(.*?)'", str(error)):
                conversion(hint, dimension)
            for example in re.findall(r"Write it like (.*)\.$", str(error)):
                read_quantity(example, dimension)


def test_pyomo_gets_its_own_units():
    assert str(pyomo_unit(dim.FLOW)) == "m**3/s" and pyomo_unit(dim.PURE) is None
    assert units.convert_value(1, pyomo_unit(dim.CONCENTRATION), units.kg / units.m**3) == pytest.approx(1e-6)


def test_reading_tables_and_units_imports_nothing_heavy():
    program = """
import sys, desorb.properties.compounds, desorb.properties.regulations, desorb.tables.dates, desorb.tables.grids
from desorb.core import algebra, dimensions, quantities
quantities.read_quantity("1 MG/L", dimensions.CONCENTRATION), algebra.exp(1.0)
print(*{"pyomo", "pint", "scipy", "pandas", "casadi", "numpy", "openpyxl"} & sys.modules.keys())
"""
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split() == []
