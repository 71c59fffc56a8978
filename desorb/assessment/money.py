"""Currencies as Pyomo units."""

import re
from importlib.util import find_spec

from pyomo.core.base.units_container import units

from desorb.core.algebra import Value


def currency_unit(currency: str, year: int) -> Value:
    """`USD_2023` and its like. Those that IDAES defines are IDAES's own, which convert from year to year."""
    letters = re.sub("[^A-Z]", "", currency.upper()) or "money"
    name = f"{letters}_{year}"
    if find_spec("idaes"):
        from idaes.core.base.costing_base import register_idaes_currency_units

        register_idaes_currency_units()
    if name not in units.pint_registry:
        units.load_definitions_from_strings([f"{name} = [{name}]"])
    return getattr(units, name)
