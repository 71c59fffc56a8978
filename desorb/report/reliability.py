"""How often a design complies, and what more or less of that would cost."""

import math
from collections.abc import Iterator, Sequence

from desorb.core.results.run import Designed
from desorb.report import charts
from desorb.report.display import Display, shown
from desorb.report.document import Block, Notes, Table
from desorb.report.inputs import input_measure
from desorb.report.rankings import design_words


def how_often(share: float, interval: Sequence[float], draws: str) -> str:
    # Rounded down, so that one breach in many draws never reads as 100%.
    rounded = math.floor(1000 * share + 1e-9) / 1000
    return f"in {rounded:.1%}{draws} (95% interval {interval[0]:.1%} to {interval[1]:.1%})"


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
            design_words(each["design"], display),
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
