"""A result's data as tables for programs: under its own keys, in its own units, whatever the report's wording."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from desorb.core.trees import Tree, dotted

if TYPE_CHECKING:
    import pandas as pd

_NOT_TABLES = ("case", "design", "as_printed", "mass_balance")
_WATERS = ("inlet", "inlets", "outlet", "outlets")


def _frame(rows: list[Tree], index: list[str] | None = None) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.DataFrame([dotted(row) for row in rows])
    frame = frame.astype(dict.fromkeys(frame.columns[frame.isna().all()], float))
    return frame.set_index(index) if index and rows else frame


def _streams(units: Mapping[str, Tree]) -> Iterator[Tree]:
    for name, unit in units.items():
        outlets = unit.get("outlets") or {"outlet": unit.get("outlet")}
        yield from ({"unit": name, "port": port, **water} for port, water in outlets.items() if water)


def _of_a_plant(record: Mapping[str, Any]) -> "dict[str, pd.DataFrame]":
    units = record["units"]
    without_waters = [
        {key: value for key, value in unit.items() if key not in _WATERS} | {"unit": name}
        for name, unit in units.items()
    ]
    found = {"units": _frame(without_waters, ["unit"]), "streams": _frame(list(_streams(units)), ["unit", "port"])}
    for key in ("capital_items", "operating_items", "estimate"):
        amounts = record["cost"].get(key) or {}
        found[key] = _frame([{"item": item, "amount": amount} for item, amount in amounts.items()], ["item"])
    if seasons := record.get("seasons"):
        found["periods"] = _frame(seasons["periods"], ["name"])
    return found


def frames(record: Mapping[str, Any]) -> "dict[str, pd.DataFrame]":
    found = {}
    for key, value in record.items():
        if key in _NOT_TABLES or not value or isinstance(value, str | int | float):
            continue
        if not isinstance(value, Mapping):
            if all(isinstance(row, Mapping) for row in value):
                found[key] = _frame([dict(row) for row in value])
        elif all(isinstance(row, Mapping) for row in value.values()):
            found[key] = _frame([{**row, "name": name} for name, row in value.items()], ["name"])
    if record["kind"] == "run" and record["units"]:
        found |= _of_a_plant(record)
    return found
