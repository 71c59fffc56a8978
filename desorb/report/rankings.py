"""Other designs beside the best one: alternatives and runners-up."""

from collections.abc import Iterator, Mapping, Sequence

from desorb.core.dimensions import unit_suffix
from desorb.core.results.run import Alternative, AsPrinted, Chosen, Designed, RunResult, Summary, designed
from desorb.properties.compounds import RADON
from desorb.report import charts, limits, verdicts
from desorb.report.display import Display, joined, shown
from desorb.report.document import Block, Notes, Table, listing
from desorb.report.printed_sizes import PrintedSizes


def design_words(design: Chosen, display: Display, as_printed: AsPrinted | None = None) -> str:
    """Chosen settings on one line."""
    words: list[str] = []
    printed = PrintedSizes(as_printed, display.system)
    for unit_name, settings in design.items():
        for key, value in settings.items():
            if isinstance(value, dict):
                shares = list(value.items())
                if key == "outlets":
                    key = "fractions"
                    shares.pop()  # it takes the rest
                words += [
                    f"{name} {shown(100 * printed.of(unit_name, f'{key}.{name}', round(share, 9)))}%"
                    for name, share in shares
                ]
            elif key == "packing":
                words.insert(len(words) - list(settings).index(key), str(value))
            else:
                number, _, unit = str(value).partition(" ")
                result_key = key + unit_suffix(unit)
                size = printed.of(unit_name, result_key, float(number))
                label = display.split(result_key)[0].removesuffix(" ratio")
                if list(settings) == [key] and sum(key in others for others in design.values()) > 1:
                    label = f"{unit_name} {label}"
                words.append(f"{label} {display.text(result_key, size)}")
    return ", ".join(words)


def summary_cells(design: Summary, display: Display) -> dict[str, object]:
    """What every ranking shows of a design, as far as the result holds it."""
    governing = design.get("governing")
    low, high = design.get("objective_range") or (None, None)
    least, most = design.get("capital_range") or (None, None)
    outlet = None
    solute = None
    if governing:
        outlet = governing["outlet_ug_per_L"]
        solute = governing["solute"]
    elif design["TTHM_ug_per_L"]:
        outlet = design["TTHM_ug_per_L"]
        solute = "TTHM"
    return {
        "outlet_ug_per_L": outlet,
        "solute": solute,
        "objective": design["objective"],
        "low": low,
        "high": high,
        "capital": design["capital"],
        "capital_low": least,
        "capital_high": most,
        "design": design_words(design["design"], display, design.get("as_printed")),
        "held": "; ".join(limits.binding(design["diagnostics"], display)),
    }


def cost_keys(objective: str, currency: str) -> dict[str, str]:
    """The objective and its range, then the capital and its range if that is another figure."""
    unit = "kWh/year" if objective == "energy" else currency
    keys = {"objective": f"{objective.replace('_', ' ')} [{unit}]", "low": "", "high": ""}
    if objective != "capital":
        keys |= {"capital": f"capital [{currency}]", "capital_low": "capital, low", "capital_high": "capital, high"}
    return keys


def ranking(
    title: str,
    entries: Sequence[Mapping[str, object]],
    keys: Mapping[str, str],
    display: Display,
    design: str = "design, or why not",
) -> Table:
    """`keys` starts with what names a row, and holds the `cost_keys`."""
    if "solute" in keys:  # radon's activity cannot share a column with masses
        entries = [{**each, "outlet_ug_per_L": None} if each.get("solute") == RADON else each for each in entries]
    asides = {"design": design, "held": "held by", "gaps": "take care"}
    table = listing(title, entries, {**keys, **asides}, display, brief=True)
    outlet = display.header("outlet_ug_per_L", keys["outlet_ug_per_L"])
    if entries:
        table.answers = [table.headers[0], "law", "target", outlet, keys["objective"]]
    table.asides = list(asides.values())
    table.minor = ["capital, low", "capital, high", "status"]
    return table


def _outlet_keys(entries: Sequence[Mapping[str, object]]) -> dict[str, str]:
    solutes = {entry["solute"] for entry in entries} - {None}
    if len(solutes) == 1:
        return {"outlet_ug_per_L": f"{solutes.pop()} outlet"}
    return {"outlet_ug_per_L": "", "solute": ""}


