"""How far a cost can be trusted: its range, and the items that no sourced curve covers."""

from collections.abc import Iterator, Mapping

from desorb.blocks.equipped import Equipment
from desorb.core.fields import Settings
from desorb.core.numerals import significant
from desorb.core.trees import Tree
from desorb.pricing.equipment import KINDS, is_by_curve
from desorb.pricing.prices import ASSUMED, PRICES

# The true capital over desorb's, at the lowest and highest of the plants in docs/validation.md that were
# left out of the fit. For six_tenths it is the 30% that Canosa & Marti state.
CAPITAL_RANGE = {"equipment": (0.42, 2.11), "six_tenths": (0.7, 1.3)}
OVERLOADED = "over what this was sized and priced for"
_MUCH_ASSUMED = 0.25  # of the capital


def _outside_curve(name: str, item: Equipment, sizes: Mapping[str, float]) -> Iterator[str]:
    for covered in KINDS[item.kind].covers:
        size = covered.size(sizes)
        low, high = covered.ends
        if size is not None and not low * (1 - 1e-4) <= size <= high * (1 + 1e-4):
            end = (
                f"{'starts' if size < low else 'ends'} at {significant(low if size < low else high, 4)} {covered.unit}"
            )
            amount = f"{significant(size, 4)} {covered.unit}".strip()
            yield f"{name}: the {covered.what} is {amount}, outside the range of the price curve, which {end.strip()}."


def _overloaded(name: str, now: Mapping[str, float], held: Mapping[str, float]) -> Iterator[str]:
    for key in ("flow", "air_flow"):
        if key in held and now[key] > 1.001 * held[key]:
            share = now[key] / held[key] - 1
            yield f"{name}: the {key.replace('_', ' ')} is {share:.0%} {OVERLOADED}."


def price_warnings(items: Mapping[str, Equipment], values: Tree, settings: Settings) -> Iterator[str]:
    prices = values["capital_items"]
    assumed = dict[str, float]()
    for name, item in items.items():
        if not prices.get(name):
            continue
        now = {key: size for key, size in values["sizes"][name].items() if key != "count"}
        held = settings.get("held_sizes", {}).get(name, {})
        if item.kind in ("pump", "column_fan", "fan", "blower"):
            yield from _overloaded(name, now, held)
        has_curve = is_by_curve(item.kind, settings["prices"])
        if has_curve or not KINDS[item.kind].curve:
            yield from _outside_curve(name, item, now | held)
        if (
            not has_curve
            and item.kind in PRICES
            and PRICES[item.kind].source == ASSUMED
            and item.kind not in settings["own_prices"]
        ):
            assumed[item.kind] = assumed.get(item.kind, 0.0) + prices[name]
    share = sum(assumed.values()) / sum(prices.values()) if assumed else 0
    if share > _MUCH_ASSUMED:
        keys = ", ".join(f"`{kind}`" for kind in assumed)
        yield f"{share:.0%} of the capital rests on assumed prices. Give your own for {keys} under `cost.prices`."
