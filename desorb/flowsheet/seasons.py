"""One set of equipment over several periods."""

from collections.abc import Sequence
from dataclasses import dataclass

from desorb.core.errors import CaseError
from desorb.flowsheet.spec import FlowsheetSpec
from desorb.flowsheet.wiring import Units


@dataclass(frozen=True)
class Calendar:
    names: tuple[str, ...]
    shares: tuple[float, ...]  # of the year; they add up to 1
    averaged: bool = False  # upper limits on the water hold for the year's mean, not for each period
    adjustable: bool = True  # air flows may differ between periods
    is_a_year: bool = True  # or else its periods are the design points of a reliability


def check_same_shape(specs: Sequence[FlowsheetSpec], calendar: Calendar) -> None:
    for name, spec in zip(calendar.names, specs, strict=True):
        if spec.shape() != specs[0].shape():
            problem = f"'{name}' differs from '{calendar.names[0]}' in more than numbers."
            raise CaseError(f"{problem} Give the same settings and solutes for every period.", ("seasons",))


def share_equipment(periods: Sequence[Units], spec: FlowsheetSpec, calendar: Calendar) -> None:
    """Make every later period use the first one's design."""
    for name, leader in periods[0].items():
        if "diameter" in leader.settings.get("hydraulic_specs", {}).values():
            problem = "one diameter cannot give this value in every period. Give it as a range, like {max: ...}."
            raise CaseError(problem, (*spec.nodes[name].path, next(iter(leader.settings["hydraulic_specs"]))))
        is_adjusted = calendar.adjustable and spec.nodes[name].tank is None
        operating = [key for key, declared in leader.design_fields.items() if declared.operating and is_adjusted]
        for units in periods[1:]:
            units[name].follow(leader, except_for=operating)
