"""How often a design complies, and what more or less of that would cost."""

import math
from collections.abc import Iterator, Sequence

from desorb.core.results.run import Designed
from desorb.report import charts
from desorb.report.display import Display, shown
from desorb.report.document import Block, Notes, Table
from desorb.report.inputs import input_measure
from desorb.report.rankings import design_words

_BASES = {
    "mass_transfer": "With the usual scatter in mass transfer",
    "formation": "With the usual scatter in formation",
    "mass_transfer_and_formation": "With the usual scatter in mass transfer and formation",
    "uncertainty": "With your uncertain inputs",
}
_LIKELY = 0.9
_FROM_ONE_SIDE = 0.49  # a pass whose limits all ask for more transfer has at least an even chance


def how_often(share: float, interval: Sequence[float], draws: str) -> str:
    # Rounded down, so that one breach in many draws never reads as 100%.
    rounded = math.floor(1000 * share + 1e-9) / 1000
    return f"in {rounded:.1%}{draws} (95% interval {interval[0]:.1%} to {interval[1]:.1%})"


def chance_words(chance: float) -> str:
    """Never 0% or 100%, which no estimate of this kind can know.

    >>> chance_words(0.5), chance_words(0.9996), chance_words(0.0)
    ('50%', 'over 99%', 'under 1%')
    """
    if chance > 0.99:
        return "over 99%"
    if chance < 0.01:
        return "under 1%"
    return f"{math.floor(100 * chance + 0.05)}%"


def odds(plant: Designed) -> str:
    """A sentence for the verdict."""
    chance = plant.get("chance_of_compliance")
    if chance is None or "reliability" in plant:
        return ""
    if plant["chance_basis"] == "nothing":
        return "Nothing uncertain was varied, so its odds are untested." if chance else ""
    words = f"{_BASES[plant['chance_basis']]}, its chance of compliance is {chance_words(chance)}"
    lawful = plant.get("chance_of_regulation_met")
    if lawful is not None and chance_words(lawful) != chance_words(chance):
        words += f" ({chance_words(lawful)} for the law alone)"
    if plant["limits_met"] and plant["chance_basis"] == "mass_transfer" and chance < _FROM_ONE_SIDE:
        words += ", since one limit needs more transfer and another less"
    if plant["status"] == "optimal" and plant["limits_met"] and chance < _LIKELY:
        words += "; ask for a `reliability` to raise it"
    return f"{words}."


def sentence(plant: Designed) -> Iterator[str]:
    if found := plant.get("reliability"):
        answer = "Nothing that was varied moves its outlet, so that was not tested. Give `uncertainty.inputs` that do"
        if (share := found["share"]) is not None and (interval := found["interval"]):
            draws = f" of {found['draws']:,} fresh draws"
            answer = f"It complies {how_often(share, interval, draws)}"
        yield f"You asked for a reliability of {100 * found['asked']:g}%. {answer}."


def _input(header: str, value: float, display: Display) -> str:
    header, measure = input_measure(header, display)
    name, _, unit = header.removesuffix("]").partition(" [")
    return f"{name}: {shown(measure.of(value))} {unit}".strip()


def blocks(plant: Designed, display: Display) -> Iterator[Block]:
    found = plant["reliability"]
    currency = plant["cost"]["currency"]
    if not found["curve"]:
        return
    inputs = [[_input(*each, display) for each in point.items()] for point in found["design_points"]]
    for number, point in enumerate(inputs, 1):
        name = f"Design point {number}" if len(inputs) > 1 else "The design point"
        yield Notes(f"{name}: the adverse inputs that the plant is designed for", point, brief=True)
    if inputs:
        note = "The plant is sized and priced for those. Its water and its running costs are for the case as written."
        yield Notes("", [note], brief=True)
    headers = ["complies [%]", f"capital [{currency}]", f"annual cost [{currency}]", "design"]
    rows = [
        [
            f"{math.floor(1000 * each['share'] + 1e-9) / 10:.1f}",
            each["capital"],
            each["annual"],
            design_words(each["design"], display, each.get("as_printed")),
        ]
        for each in found["curve"]
    ]
    yield Table("Cost against reliability", headers, rows, brief=True, asides=["design"])
    shares = [100 * each["share"] for each in found["curve"]]
    if "capital" in plant["minimize"]:
        label = headers[1]
        costs = [each["capital"] for each in found["curve"]]
    else:
        label = headers[2]
        costs = [each["annual"] for each in found["curve"]]
    yield charts.lines("Cost against reliability", "complies [% of draws]", label, {"": (shares, costs)}, "o-")
