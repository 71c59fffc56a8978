"""The report of one design or rating."""

from desorb.blocks.registry import is_network
from desorb.core.results.run import Designed, NoDesign, RunResult
from desorb.diagnostics.code import without_scope
from desorb.diagnostics.grouping import listed_under
from desorb.optimization.rating_remedies import NEVER_PASSES, PASSES_AT, PASSES_SCALED
from desorb.optimization.sensitivity import LEAST_COST, NOTHING_COSTS_LEAST, OPTIMUM_MOVES
from desorb.report import costs, datasheets, equipment, limits, network, reliability, seasons, verdicts, water
from desorb.report.display import Display, shown
from desorb.report.document import Block, Document, Notes, Section, facts
from desorb.report.printed_sizes import PrintedSizes
from desorb.report.rankings import close_calls, rankings
from desorb.studies.codes import TRANSFER_NOT_VARIED

_ON_THE_OPTIMUM = (OPTIMUM_MOVES, LEAST_COST, NOTHING_COSTS_LEAST)
_REMEDIES = (PASSES_AT, PASSES_SCALED, NEVER_PASSES)


def _without_design(record: NoDesign, display: Display) -> Document:
    missed = record["diagnosis"]["missed"] if "diagnosis" in record else []
    remedies = map(without_scope, listed_under(record["diagnostics"], "causes"))
    bounds = listed_under(record["diagnostics"], "held_by")
    blocks: list[Block] = [
        limits.table("The best that can be reached", missed, display),
        Notes("What would work", list(map(display.wording.item, remedies))),
        Notes("Settings at the end of their range in that best case", list(map(display.wording.item, bounds))),
    ]
    sections = [Section("Why", blocks), Section("Other designs", list(rankings(record, display)))]
    return Document("", verdicts.of_no_design(record, display), False, sections)


def _sections(plant: Designed, display: Display) -> list[Section]:
    sections = [equipment.section(plant, display), Section("The water", list(water.along_the_plant(plant, display)))]
    sections += network.sections(plant, display)
    sections.append(Section("Law and rules", [limits.law(plant, display), *limits.us_practice(plant, display)]))
    if "procedure" in plant:
        answer = facts("Canosa & Martí's answer", plant["procedure"], display, brief=True)
        sections.append(Section("The published procedure", [answer]))
    if "reliability" in plant:
        sections.append(Section("Reliability", list(reliability.blocks(plant, display))))
    if "seasons" in plant:
        sections.append(Section("Seasons", list(seasons.through_the_year(plant, display))))
    claim = [plant["search"]["claim"]] if "search" in plant else []
    return [
        *sections,
        *(datasheets.datasheet(name, unit, display) for name, unit in plant["units"].items()),
        Section("Cost and risk", list(costs.cost_and_risk(plant, display))),
        Section("Other designs", [*rankings(plant, display), Notes("", claim, brief=True)]),
        Section("Limits", list(limits.of_the_design(plant, display))),
    ]


def _outlet(plant: Designed, display: Display) -> str:
    """What a rating was asked. A miss has its level in the verdict."""
    found = plant.get("governing")
    if plant["status"] != "solved" or not plant["limits_met"] or not found or not found["outlet_ug_per_L"]:
        return ""
    level = display.of_solute(found["solute"]).measure("_ug_per_L")
    place = "On average, the worst tap of" if is_network(plant["units"][found["unit"]]) else "The water at"
    when = water.in_governing_period(plant)
    outlet = f"{shown(level.of(found['outlet_ug_per_L']))} {level.unit} of {found['solute']}"
    return f" {place} '{found['unit']}' has {outlet}{when}."


def build(record: RunResult, display: Display) -> Document:
    if record["status"] == "infeasible" or record["status"] == "failed":
        return _without_design(record, display)
    record = PrintedSizes(record.get("as_printed"), display.system).in_plant(record)
    verdict, tone = verdicts.of_plant(record, display)
    remedies = [each for code in _REMEDIES for each in code.among(record["diagnostics"])]
    verdict = " ".join(filter(None, [verdict, display.wording.paragraph(remedies), reliability.odds(record)]))
    price = " ".join([costs.sentences(record["cost"], record["capital_per_life_saved"]), *close_calls(record)])
    opening = " ".join([*network.lead(record), equipment.opening(record, display)])
    on_the_optimum = [each for code in _ON_THE_OPTIMUM for each in code.among(record["diagnostics"])]
    left_out = map(display.wording.sentence, TRANSFER_NOT_VARIED.among(record["diagnostics"]))
    lead = [opening + _outlet(record, display), verdict, *reliability.sentence(record), *left_out, price]
    if on_the_optimum:
        lead.append(display.wording.paragraph(on_the_optimum))
    return Document("", lead, tone, _sections(record, display))
