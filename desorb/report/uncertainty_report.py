"""The report of a design rated under random inputs."""

from collections.abc import Mapping, Sequence

from desorb.core.results.jobs import UncertaintyResult
from desorb.core.results.run import UnitKeys
from desorb.report import charts, costs, equipment, verdicts
from desorb.report.display import Display, money
from desorb.report.document import Block, Document, Notes, Section, Table, Tone, listing
from desorb.report.reliability import how_often
from desorb.report.scenarios import OUTCOMES, whole_table

_RELIABLE = 0.95


def _verdict(record: UncertaintyResult, display: Display) -> tuple[str, Tone]:
    units: Mapping[str, UnitKeys] = record["nominal"]["units"]
    doubts = verdicts.Doubts.of(record["diagnostics"], display)
    on_target = record["probability_of_compliance"]
    lawful = record.get("probability_of_regulation_met")
    draws = f" of {record['samples']:,} draws"
    interval = record.get("regulation_interval")
    has_limits = "limit_ratio" in record["intervals"] or any(unit.get("limits_ug_per_L") for unit in units.values())
    always_complies = on_target == 1 and lawful in (None, 1) and not doubts.clauses
    target = "every limit" if always_complies else "your target"
    if lawful is not None and interval:
        words = f"The design meets {verdicts.law_name(units)} {how_often(lawful, interval, draws)}, and meets "
        words += f"{target} {how_often(on_target, record['probability_interval'], '')}"
    elif has_limits or on_target < 1:
        words = f"The design meets {target} {how_often(on_target, record['probability_interval'], draws)}"
        if "regulation_interval" in record:
            words += ", with no regulation checked"
    else:
        words = "The design was given no limit to meet"
    is_breached = lawful is not None and lawful < _RELIABLE
    is_missed = on_target < _RELIABLE or lawful not in (None, 1)  # a breach in any draw is never green
    words += doubts.ending(is_pass=has_limits and not is_missed)
    return words, doubts.tone(is_breached, is_missed, lawful is not None, has_limits)


def _price(record: UncertaintyResult) -> str:
    cost = record["nominal"]["cost"]
    ranked = record["ranked_cost"]
    low = money(record["intervals"][ranked]["p5"], cost["currency"])
    high = money(record["intervals"][ranked]["p95"], cost["currency"])
    words = costs.sentences(cost)
    if low != high:
        words += f" In nine draws of ten, its {OUTCOMES[ranked]} lies between {low} and {high}."
    return words


def uncertainty(record: UncertaintyResult, display: Display) -> Document:
    currency = record["nominal"]["cost"]["currency"]
    draws = record["draws"]
    cost = record["ranked_cost"]
    labels = dict(OUTCOMES)
    for key in labels:
        if key not in ("limit_ratio", "risk.lives_saved"):
            labels[key] += f" [{currency}]"
    design = [words for unit in record["nominal"]["units"].values() if (words := equipment.phrase(unit, display))]
    intervals = Table(
        "Intervals",
        ["quantity", "5%", "median", "95%"],
        [[labels[key], *each.values()] for key, each in record["intervals"].items()],
        True,
    )
    keys = {"on_limit_ratio": "on the outlet", "on_cost": f"on {OUTCOMES[cost]}"}
    if "ranked_index" in record:
        keys |= {"on_index": f"on the {record['ranked_index']}"}
    influences: Sequence[UnitKeys] = record["ranking"]
    effects = {label: [each[key] or 0.0 for each in influences] for key, label in keys.items()}
    names = [
        each["setting"].removeprefix("compounds.").replace(".", " ").replace("_", " ") for each in record["ranking"]
    ]
    spread: list[Block] = [
        charts.histogram(
            f"Spread of {OUTCOMES[key]}", labels[key], [row[key] for row in draws if row[key] is not None], limit
        )
        for key, limit in (("limit_ratio", 1.0), (cost, None))
        if key in record["intervals"]
    ]
    ranking: list[Block] = []
    if any(map(any, effects.values())):
        ranking = [
            listing("What matters, most first", record["ranking"], {"setting": "", **keys}, display, brief=True),
            charts.bars("What matters", "rank regression coefficient", names, effects),
        ]
    caveat = "These intervals follow from the inputs that were varied. The range of the prices comes on top."
    outcomes: list[Block] = [
        Notes("The design tested", design, brief=True),
        intervals,
        Notes("", [caveat], brief=True),
        *spread,
    ]
    sections = [
        Section("Outcomes", outcomes),
        Section("What matters", ranking),
        Section("Capital", [costs.capital_table(record["nominal"]["cost"])]),
    ]
    verdict, tone = _verdict(record, display)
    whole = whole_table("Draws", draws, [])
    return Document("", [verdict, _price(record)], tone, sections, whole, whole)
