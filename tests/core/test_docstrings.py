import inspect
import pydoc
import re
from importlib.resources import files

import pytest

from desorb.blocks.registry import UNIT_TYPES
from desorb.units import Unit
from validation.api_reference import methods_of, parameters_of, public_names

BUILT_IN = [named for _, _, named in public_names() if named in UNIT_TYPES.values()]


def test_every_public_name_documents_each_of_its_parameters():
    for _, name, named in public_names():
        for title, each in [] if named in BUILT_IN else [(name, named), *methods_of(name, named)]:
            assert each.__doc__, title
            described = re.findall(r"(?m)^ {4}(\w+): ", inspect.getdoc(each).partition("Args:")[2])
            assert described == [parameter.name for parameter in parameters_of(each)], title


@pytest.mark.parametrize("unit", BUILT_IN, ids=lambda unit: unit.kind)
def test_help_on_a_unit_is_short_and_lists_its_settings_ports_and_equations(unit):
    text = pydoc.render_doc(unit, renderer=pydoc.plaintext)
    assert all(f"  {key}: " in text for key in unit.fields.keys() - {"optional"})
    assert "Ports:" in text and unit.governing_equations[0] in text
    assert len(text.splitlines()) < 160 and "discharge" in dir(Unit)


def test_the_package_says_that_it_is_typed():
    assert files("desorb").joinpath("py.typed").is_file()
