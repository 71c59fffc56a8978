"""What a headline may claim. The law stays apart from the user's target, and whatever was not judged is named."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from desorb.blocks.registry import with_role
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import Designed, LawRow, NoDesign, UnitKeys, units_by_period
from desorb.diagnostics.code import amount
from desorb.diagnostics.grouping import with_severity
from desorb.diagnostics.ranges import OUTSIDE_CORRELATION
from desorb.diagnostics.verdict import verdict_of
from desorb.diagnostics.worded import caveat_clauses
from desorb.optimization.codes import EXTRAPOLATED, NEAREST_MEETS_LAW
from desorb.report.display import Display, joined
from desorb.report.document import Tone
from desorb.report.released import SAVED_MESSAGE, SAVED_NEAREST_MEETS_LAW
from desorb.units.network.supply_checks import PLANT_TOO_SMALL

_MOST_BREACHES = 4


@dataclass(frozen=True)
class Doubts:
    """The caveats of a verdict, each in a few words."""

    clauses: list[str]

    @classmethod
    def of(cls, diagnostics: list[Diagnostic], display: Display) -> "Doubts":
        if EXTRAPOLATED.among(diagnostics):  # that says it for every unit
            diagnostics = [each for each in diagnostics if each["code"] != OUTSIDE_CORRELATION.name]
        return cls(caveat_clauses(diagnostics, display.wording))

    def ending(self, is_pass: bool = True) -> str:
        """The rest of a verdict's sentence."""
        if not self.clauses:
            return "."
        link = ", but" if is_pass else "; also,"
        return f"{link} {', and '.join(self.clauses)}."

    def tone(self, is_breached: bool, is_missed: bool, has_law: bool, has_limits: bool = True) -> Tone:
        """A missed target is a lesser matter only where the law is known to be met."""
        if is_breached or (is_missed and not has_law):
            return False
        if is_missed or self.clauses:
            return "caution"
        return True if has_limits else None


def law_name(units: Mapping[str, UnitKeys]) -> str:
    """`the US regulation`, with its products if others are drunk without one."""
    deliveries = with_role(units, "delivery")
    regulated = {name: unit["regulation"] for name, unit in deliveries.items() if unit.get("regulation")}
    names = list(dict.fromkeys(regulated.values()))
    if not names:
        return "the regulation"
    words = f"the {joined(names)} regulation"
    if len(names) > 1:
        words += "s"
    if any(unit.get("drunk") for name, unit in deliveries.items() if name not in regulated):
        words += f" at {joined(regulated)}"
    return words


def floods(plant: Designed) -> bool:
    periods: Sequence[Mapping[str, UnitKeys]] = units_by_period(plant)
    return any(unit.get("flooding", 0) >= 1 for units in periods for unit in units.values())


def law_cell(is_met: bool | None, status: str) -> str | None:
    """Where there is no design, there is no water to be in breach."""
    if is_met is None or status in ("infeasible", "failed"):
        return None
    return "met" if is_met else "BREACHED"


def target_cell(is_met: bool, status: str) -> str:
    if status == "infeasible":
        return "no design"
    if status == "failed":
        return "failed"
    return "met" if is_met else "MISSED"


def _breach(row: LawRow, display: Display) -> str:
    value = display.wording.phrase(amount(row["value"], row["measure"]))
    limit = display.wording.phrase(amount(row["limit"], row["measure"]))
    place = row["unit"]
    if "node" in row:
        place = f"node {row['node']} of {place}"
    return f"{row['name']} at {place} is {value}, over the legal limit of {limit}"


def _breaches(plant: Designed, display: Display) -> str:
    found = [_breach(row, display) for row in plant.get("law", []) if not row["met"]]
    clauses = []
    if floods(plant):
        clauses.append("a column floods, so its removal cannot be relied on")
    if PLANT_TOO_SMALL.among(plant["diagnostics"]):
        clauses.append("the plant cannot supply its network")
    clauses += found[:_MOST_BREACHES]
    if len(found) > _MOST_BREACHES:
        clauses.append(f"and {len(found) - _MOST_BREACHES} more")
    return "; ".join(clauses)


def _miss(plant: Designed) -> str:
    """The opening words for a plant that misses its target and is in no known breach."""
    if plant.get("regulation_met"):
        return f"It meets {law_name(plant['units'])} but misses your target"
    units: Mapping[str, UnitKeys] = plant["units"]
    if any(unit.get("regulation") or unit.get("safety_margin") for unit in units.values()):
        return "It misses your target, and was not judged against the law"
    return "It does NOT comply with the limits that you set"


def _pass(plant: Designed, doubts: Doubts) -> str:
    if plant.get("regulation_met"):
        both = f"{law_name(plant['units'])} and your target"
        if doubts.clauses:
            return f"It meets {both}"
        return f"It meets every limit, both {both}"
    limits = "the limits" if doubts.clauses else "every limit"
    words = f"It meets {limits} that you set"
    if "regulation_met" in plant:
        words += " (no regulation was checked)"
    return words


def _unlawful(plant: Designed, doubts: Doubts, display: Display) -> str:
    opening = "It meets your target but" if plant["limits_met"] else "It misses your target and"
    # The breaches say what is missed; the notes say what can be done.
    notes = [each for each in with_severity(plant["diagnostics"], "note") if each["code"] != SAVED_MESSAGE.name]
    notes += PLANT_TOO_SMALL.among(plant["diagnostics"])
    breaches = _breaches(plant, display)
    verdict = f"{opening} does NOT comply with {law_name(plant['units'])}: {breaches}{doubts.ending(is_pass=False)}"
    return f"{verdict} {display.message(notes)}"


def _without_limits(plant: Designed) -> str:
    units: Mapping[str, UnitKeys] = plant["units"]
    if any(unit.get("regulation") for unit in units.values()):
        return "Its regulation covers none of its solutes"
    return "It was given no limit to meet"


def of_plant(plant: Designed, display: Display) -> tuple[str, Tone]:
    doubts = Doubts.of(plant["diagnostics"], display)
    verdict = verdict_of(plant["diagnostics"])
    law = plant.get("regulation_met")
    message = display.message(plant["diagnostics"])
    if law is False:
        text = _unlawful(plant, doubts, display)
    elif verdict == "misses":
        text = f"{_miss(plant)}: {message.removesuffix('.')}{doubts.ending(is_pass=False)}"
    elif verdict == "unjudged":
        text = f"{_without_limits(plant)}{doubts.ending(is_pass=False)} {message}"
    else:
        text = f"{_pass(plant, doubts)}{doubts.ending()} {message}"
    return text.strip(), doubts.tone(law is False, verdict == "misses", bool(law), verdict != "unjudged")


def of_no_design(record: NoDesign, display: Display) -> str:
    found = record["diagnostics"]
    if record["status"] == "failed":
        return f"The case was not solved. {display.message(found)}"
    opening = "No design meets your target"
    if NEAREST_MEETS_LAW.among(found) or SAVED_NEAREST_MEETS_LAW.among(found):
        opening += ", though the nearest meets the regulation"
    elif record.get("regulation_met") is False:
        opening += ", and the nearest does NOT comply with the regulation"
    return f"{opening}{Doubts.of(found, display).ending(is_pass=False)} {display.message(found)}"
