"""What a report says of a network: its map, its tanks and its worst nodes."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from desorb.blocks.registry import is_network
from desorb.core.errors import a_few
from desorb.core.numerals import significant
from desorb.core.results.run import Designed, UnitKeys
from desorb.diagnostics.grouping import with_severity
from desorb.properties.compounds import TTHM
from desorb.report import water
from desorb.report.charts import COLOURS, LIMIT_COLOUR, literal
from desorb.report.display import Display, joined
from desorb.report.document import Block, Chart, Notes, Section, by_solute, listing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PEAKS = {"solutes_ug_per_L": "peak_ug_per_L", "untreated_ug_per_L": "untreated_peak_ug_per_L"}
_HOURLY = ("highest_hourly_ug_per_L", "lowest_hourly_ug_per_L")
_PREFIXES = {"solutes_ug_per_L": "", "untreated_ug_per_L": "untreated_"}
_TARGET_COLOUR = "#e69f00"
_WORST_SHOWN = 8
_MOST_LABELS = 12
_MOST_VECTORS = 1500


def _map(title: str, unit: UnitKeys, key: str, solute: str, display: Display) -> Chart:
    drawing = unit["drawing"]
    measure = display.measure("_ug_per_L")
    places = {name: place for name, place in zip(drawing["ids"], drawing["places"], strict=True) if place}
    judged_on = _PEAKS if unit["on_each_sample"] else {each: each for each in _PEAKS}
    levels = {name: unit["nodes"][name][judged_on[key]][solute] for name in unit["judged"] if name in places}
    top = max(node[each][solute] for node in unit["nodes"].values() for each in judged_on.values())
    tanks = {
        name: each["built"] and key == "solutes_ug_per_L" for name, each in unit["tanks"].items() if name in places
    }
    prefix = _PREFIXES[key]
    breached = dict.fromkeys(unit.get(f"{prefix}breached_at", ()))
    missed = [name for name in unit.get(f"{prefix}off_target_at", unit[f"{prefix}missed_at"]) if name not in breached]
    label = "misses your target" if "breached_at" in unit else "misses a limit"  # older results do not tell them apart
    marks = {
        "over the legal limit": ([name for name in breached if name in places], "o", "none", LIMIT_COLOUR),
        label: ([name for name in missed if name in places], "D", "none", _TARGET_COLOUR),
        "tank": ([name for name in tanks if not tanks[name]], "s", "white", "black"),
        "aerated tank": ([name for name in tanks if tanks[name]], "s", COLOURS[1], "black"),
    }

    def draw(axes: "Axes") -> None:
        from matplotlib.collections import LineCollection

        size = min(max(3000 / len(places), 3), 36)
        pipes = ([drawing["places"][end] for end in link] for link in drawing["links"])
        is_dense = len(places) > _MOST_VECTORS
        axes.add_collection(
            LineCollection(list(filter(all, pipes)), colors="#bbbbbb", linewidths=0.6, rasterized=is_dense)
        )
        if levels:
            colours = {
                "c": list(map(measure.of, levels.values())),
                "vmin": 0,
                "vmax": measure.of(top),
                "cmap": "viridis",
            }
            dots = axes.scatter(
                *zip(*map(places.get, levels), strict=True), s=size, zorder=2, rasterized=is_dense, **colours
            )
            axes.figure.colorbar(dots, ax=axes, label=literal(f"{solute} [{measure.unit}]", 30), shrink=0.8)
        edge_width = 0.5 if is_dense else 1.0
        for label, (names, marker, face, edge) in marks.items():
            if not names:
                continue
            style = {"marker": marker, "facecolors": face, "edgecolors": edge, "linewidths": edge_width}
            area = 50 if marker == "s" else 2.5 * size
            axes.scatter(*zip(*map(places.get, names), strict=True), s=area, zorder=3, label=label, **style)
        labelled = [name for name in tanks if tanks[name] or len(tanks) <= _MOST_LABELS]
        for name in labelled[:_MOST_LABELS]:
            axes.annotate(literal(name, 14, 1), places[name], (6, 6), textcoords="offset points", fontsize=8)
        axes.set_aspect("equal", "datalim")
        axes.autoscale()
        axes.axis("off")
        if any(each[0] for each in marks.values()):
            axes.legend(frameon=False, fontsize=8.5)

    return Chart(title, draw, 4.0)


def _levels(name: str, unit: UnitKeys, targets: Mapping[str, float | None], display: Display) -> Block:
    judged = [unit["nodes"][node] for node in unit["judged"]]
    solutes = [each for each, level in unit["highest_ug_per_L"].items() if level or targets.get(each)]
    columns: dict[str, Mapping[str, object]] = {
        "highest_untreated_ug_per_L": {
            each: max(node["untreated_ug_per_L"][each] for node in judged) for each in solutes
        },
        "highest_ug_per_L": {each: unit["highest_ug_per_L"][each] for each in solutes},
        "mean_by_demand_ug_per_L": {each: unit["outlet"]["solutes_ug_per_L"][each] for each in solutes},
        "lowest_ug_per_L": {each: round(min(node["solutes_ug_per_L"][each] for node in judged), 9) for each in solutes},
        **{key: {each: round(unit[key][each], 9) for each in solutes} for key in _HOURLY if key in unit},
        "target_ug_per_L": {each: targets.get(each) for each in solutes},
    }
    return by_solute(f"Water in {name}", columns, display, brief=True)


def _tank_entry(name: str, tank: UnitKeys, solute: str) -> dict[str, object]:
    aerator = "none"
    rate_per_day = None
    if tank["built"]:
        aerator = "fixed rate"
        rate_per_day = 86_400 * max(tank["stripping_rate_per_s"].values())
    return {
        "tank": name,
        "aerator": tank.get("type", aerator).replace("_", " "),
        "volume_m3": tank["volume_m3"],
        "age": tank["age_h"] / 24,
        "rate": rate_per_day,
        "before_ug_per_L": tank["untreated_ug_per_L"][solute],
        "after_ug_per_L": tank["solutes_ug_per_L"][solute],
        **{key: tank.get(key, {}).get(solute) for key in ("lowers_the_mean_ug_per_L", "lowers_at_most_ug_per_L")},
    }


def _tanks(name: str, unit: UnitKeys, solute: str, display: Display) -> Block:
    entries = [_tank_entry(tank, each, solute) for tank, each in unit["tanks"].items()]
    keys = {key: "" for entry in entries for key in entry}
    keys |= {"age": "age [d]", "rate": "fastest stripping [1/d]", "lowers_at_most_ug_per_L": "lowers a node by"}
    return listing(f"Tanks of {name}: {solute}", entries, keys, display, brief=True)


def _node_entry(name: str, node: UnitKeys, solute: str) -> UnitKeys:
    levels = node["solutes_ug_per_L"]
    chlorine = levels["chlorine"] / 1000 if "chlorine" in levels else None
    return {
        "node": name,
        "before_ug_per_L": node["untreated_ug_per_L"][solute],
        "after_ug_per_L": levels[solute],
        "worst_hour_ug_per_L": node.get("peak_ug_per_L", {}).get(solute),
        "age": node["age_h"] / 24,
        "chlorine": chlorine,
        "demand_m3_per_s": node["demand_m3_per_s"],
    }


def _nodes(name: str, unit: UnitKeys, solute: str, display: Display) -> Iterator[Block]:
    entries = [_node_entry(node, unit["nodes"][node], solute) for node in unit["judged"]]
    entries.sort(key=lambda entry: -(entry["worst_hour_ug_per_L"] or entry["after_ug_per_L"]))
    keys = dict.fromkeys(entries[0], "") | {"age": "age [d]", "chlorine": "chlorine [mg/L]"}
    yield listing(f"Worst nodes of {name}: {solute}", entries[:_WORST_SHOWN], keys, display, brief=True)
    if len(entries) > _WORST_SHOWN:
        yield listing(f"All nodes of {name}: {solute}", entries, keys, display)


def _reach_curve(name: str, plant: Designed, display: Display) -> Iterator[Block]:
    unit: UnitKeys = plant["units"][name]
    entries = [
        point
        | {
            "missed_at": len(point["missed_at"]),
            "demand": 100 * point["share_of_demand_missed"],
            "built": a_few(each.removeprefix(f"{name} ") for each in point["built"]) or "nothing",
        }
        for point in unit["reach_curve"]
    ]
    currency = plant["cost"]["currency"]
    keys = {
        "nodes_met": "nodes met",
        "missed_at": "nodes missed",
        "demand": "their demand [%]",
        "capital": f"capital [{currency}]",
        "annual": f"annual cost [{currency}]",
        "built": "treats at",
    }
    yield listing(f"The cost of reaching more or fewer nodes of {name}", entries, keys, display, brief=True)
    note = "The first row is this design, and the others are estimates. `except_nodes` designs for fewer nodes."
    yield Notes("", [note], brief=True)


def _chlorine_samples(name: str, unit: UnitKeys, fit: UnitKeys, display: Display) -> Block:
    rates = {"chlorine_decay_per_s": "{} in the water", "wall_decay_m_per_s": "{} at the wall"}
    found = [words.format(display.text(key, unit[key])) for key, words in rates.items() if unit[key] is not None]
    entries = [
        {"node": each["node"], "measured": each["measured_ug_per_L"] / 1000, "fitted": each["fitted_ug_per_L"] / 1000}
        for each in fit["samples"]
    ]
    keys = {"node": "", "measured": "measured [mg/L]", "fitted": "fitted [mg/L]"}
    return listing(f"Chlorine samples of {name}: {joined(found)}", entries, keys, display, brief=True)


def _taps_left_out(unit: UnitKeys) -> int:
    return len({name for name, node in unit["nodes"].items() if node["demand_m3_per_s"] > 0} - set(unit["judged"]))


def _blocks(plant: Designed, name: str, display: Display) -> Iterator[Block]:
    unit: UnitKeys = plant["units"][name]
    solute = water.main_solutes(plant)[0]
    targets = {each.name: each.target for each in water.levels_at(plant, name)}
    yield _levels(name, unit, targets, display)
    when = water.in_governing_period(plant)
    notes = [f"Figures{when} are means over the last seven of {unit['days']} days."]
    if _HOURLY[0] in unit:
        notes.append("A minimum, and a law on each sample, are judged on each node's worst hour.")
    if "seasons" in plant:
        notes.append("The map marks the nodes that miss a limit over the whole year.")
    if _taps_left_out(unit):
        notes.append(f"Only {len(unit['judged']):,} nodes are judged; the mean is over every tap.")
    if unit["is_checked"] and any(each["built"] for each in unit["tanks"].values()):
        most = significant(unit["engine_difference_ug_per_L"][TTHM], 2)
        notes.append(f"They are the EPANET engine's. The linear model's means differ by up to {most} µg/L of TTHM.")
    if not unit["drawing"]:
        notes.append("The file has no coordinates, so there is no map.")
    yield Notes("", notes, brief=True)
    of_solute = display.of_solute(solute)
    hour = ", at the worst hour" if unit["on_each_sample"] else ""
    if unit["drawing"]:
        for title, key in (("before", "untreated_ug_per_L"), ("after", "solutes_ug_per_L")):
            yield _map(f"{name}: {solute} {title} treatment{when}{hour}", unit, key, solute, of_solute)
    yield _tanks(name, unit, solute, of_solute)
    beyond = [each | {"age": each["age_h"] / 24} for each in unit["beyond_reach"]]
    keys = {
        "node": "",
        "name": "limit on",
        "age": "age [d]",
        "value": "now",
        "best": "at best",
        "limit": "",
        "measure": "unit",
    }
    yield listing(f"Nodes of {name} beyond any aerator's reach", beyond, keys, display)
    if len(unit.get("reach_curve", ())) > 1:
        yield from _reach_curve(name, plant, display)
    yield from _nodes(name, unit, solute, of_solute)
    if fit := unit.get("fit"):
        asked = unit["formation"]
        potential = significant(asked["potential_ug_per_L"])
        rate = significant(86_400 * asked["rate_per_s"])
        found = f"a potential of {potential} µg/L at {rate} 1/d"
        yield listing(
            f"Samples of {name}: {found}",
            fit["samples"],
            dict.fromkeys(("node", "measured_ug_per_L", "fitted_ug_per_L"), ""),
            display,
            True,
        )
    if fit := unit.get("chlorine_fit"):
        yield _chlorine_samples(name, unit, fit, display)


def sections(plant: Designed, display: Display) -> Iterator[Section]:
    for name, unit in plant["units"].items():
        if is_network(unit):
            yield Section(f"{name} (network)", list(_blocks(plant, name, display)))


def _untreated(name: str, plant: Designed) -> str:
    unit: UnitKeys = plant["units"][name]
    count = len(unit["judged"])
    breached = len(unit["untreated_breached_at"])
    missed = len(unit["untreated_off_target_at"])
    taps = "its one tap" if count == 1 else f"its {count:,} taps"
    if left_out := _taps_left_out(unit):
        judged = "the one tap that is" if count == 1 else f"the {count:,} taps that are"
        taps = f"{judged} judged (the case leaves out {left_out:,})"

    def at(some: int) -> str:
        return f"at {taps}" if count == 1 else f"at {some:,} of {taps}"

    has_law = any(row["unit"] == name for row in plant["law"])
    law = f"the {unit['regulation']} regulation"
    if breached:
        target = f", and misses your target at {missed:,}" if missed > breached else ""
        return f"With no stripping, '{name}' does NOT comply with {law} {at(breached)}{target}."
    doubt = ", subject to the doubts below" if with_severity(plant["diagnostics"], "caveat") else ""
    if missed and has_law:
        return (
            f"With no stripping, '{name}' already meets {law} at {taps}{doubt}, but misses your target at {missed:,}."
        )
    if missed:
        return f"With no stripping, '{name}' misses your limits {at(missed)}."
    limits = "your limits on solutes" if "index_limits" in unit else "your target"
    met = f"{law} and {limits}" if has_law else limits
    return f"With no stripping, '{name}' already meets {met} at {taps}{doubt}."


def lead(plant: Designed) -> list[str]:
    """Whether each network that has limits at its taps needs any treatment."""
    judged = dict.fromkeys(row["unit"] for row in plant["limits"] if "node" in row)
    return [_untreated(name, plant) for name in judged if "untreated_breached_at" in plant["units"][name]]
