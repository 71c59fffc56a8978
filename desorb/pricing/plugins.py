"""How a plug-in prices what its units use up and what they are built of."""

from desorb.core.fields import Number
from desorb.pricing.equipment import FACTOR_FIELDS, KINDS, OTHER_INSTALLATION, Kind, Scaled, covered_size, factor_field
from desorb.pricing.prices import ASSUMED, KILOGRAM, PRICE_FIELDS, PRICE_YEAR, PRICES, Price, cost_index

_BUILT_IN = frozenset({*PRICES, *KINDS})


def _add_price(name: str, price: Price) -> None:
    if name in _BUILT_IN:
        raise ValueError(f"desorb prices '{name}' already; choose another name")
    if price.year not in cost_index():
        raise ValueError(f"the cost index covers {min(cost_index())} to {max(cost_index())}, not {price.year}")
    if price.dollars is None or not price.dollars >= 0:
        raise ValueError(f"the price of '{name}' must be zero or more, not {price.dollars}")
    PRICES[name] = price
    PRICE_FIELDS[name] = Number(doc=price.doc, least=0)


def register_consumable(name: str, dollars: float, *, source: str = ASSUMED, year: int = PRICE_YEAR) -> None:
    """Price what a unit puts in `consumption[name]`, in kg/s. A case replaces the price with `cost.prices.NAME`.

    Args:
        name: The consumable.
        dollars: US dollars for each kg.
        source: Of the price.
        year: Of the price.
    """
    _add_price(name, Price(dollars, "For {}.", source, year, KILOGRAM))


def register_equipment(
    kind: str,
    dollars: float,
    *,
    size: str,
    reference: float = 1.0,
    exponent: float = 0.6,
    holds_for: tuple[float, float] | None = None,
    installation: float = OTHER_INSTALLATION,
    is_attended: bool = True,
    source: str = ASSUMED,
    year: int = PRICE_YEAR,
) -> None:
    """Price what a unit builds with `install(label, kind, SIZE=...)`.

    One item costs `dollars * (SIZE / reference) ** exponent` US dollars of `year`, times `installation`. A size outside
    `holds_for` is warned of. A case replaces `dollars` with `cost.prices.KIND`. One that `is_attended` takes an
    operator's time.

    Args:
        kind: The item's name.
        dollars: US dollars for one of the reference size.
        size: The keyword of `install` that it is priced by.
        reference: That size, in SI.
        exponent: The power of the size.
        holds_for: The range of sizes, outside which a result warns.
        installation: Installed cost over the price.
        is_attended: Whether it counts towards labour.
        source: Of the price.
        year: Of the price.
    """
    doc = f"One whose {size} is {reference:g} in SI units; others by the {exponent:g} power."
    _add_price(kind, Price(dollars, doc, source, year))
    covers = (covered_size(size, holds_for),) if holds_for else ()
    KINDS[kind] = Kind(
        installation, source=source, covers=covers, scaled=Scaled(size, reference, exponent), is_attended=is_attended
    )
    FACTOR_FIELDS[kind] = factor_field(kind)
