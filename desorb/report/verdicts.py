"""What a headline may claim. The law stays apart from the user's target, and whatever was not judged is named."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import cast

from desorb.blocks.registry import with_role
from desorb.core.numerals import significant
from desorb.core.results.run import (
    BEYOND_AERATION,
    OUT_OF_RANGE,
    Designed,
    LawRow,
    NoDesign,
    Summary,
    UnitKeys,
    units_by_period,
)
from desorb.report.display import Display, joined
from desorb.report.document import Tone
from desorb.report.prose import prose

_UNCOUNTED = re.compile(r"(?:at \S+ ug/L: )?(.+?): THMs that form in ")
_MOST_BREACHES = 4


@dataclass(frozen=True)
class Gaps:
    """What a verdict does not cover."""

    unjudged: Sequence[str] | None  # None if the result was saved before releases looked for them
    tanks: Sequence[str] = ()  # whose THM formation was not counted
    extrapolated: bool = False
    caveats: Sequence[str] = ()

    def clauses(self) -> list[str]:
        found = []
        if self.unjudged is None:
            found.append("this saved result does not say whether every solute has a limit")
        if self.unjudged:
            found.append(f"no limit covers {joined(self.unjudged, 'or')}")
        if self.tanks:
            found.append(f"THMs that form in {joined(f'{name!r}' for name in self.tanks)} were not counted")
        if self.extrapolated:
            found.append("the design had to leave the range of its mass-transfer correlation")
        return found + [text for text in self.caveats if not (self.extrapolated and text.endswith(OUT_OF_RANGE))]

    def ending(self, is_pass: bool = True) -> str:
        """The rest of a verdict's sentence."""
        link = ", but" if is_pass else "; also,"
        return f"{link} {', and '.join(clauses)}." if (clauses := self.clauses()) else "."

    def tone(self, is_breached: bool, is_missed: bool, has_law: bool, has_limits: bool = True) -> Tone:
        """A missed target is a lesser matter only where the law is known to be met."""
        if is_breached or (is_missed and not has_law):
            return False
        if is_missed or self.clauses():
            return "caution"
        return True if has_limits else None


def uncounted_tanks(periods: Iterable[Mapping[str, UnitKeys]]) -> list[str]:
    return list(dict.fromkeys(name for each in periods for name, unit in each.items() if unit.get("formation_ignored")))


def tanks_warned_of(warnings: Iterable[str]) -> list[str]:
    """The same for a design of which only the warnings were kept."""
    return list(dict.fromkeys(found[1] for text in warnings if (found := _UNCOUNTED.match(text))))


def law_name(units: Mapping[str, UnitKeys]) -> str:
    """`the US regulation`, with its products if others are drunk without one."""
    deliveries = with_role(units, "delivery")
    regulated = {name: unit["regulation"] for name, unit in deliveries.items() if unit.get("regulation")}
    names = list(dict.fromkeys(regulated.values()))
    is_partial = any(unit.get("drunk") for name, unit in deliveries.items() if name not in regulated)
    where = f" at {joined(regulated)}" if is_partial else ""
    return f"the {joined(names)} regulation{'s' if names[1:] else ''}{where}" if names else "the regulation"


def floods(plant: Designed) -> bool:
    periods: Sequence[Mapping[str, UnitKeys]] = units_by_period(plant)
    return any(unit.get("flooding", 0) >= 1 for units in periods for unit in units.values())


def law_cell(is_met: bool | None, status: str) -> str | None:
    """Where there is no design, there is no water to be in breach."""
    if is_met is None or status in ("infeasible", "failed"):
        return None
    return "met" if is_met else "BREACHED"


def target_cell(is_met: bool, status: str) -> str:
    return {"infeasible": "no design", "failed": "failed"}.get(status, "met" if is_met else "MISSED")


def gaps_of(design: Summary, warnings: Iterable[str] = ()) -> Gaps:
    return Gaps(
        design.get("unjudged"), tanks_warned_of(warnings), design.get("extrapolated", False), design.get("caveats", ())
    )


def _breach(row: LawRow) -> str:
    value, limit = (f"{significant(number, 4)} {row['measure']}".strip() for number in (row["value"], row["limit"]))
    place = f"node {row['node']} of {row['unit']}" if "node" in row else row["unit"]
    return f"{row['name']} at {place} is {value}, over the legal limit of {limit}"


def _breaches(plant: Designed) -> str:
    found = [_breach(row) for row in plant.get("law", []) if not row["met"]]
    more = [f"and {len(found) - _MOST_BREACHES} more"] if found[_MOST_BREACHES:] else []
    flooded = ["a column floods, so its removal cannot be relied on"] if floods(plant) else []
    return "; ".join([*flooded, *found[:_MOST_BREACHES], *more])


def _miss(plant: Designed) -> str:
    """The opening words for a plant that misses its target and is in no known breach."""
    if plant.get("regulation_met"):
        return f"It meets {law_name(plant['units'])} but misses your target"
    units: Mapping[str, UnitKeys] = plant["units"]
    if any(unit.get("regulation") or unit.get("safety_margin") for unit in units.values()):
        return "It misses your target, and was not judged against the law"
    return "It does NOT comply with the limits that you set"


def _pass(plant: Designed, gaps: Gaps) -> str:
    has_all = not gaps.clauses()
    if plant.get("regulation_met"):
        return f"It meets {'every limit, both ' if has_all else ''}{law_name(plant['units'])} and your target"
    no_law = " (no regulation was checked)" if "regulation_met" in plant else ""
    return f"It meets {'every limit' if has_all else 'the limits'} that you set{no_law}"


def of_plant(plant: Designed, display: Display) -> tuple[str, Tone]:
    gaps = Gaps(
        plant.get("unjudged"),
        uncounted_tanks(units_by_period(plant)),
        plant.get("extrapolated", False),
        plant.get("caveats", ()),
    )
    law = plant.get("regulation_met")
    message = plant["message"]
    has_limits = any(row["kind"] == "quality" for row in plant["limits"])
    if law is False:
        opening = "It meets your target but" if plant["limits_met"] else "It misses your target and"
        text = (
            f"{opening} does NOT comply with {law_name(plant['units'])}: {_breaches(plant)}{gaps.ending(is_pass=False)}"
        )
        text += "".join(message.partition(f" {BEYOND_AERATION}")[1:])
    elif not plant["limits_met"]:
        text = f"{_miss(plant)}: {message.removesuffix('.')}{gaps.ending(is_pass=False)}"
    elif has_limits:
        remark = message.replace("every limit", "these limits") if gaps.clauses() else message
        text = f"{_pass(plant, gaps)}{gaps.ending()} {remark}"
    else:
        is_regulated = any(cast(UnitKeys, unit).get("regulation") for unit in plant["units"].values())
        opening = "Its regulation covers none of its solutes" if is_regulated else "It was given no limit to meet"
        text = f"{opening}{gaps.ending(is_pass=False)} {message}"
    return prose(text.strip(), display), gaps.tone(law is False, not plant["limits_met"], bool(law), has_limits)


def of_no_design(record: NoDesign, display: Display) -> str:
    if record["status"] == "failed":
        return f"The case was not solved. {prose(record['message'], display)}"
    opening = "No design meets your target"
    if record.get("regulation_met") is False:
        # That key is false whenever there is no design; only the message tells of the nearest one.
        is_lawful = "The regulation itself is met" in record["message"]
        opening += ", though the nearest meets" if is_lawful else ", and the nearest does NOT comply with"
        opening += " the regulation"
    return f"{opening}{Gaps(record.get('unjudged', [])).ending(is_pass=False)} {prose(record['message'], display)}"
