"""Costs, always with their range and their main items where the result holds them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import cast

from desorb.assessment.confidence import ALLOWANCES_NOT_COVERED
from desorb.core.numerals import significant
from desorb.core.results.run import CostResult, Designed
from desorb.pricing.item_names import item_name
from desorb.report import charts
from desorb.report.display import Display, joined, money
from desorb.report.document import Block, Notes, Table

_MAIN_ITEMS = 3
_MOST_DRAWN = 12
_NEVER_PRICED = "Not priced: land, taxes, pilot tests, and draining or strengthening an existing tank."
RANGE_NOTE = "Low and high span the errors found when desorb priced whole plants of known cost."


def with_range(amount: float, ends: Sequence[float] | None, currency: str) -> str:
    """`USD 586,000 (range 246,000 to 1.24 million)`"""
    if not ends or ends[0] == ends[1]:
        return money(amount, currency)
    low, high = (money(end, "").strip() for end in ends)
    return f"{money(amount, currency)} (range {low} to {high})"


def _dearest_first(items: Mapping[str, float]) -> dict[str, float]:
    named = {item_name(name): price for name, price in items.items() if price}
    return dict(sorted(named.items(), key=lambda item: -item[1]))


def main_items(items: Mapping[str, float]) -> str:
    """`site work (73%), pumps (9%) and packing (6%)`, with like items of several units together."""
    by_label: dict[str, float] = {}
    for name, price in _dearest_first(items).items():
        label = name.rpartition(": ")[2]
        by_label[label] = by_label.get(label, 0) + price
    dearest = list(_dearest_first(by_label).items())[:_MAIN_ITEMS]
    return joined(f"{label} ({price / sum(by_label.values()):.0%})" for label, price in dearest)


def sentences(cost: CostResult, per_life: float | None = None) -> str:
    currency = cost["currency"]
    if not cost["capital"]:
        if cost["operating"]:
            return f"It needs no capital, and costs {money(cost['operating'], currency)} a year to run."
        return "It needs no capital."
    capital = with_range(cost["capital"], cost.get("capital_range"), currency)
    annual = with_range(cost["annual"], cost.get("annual_range"), currency)
    words = f"It costs {capital} at {cost['year']} prices, mainly {main_items(cost['capital_items'])}. "
    if per_life:
        words += f"That is {_scaled_words(per_life, cost)} per life saved. "
    return f"{words}With running costs it comes to {annual} a year."


def _scaled(amount: float | None, whole: float, ends: Sequence[float] | None) -> list[float] | None:
    """The range of an amount that goes in proportion to a cost."""
    if amount and ends and whole:
        return [amount * end / whole for end in ends]
    return None


def _scaled_words(amount: float, cost: CostResult) -> str:
    return with_range(amount, _scaled(amount, cost["capital"], cost.get("capital_range")), cost["currency"])


def share_words(low: float, high: float) -> str:
    """A range as ratios to its estimate."""
    return f"{significant(low, 2)} to {significant(high, 2)} times"


def capital_table(cost: CostResult, brief: bool = False) -> Table:
    items = _dearest_first(cost["capital_items"])
    rows = [[name, price, 100 * price / cost["capital"]] for name, price in items.items()]
    return Table("Capital", ["item", f"cost [{cost['currency']}]", "share [%]"], rows, brief)


def _estimate(plant: Designed, display: Display) -> Iterator[Block]:
    cost = plant["cost"]
    if "estimate" not in cost or not cost["capital"]:
        return
    lines = cast(Mapping[str, float], cost["estimate"])
    rows = [[line.replace("_", " "), amount, 100 * amount / cost["capital"]] for line, amount in lines.items()]
    yield Table("The estimate", ["line", f"cost [{cost['currency']}]", "share [%]"], rows, brief=True)
    notes = list(map(display.wording.sentence, ALLOWANCES_NOT_COVERED.among(plant["diagnostics"])))
    yield Notes("", [*notes, _NEVER_PRICED], brief=True)


def _totals(plant: Designed) -> Table:
    cost = plant["cost"]
    risk = plant["risk"]
    currency = plant["cost"]["currency"]
    capital_ends = cost.get("capital_range")
    annual_ends = cost.get("annual_range")
    per_life = plant["capital_per_life_saved"]
    yearly_per_life = plant["annual_cost_per_life_saved"]
    has_risk = bool(risk["before"] or risk["after"])
    totals: list[tuple[str, float | None, str, Sequence[float] | None]] = [
        (f"capital ({cost['year']})", cost["capital"], currency, capital_ends),
        ("annual cost", cost["annual"], f"{currency}/year", annual_ends),
        ("energy", plant["energy_kWh_per_year"], "kWh/year", None),
    ]
    if has_risk:
        totals.append(("cancer risk before", risk["before"], "per lifetime", None))
        totals.append(("cancer risk after", risk["after"], "per lifetime", None))
    if risk.get("neighbour"):
        totals.append(("neighbour's cancer risk from the off-gas", risk["neighbour"], "per lifetime", None))
    if has_risk:
        totals.append(("lives saved", risk["lives_saved"], "", None))
    per_life_ends = _scaled(per_life, cost["capital"], capital_ends)
    yearly_per_life_ends = _scaled(yearly_per_life, cost["annual"], annual_ends)
    totals.append(("capital per life saved", per_life, currency, per_life_ends))
    totals.append(("annual cost per life saved", yearly_per_life, f"{currency}/year", yearly_per_life_ends))
    kept = [(name, value, unit, ends) for name, value, unit, ends in totals if value is not None]
    if not (capital_ends and cost["capital"]):
        return Table("Cost and risk", ["quantity", "value", "unit"], [row[:3] for row in kept], brief=True)
    rows = [[name, value, unit, *(ends or (None, None))] for name, value, unit, ends in kept]
    return Table("Cost and risk", ["quantity", "value", "unit", "low", "high"], rows, brief=True)


def _risk(plant: Designed) -> Iterator[Block]:
    risk = plant["risk"]
    parts = [
        (f"{name}, {moment}", by_pathway)
        for name, each in risk["before_by_solute"].items()
        for moment, by_pathway in (("before", each), ("after", risk["after_by_solute"][name]))
        if any(each.values())
    ]
    if parts:
        series = {pathway: [1e6 * each[pathway] for _, each in parts] for pathway in parts[0][1]}
        rows = [[name, *(1e6 * value for value in each.values()), 1e6 * sum(each.values())] for name, each in parts]
        headers = ["solute", *(f"{pathway} [per million]" for pathway in (*series, "all"))]
        yield Table("Risk by species and pathway", headers, rows)
        yield charts.bars(
            "Lifetime cancer risk", "cases per million people", [name for name, _ in parts], series, stacked=True
        )


def cost_and_risk(plant: Designed, display: Display) -> Iterator[Block]:
    cost = plant["cost"]
    risk = plant["risk"]
    notes = []
    if cost["capital"] and "capital_range" in cost and cost["model"] == "equipment":
        notes.append(RANGE_NOTE)
    if risk["before"] or risk["after"]:
        notes.append(risk["note"])
    if risk.get("neighbour"):
        notes.append("The neighbour's risk is a cautious screen, and is not taken off any lives saved.")
    yield _totals(plant)
    yield Notes("", notes, brief=True)
    yield from _estimate(plant, display)
    yield capital_table(cost, brief="equipment" not in plant)
    if items := list(_dearest_first(cost["capital_items"]).items())[:_MOST_DRAWN]:
        names, prices = zip(*items, strict=True)
        yield charts.bars("Capital by item", cost["currency"], names, {"capital": prices})
    yearly = {"capital repayment and maintenance": cost["annual"] - cost["operating"], **cost["operating_items"]}
    yield Table("Annual cost", ["item", f"cost [{cost['currency']}/year]"], list(yearly.items()))
    yield from _risk(plant)