def _of_their_solute(entries: Sequence[Mapping[str, object]], display: Display) -> Display:
    solutes = {entry["solute"] for entry in entries} - {None}
    if len(solutes) == 1:
        return display.of_solute(solutes.pop())
    return display


def close_calls(record: RunResult) -> Iterator[str]:
    alternatives = record.get("alternatives", [])
    if close := [f"'{each['name']}'" for each in alternatives if each.get("too_close_to_call")]:
        doubt = "the range of the costs that differ"
        if any(each.get("rests_on_formation") for each in alternatives):
            doubt = "what is uncertain in the costs and in the THMs that form"
        yield f"'{alternatives[0]['name']}' leads {joined(close)} by less than {doubt}."


def _alternative(each: Alternative, display: Display) -> dict[str, object]:
    cells = summary_cells(each, display)
    doubts = []
    if each["status"] in ("solved", "optimal"):
        doubts = verdicts.Doubts.of(each["diagnostics"], display).clauses
    if each.get("assumes_existing_tank"):
        doubts += ["assumes a tank that you already own"]
    if each.get("too_close_to_call"):
        doubts += ["too close to call against the first"]
    return cells | {
        "name": each["name"],
        "status": each["status"],
        "law": verdicts.law_cell(each.get("regulation_met"), each["status"]),
        "target": verdicts.target_cell(each.get("limits_met", True), each["status"]),
        "design": cells["design"] or display.message(each["diagnostics"]),
        "gaps": "; ".join(doubts),
    }


def _alternatives(record: RunResult, costs: Mapping[str, str], display: Display) -> Iterator[Block]:
    alternatives = record["alternatives"]
    entries = [_alternative(each, display) for each in alternatives]
    keys = {"name": "", "law": "", "target": "", **_outlet_keys(entries), **costs}
    if record["minimize"] != "capital_per_life_saved" and any(each["capital_per_life_saved"] for each in alternatives):
        entries = [
            entry | {"per_life": each["capital_per_life_saved"]}
            for entry, each in zip(entries, alternatives, strict=True)
        ]
        keys["per_life"] = f"capital per life saved [{record['cost']['currency']}]"
    keys["status"] = ""
    yield ranking("Alternatives, best first", entries, keys, _of_their_solute(entries, display))
    if ranked := {each["name"]: each["objective"] for each in alternatives if each["objective"] is not None}:
        ranges = {each["name"]: ends for each in alternatives if (ends := each.get("objective_range"))}
        series = {record["minimize"].replace("_", " "): list(ranked.values())}
        yield charts.bars("Alternatives", costs["objective"], list(ranked), series, ranges=ranges)
    yield Notes(
        "Warnings on the other alternatives",
        [
            f"{each['name']}: {text}"
            for each in alternatives[1:]
            for text in display.sentences(each["diagnostics"], "warnings")
        ],
    )


def _other_optima(plant: Designed, costs: Mapping[str, str], display: Display) -> Iterator[Block]:
    entries = [
        summary_cells(each, display) | {"basis": each["basis"].replace("_", " ")}
        for each in plant.get("other_optima", [])
    ]
    keys = {"basis": "designed for", **_outlet_keys(entries), **costs}
    title = "What the optimum rests on, at the case's own prices"
    yield ranking(title, entries, keys, _of_their_solute(entries, display), design="design")


def rankings(record: RunResult, display: Display) -> Iterator[Block]:
    costs = cost_keys(record["minimize"], record["cost"]["currency"] or "")
    plant = designed(record)
    if record.get("alternatives"):
        yield from _alternatives(record, costs, display)
    if plant is None:
        return
    yield from _other_optima(plant, costs, display)
    runners_up = plant.get("runners_up", [])
    entries = [
        summary_cells(each, display) | {"rank": rank, "law": verdicts.law_cell(each.get("regulation_met"), "optimal")}
        for rank, each in enumerate(runners_up, 2)
    ]
    keys = {"rank": "", "law": "", **_outlet_keys(entries), **costs}
    yield ranking("Runners-up", entries, keys, _of_their_solute(entries, display), design="design")
    notes = []
    if close := sum(each.get("too_close_to_call", False) for each in runners_up):
        notes.append(f"On the costs that differ, {close} of these and the best design are too close to call.")
    if "seasons" in plant and (entries or "alternatives" in plant):
        notes.append("Each outlet and each ratio is that of the design's governing period.")
    yield Notes("", notes, brief=True)
