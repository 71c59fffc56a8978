"""How far a cost can be trusted: its range, and the items that no sourced curve covers."""

from collections.abc import Iterator, Mapping

from desorb.assessment.estimate import Scope
from desorb.blocks.equipped import Equipment
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.trees import Tree
from desorb.diagnostics.code import Code, quantity
from desorb.pricing.equipment import KINDS, is_by_curve
from desorb.pricing.item_names import item_name
from desorb.pricing.prices import ASSUMED, PRICES

# The true capital over desorb's, at the lowest and highest of the plants in docs/validation.md that were
# left out of the fit. For six_tenths it is the 30% that Canosa & Marti state.
CAPITAL_RANGE = {"equipment": (0.42, 2.11), "six_tenths": (0.7, 1.3)}
_OUTSIDE_CURVE = "cost: {item}: the {what} is {size:4}, outside the range of the price curve, which "
BELOW_PRICE_CURVE = Code("below_price_curve", "warning", _OUTSIDE_CURVE + "starts at {end:4}.")
ABOVE_PRICE_CURVE = Code("above_price_curve", "warning", _OUTSIDE_CURVE + "ends at {end:4}.")
MACHINE_OVERLOADED = Code(
    "machine_overloaded", "warning", "cost: {item}: the {what} is {share:.0%} over what this was sized and priced for."
)
PRICES_ASSUMED = Code(
    "prices_assumed",
    "warning",
    "cost: {share:.0%} of the capital rests on assumed prices. Give your own for {keys} under `cost.prices`.",
)
PRICE_DOUBTED = Code(
    "price_doubted",
    "warning",
    "cost: {item}: its curve gives many times the price of like equipment, and may be too high. Get a quote, and scale "
    "it with `cost.factors.{kind}`.",
)
ALLOWANCES_NOT_COVERED = Code(
    "allowances_not_covered",
    "note",
    "The site work holds only {share:.0%} of the usual wiring, engineering and contingency, so those lines are low. "
    "The rest is taken to lie in the installed prices.",
)
_MUCH_ASSUMED = 0.25  # of the capital


def _outside_curve(name: str, item: Equipment, sizes: Mapping[str, float]) -> Iterator[Diagnostic]:
    for covered in KINDS[item.kind].covers:
        size = covered.size(sizes)
        if size is None:
            continue
        low, high = covered.ends
        if size < low * (1 - 1e-4):
            code = BELOW_PRICE_CURVE
            end = low
        elif size > high * (1 + 1e-4):
            code = ABOVE_PRICE_CURVE
            end = high
        else:
            continue
        key = f"{item.kind} {covered.what}".replace(" ", "_")
        yield code(
            item=item_name(name),
            what=covered.what,
            size=quantity(size, covered.unit, key),
            end=quantity(end, covered.unit, key),
        )


def _overloaded(name: str, now: Mapping[str, float], held: Mapping[str, float]) -> Iterator[Diagnostic]:
    for key in ("flow", "air_flow"):
        if key in held and now[key] > 1.001 * held[key]:
            yield MACHINE_OVERLOADED(item=item_name(name), what=key.replace("_", " "), share=now[key] / held[key] - 1)


def _has_assumed_price(kind: str, settings: Settings) -> bool:
    return kind in PRICES and PRICES[kind].source == ASSUMED and kind not in settings["own_prices"]


def diagnose_prices(
    items: Mapping[str, Equipment], scope: Scope, values: Tree, settings: Settings
) -> Iterator[Diagnostic]:
    prices = values["installed"]
    covered = scope.share_covered(prices, settings["estimate"])
    if covered < 1:
        yield ALLOWANCES_NOT_COVERED(share=covered)
    assumed = dict[str, float]()
    for name, item in items.items():
        if not prices.get(name):
            continue
        now = {key: size for key, size in values["sizes"][name].items() if key != "count"}
        held = settings.get("held_sizes", {}).get(name, {})
        if item.kind in ("pump", "column_fan", "fan", "blower"):
            yield from _overloaded(name, now, held)
        if KINDS[item.kind].is_doubted and settings["factors"][item.kind] == 1:
            yield PRICE_DOUBTED(item=item_name(name), kind=item.kind)
        has_curve = is_by_curve(item.kind, settings["prices"])
        if has_curve or not KINDS[item.kind].curve:
            yield from _outside_curve(name, item, now | held)
        if not has_curve and _has_assumed_price(item.kind, settings):
            assumed[item.kind] = assumed.get(item.kind, 0.0) + prices[name]
    if not assumed:
        return
    share = sum(assumed.values()) / sum(prices.values())
    if share > _MUCH_ASSUMED:
        yield PRICES_ASSUMED(share=share, keys=[f"`{kind}`" for kind in assumed])
