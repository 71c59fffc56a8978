"""Compiled programs, kept by shape so that a case with new numbers is a re-solve."""

import threading
from collections.abc import Hashable
from dataclasses import replace

from desorb.blocks.registry import UNIT_TYPES
from desorb.flowsheet import Flowsheet
from desorb.flowsheet.plant import PlantModel
from desorb.flowsheet.spec import FlowsheetSpec
from desorb.optimization.objective import Nearest
from desorb.optimization.program import NonlinearProgram
from desorb.solver import interrupts

_KEPT = 48
_local = threading.local()  # a program holds the numbers of the case in hand, so threads cannot share one


def _programs() -> dict[Hashable, NonlinearProgram]:
    return _local.__dict__.setdefault("programs", {})


def forget() -> None:
    _programs().clear()


def _lightened(spec: FlowsheetSpec) -> FlowsheetSpec:
    """Compiling drops the variables' units, so they are left off unless a user's own unit type may count on them."""
    kinds = (UNIT_TYPES[spec.nodes[name].kind] for name in spec.settings)
    return replace(
        spec, is_named=False, with_units=not all(kind.__module__.startswith("desorb.units.") for kind in kinds)
    )


def program_for(flowsheet: Flowsheet, objective: str | Nearest) -> NonlinearProgram:
    """The program of a flowsheet with no alternatives left, holding this flowsheet's numbers."""
    specs = flowsheet.specs()
    programs = _programs()
    key = (tuple(spec.shape() for spec in specs), flowsheet.calendar, objective)
    is_batch = any(spec.is_batch for spec in specs)
    single = specs
    if is_batch:
        single = [spec.first_of_batch() for spec in specs]
    program = programs.pop(key, None)
    if program is None:
        with interrupts.held_back():
            program = NonlinearProgram(PlantModel(list(map(_lightened, single)), flowsheet.calendar), objective)
    else:
        program.update(single)
    programs[key] = program
    if len(programs) > _KEPT:
        del programs[next(iter(programs))]
    if is_batch:
        program.stand_for(specs)
    return program
