"""Compiled programs, kept by shape so that a case with new numbers is a re-solve."""

import threading
from collections.abc import Hashable
from dataclasses import replace

from desorb.blocks.registry import UNIT_TYPES
from desorb.flowsheet import Flowsheet
from desorb.flowsheet.layout import Layout
from desorb.flowsheet.plant import Plant
from desorb.optimization.goal import Nearest
from desorb.optimization.program import Program
from desorb.solver import interrupts

_KEPT = 48
_local = threading.local()  # a program holds the numbers of the case in hand, so threads cannot share one


def _programs() -> dict[Hashable, Program]:
    return _local.__dict__.setdefault("programs", {})


def forget() -> None:
    _programs().clear()


def _lightened(layout: Layout) -> Layout:
    """Compiling drops the variables' units, so they are left off unless a user's own unit type may count on them."""
    kinds = (UNIT_TYPES[layout.nodes[name].kind] for name in layout.settings)
    return replace(layout, with_units=not all(kind.__module__.startswith("desorb.units.") for kind in kinds))


def program_for(flowsheet: Flowsheet, objective: str | Nearest) -> Program:
    """The program of a flowsheet with no alternatives left, holding this flowsheet's numbers."""
    layouts = flowsheet.layouts()
    programs = _programs()
    key = (tuple(layout.shape() for layout in layouts), flowsheet.calendar, objective)
    is_batch = any(layout.is_batch for layout in layouts)
    single = [layout.first_of_batch() for layout in layouts] if is_batch else layouts
    program = programs.pop(key, None)
    if program is None:
        with interrupts.held_back():
            program = Program(Plant(list(map(_lightened, single)), flowsheet.calendar), objective)
    else:
        program.update(single)
    programs[key] = program
    if len(programs) > _KEPT:
        del programs[next(iter(programs))]
    if is_batch:
        program.stand_for(layouts)
    return program
