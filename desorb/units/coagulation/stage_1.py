"""The removal of TOC that the Stage 1 Disinfectants and Disinfection Byproducts Rule asks for (40 CFR 141.135)."""

_LOW_TOC = 2.0  # mg/L
_LOW_SUVA = 2.0  # L/mg/m
_ALKALINITIES = (60.0, 120.0)  # mg/L as CaCO3
_REMOVALS = ((4.0, (0.35, 0.25, 0.15)), (8.0, (0.45, 0.35, 0.25)), (float("inf"), (0.50, 0.40, 0.30)))
_ROUNDING = 1 + 1e-9  # of a figure that was given right on a boundary


def required_removal(toc: float, alkalinity: float) -> float:
    """Step 1, from the source water's mg/L.

    >>> required_removal(4.0, 60.0), required_removal(4.1, 61.0), required_removal(1.9, 30.0)
    (0.35, 0.35, 0.0)
    """
    if toc <= _LOW_TOC * _ROUNDING:
        return 0.0
    removals = next(row for most, row in _REMOVALS if toc <= most * _ROUNDING)
    return removals[sum(1 for edge in _ALKALINITIES if alkalinity > edge * _ROUNDING)]


def is_exempt(toc: float, uv254: float) -> bool:
    """Whether source or treated water meets one of the rule's alternative criteria."""
    return bool(toc < _LOW_TOC or 100 * uv254 <= _LOW_SUVA * toc * _ROUNDING)
