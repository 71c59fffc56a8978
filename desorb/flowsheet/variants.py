"""The structures that a flowsheet can take: one for each alternative and each branch that may close.

A closed branch is built without its equipment. That is what makes it cost nothing, and it keeps
correlations away from zero flow.
"""

import math
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product

from desorb.blocks.registry import CHOICE
from desorb.core.design import Freedom
from desorb.core.errors import CaseError
from desorb.flowsheet import graph
from desorb.flowsheet.nodes import Node, train_names
from desorb.units.splitter import LEAST_OPEN

MOST_VARIANTS = 256


@dataclass(frozen=True)
class Variant:
    picks: dict[str, str] = field(default_factory=dict)  # the alternative taken at each choice
    closed: tuple[graph.Outlet, ...] = ()
    kept_open: tuple[graph.Outlet, ...] = ()
    left_out: tuple[str, ...] | None = None  # of the optional units, if there are any
    is_cut_short: bool = False  # the search for those to leave out ran out of solves

    @property
    def label(self) -> str:
        return " + ".join(self.picks.values())


def _picked(nodes: Mapping[str, Node], picks: Mapping[str, str]) -> dict[str, Node]:
    plain: dict[str, Node] = {}
    for name, node in nodes.items():
        if name not in picks:
            plain[name] = node
            continue
        train = node.alternatives[picks[name]]
        sources = node.sources
        for step_name, step in zip(train_names(name, len(train)), train, strict=True):
            if step_name != name and step_name in nodes:
                raise CaseError(f"the name is needed for a step of '{name}'. Rename this unit.", nodes[step_name].path)
            plain[step_name] = replace(step, sources=sources)
            sources = (step_name,)
    return plain


def _holds_equipment(node: Node) -> bool:
    return node.unit_type.role not in ("pipework", "delivery")


def _needs_water(node: Node) -> bool:
    if node.unit_type.hosts_units:
        return True
    return node.unit_type.role == "delivery" and bool(node.settings["flow"] and node.settings["flow"]["min"])


def _is_limited(node: Node) -> bool:
    return node.unit_type.role == "delivery" and bool(node.settings["limits"] or node.settings["regulation"])


def _still_serves(nodes: Mapping[str, Node], dried: Container[str], dry_anyway: Container[str]) -> bool:
    """Closing branches may not leave a product without the flow that it needs, or every limit with no water."""
    products = {name: node for name, node in nodes.items() if name not in dry_anyway}
    limited = [name for name, node in products.items() if _is_limited(node)]
    is_short = any(_needs_water(node) for name, node in products.items() if name in dried)
    return not is_short and (not limited or any(name not in dried for name in limited))


def _classify_outlets(
    nodes: Mapping[str, Node], links: graph.Links
) -> tuple[list[graph.Outlet], list[graph.Outlet], list[graph.Outlet]]:
    """Of the splitters' outlets whose fraction may be zero: those that must close, may close, and must stay open."""
    shut: list[graph.Outlet] = []
    either: list[graph.Outlet] = []
    needed: list[graph.Outlet] = []
    for name, node in nodes.items():
        if not node.unit_type.divides_flow:
            continue
        ranges = {way: each.reach for way, each in node.settings["outlets"].items()}
        for way, (least, most) in ranges.items():
            others = [ends for other, ends in ranges.items() if other != way]
            if most == 0 or (least == 0 and sum(ends[0] for ends in others) > 1 - 1e-9):
                shut.append((name, way))
            elif least == 0 and sum(ends[1] for ends in others) > 1 - 1e-9:
                dried = [nodes[each] for each in graph.dry(nodes, links, ((name, way),))]
                if graph.trapped(nodes, links, [(name, way)]) or any(map(_needs_water, dried)):
                    needed.append((name, way))
                elif any(_holds_equipment(each) or _is_limited(each) for each in dried):
                    either.append((name, way))
    return shut, either, needed


def _can_pass_all_flow(name: str, splitter: Node, closed: Container[graph.Outlet]) -> bool:
    most = sum(each.reach[1] for way, each in splitter.settings["outlets"].items() if (name, way) not in closed)
    return most > 1 - 1e-9


