"""Values from other libraries as a case file would hold them. Neither Pint nor NumPy is imported for this."""

from typing import Any

from desorb.core.unit_table import NAMES

_OF_PINT = {
    "degree_Celsius": "degC", "degree_Fahrenheit": "degF", "kelvin": "K", "percent": "%", "ppm": "ppm", "ppb": "ppb",
}  # fmt: skip
_SHORTEST = {name: spelling for spelling, name in reversed(NAMES.items())}


def is_quantity(raw: object) -> bool:
    """One of Pint's, from any registry."""
    return hasattr(raw, "magnitude") and hasattr(raw, "unit_items")


def _unit_of(quantity: Any) -> str | None:
    """None if desorb does not know one of its factors."""
    factors = dict(quantity.unit_items())
    if list(factors.values()) == [1] and (alone := _OF_PINT.get(next(iter(factors)))):
        return alone
    above: list[str] = []
    below: list[str] = []
    for name, power in factors.items():
        if name not in _SHORTEST or power != round(power):
            return None
        side = above if power > 0 else below
        side.append(_SHORTEST[name] + (f"{abs(power):g}" if abs(power) > 1 else ""))
    if not below:
        return " ".join(above)
    return "/".join([" ".join(above) or "1", *below])


def _as_text(quantity: Any) -> Any:
    if getattr(quantity.magnitude, "ndim", 0):
        return list(map(_as_text, quantity))
    unit = _unit_of(quantity)
    if unit is None or (quantity.dimensionless and "/" in unit):
        quantity = quantity.to_base_units()
        unit = _unit_of(quantity)
    if unit is None:
        unit = str(quantity.units)
    number = float(quantity.magnitude)
    if not unit:
        return number
    return f"{number!r}".removesuffix(".0") + f" {unit}"


def native(raw: Any) -> Any:
    """A Pint quantity as text, NumPy's numbers and arrays as Python's, and anything else as it is."""
    if is_quantity(raw):
        return _as_text(raw)
    if hasattr(raw, "tolist"):
        return raw.tolist()
    return raw