def _closures(nodes: Mapping[str, Node], picks: dict[str, str]) -> Iterator[Variant]:
    if not any(node.unit_type.divides_flow for node in nodes.values()):
        yield Variant(picks)
        return
    links = graph.link(nodes)
    shut, either, needed = _classify_outlets(nodes, links)
    stuck = graph.trapped(nodes, links, shut)
    if stuck:
        problem = f"water cannot leave the loop of {', '.join(stuck)}. Give a splitter's way out a fraction above 0."
        raise CaseError(problem, nodes[stuck[-1]].path)
    _check_count(2 ** len(either))
    for closing in product((False, True), repeat=len(either)):
        closed_by_choice = [way for way, closes in zip(either, closing, strict=True) if closes]
        closed = (*shut, *closed_by_choice)
        if not all(_can_pass_all_flow(name, nodes[name], closed) for name, _ in closed_by_choice):
            continue
        if graph.trapped(nodes, links, closed):
            continue
        if closed_by_choice and not _still_serves(
            nodes, graph.dry(nodes, links, closed), graph.dry(nodes, links, shut)
        ):
            continue
        left_open = [way for way in either if way not in closed]
        yield Variant(picks, closed, (*needed, *left_open))


def _check_count(count: int) -> None:
    if count > MOST_VARIANTS:
        problem = f"alternatives and closable branches make over {MOST_VARIANTS} flowsheets."
        raise CaseError(f"{problem} Give some fractions a `min`, or drop alternatives.", ("units",))


def _check_same_water(choice: Node) -> None:
    """No pick may switch between EPA's equations for raw and coagulated water, or get more of its dose for free."""
    today = {
        label: list(filter(None, (step.unit_type.coagulates(step.settings) for step in train)))
        for label, train in choice.alternatives.items()
    }
    first, *others = today
    for label in others:
        if today[label] != today[first]:
            problem = f"'{first}' and '{label}' differ in how the plant coagulates today."
            same = "Give each a `coagulation` with the same `coagulant` and `current_dose`."
            apart = "To compare coagulants, give none a `current_dose`, so that each pays for all that it uses."
            raise CaseError(f"{problem} {same} {apart}", choice.path)


def variants(nodes: Mapping[str, Node]) -> list[Variant]:
    choices = {name: list(node.alternatives) for name, node in nodes.items() if node.kind == CHOICE}
    _check_count(math.prod(map(len, choices.values())))
    for name in choices:
        _check_same_water(nodes[name])
    found: list[Variant] = []
    for combination in product(*choices.values()):
        picks = dict(zip(choices, combination, strict=True))
        found += _closures(_picked(nodes, picks), picks)
        _check_count(len(found))
    return found


def _opened(freedom: Freedom) -> Freedom:
    if freedom.options:
        options = tuple(option for option in freedom.options if option > 0)
        if len(options) > 1:
            return Freedom(options=options)
        return Freedom(fixed=options[0])
    return replace(freedom, low=min(LEAST_OPEN, freedom.reach[1] / 2))


def apply(nodes: Mapping[str, Node], variant: Variant) -> dict[str, Node]:
    """The units of one variant, with no choice left among them."""
    plain = _picked(nodes, variant.picks)
    for outlet in (*variant.closed, *variant.kept_open):
        name, way = outlet
        fractions = dict(plain[name].settings["outlets"])
        if outlet in variant.closed:
            fractions[way] = Freedom(fixed=0.0)
        else:
            fractions[way] = _opened(fractions[way])
        plain[name] = replace(plain[name], settings={"outlets": fractions})
    if variant.closed:
        for name in graph.dry(plain, graph.link(plain), variant.closed):
            node = plain[name]
            if node.unit_type.role == "delivery" and not node.unit_type.hosts_units:
                plain[name] = replace(node, settings=node.settings | {"limits": {}, "regulation": None})
            elif node.unit_type.role != "pipework":
                plain[name] = replace(node, closed=True)
    return plain | {name: left_out_node(plain[name]) for name in variant.left_out or ()}


def left_out_node(node: Node) -> Node:
    if standing := node.unit_type.when_left_out(node.settings):
        kind, settings = standing
        return replace(node, kind=kind, settings=settings)
    return replace(node, closed=True)


def _holds_water(node: Node) -> bool:
    return node.unit_type.forms_thms(node.settings) or node.unit_type.usual_stay(node.settings, 1.0) > 0


def dropped_tanks(nodes: Mapping[str, Node], picks: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Each choice whose pick forms no THMs and leaves out a tank that stands already in another alternative."""
    for name, pick in picks.items():
        trains = nodes[name].alternatives
        standing = [
            other
            for other, train in trains.items()
            if any(step.unit_type.when_left_out(step.settings) for step in train)
        ]
        if standing and pick not in standing and not any(map(_holds_water, trains[pick])):
            yield name, standing[0]


def choices_of_chlorine(nodes: Mapping[str, Node], picks: Mapping[str, str]) -> Iterator[str]:
    """Each choice whose alternatives differ in their chlorine."""
    for name in picks:
        doses = set()
        for train in nodes[name].alternatives.values():
            keys = ((step, step.unit_type.chlorine_setting(step.settings)) for step in train)
            doses.add(tuple(step.settings[key] for step, key in keys if key))
        if len(doses) > 1:
            yield name
