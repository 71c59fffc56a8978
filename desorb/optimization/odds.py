"""The chance that a solved plant complies, under one lognormal error in mass transfer and another in formation.

With so few random numbers, a grid of ratings across their range tells where each limit is crossed. No draws are needed.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from desorb.blocks.adjustable import TOLERANCE
from desorb.core.results.run import ChanceBasis, Designed, LawRow, LimitRow
from desorb.diagnostics.code import Code
from desorb.diagnostics.grouping import with_severity
from desorb.diagnostics.verdict import NO_LIMIT
from desorb.flowsheet import taps, verdicts
from desorb.flowsheet.formation_scatter import formation_scatter
from desorb.flowsheet.limit_findings import LAW_BREACHED, LIMIT_MISSED
from desorb.optimization.codes import AIR_MUST_BE_TURNED_DOWN
from desorb.optimization.program import NonlinearProgram
from desorb.optimization.reading import at_full_air
from desorb.solver.ipopt import Vector

# Onda's model was too high in 75% of 596 measurements, and there by 37% on average (Lenzo et al. 1990). Both hold
# for a lognormal error with this geometric standard deviation, which is also the 30% of Staudinger et al. 1990.
TRANSFER_SCATTER = 1.3
_RATED_AT = np.linspace(-4, 4, 17)  # standard deviations
_SECOND_RATED_AT = np.linspace(-4, 4, 9)
_CELL_EDGES = np.linspace(-4, 4, 801)
_UNSOLVED = -1e3  # as the room to a limit

TRANSFER_TAKEN_AS_CERTAIN = Code(
    "transfer_taken_as_certain", "note", "it has no default scatter, so the chance takes its removal as certain."
)


@dataclass(frozen=True)
class Scatter:
    """A lognormal factor on some of a program's parameters."""

    places: list[int]
    spread: float  # its geometric standard deviation


_CERTAIN = Scatter([], 1.0)
_BASES: dict[tuple[bool, bool], ChanceBasis] = {
    (False, False): "nothing",
    (True, False): "mass_transfer",
    (False, True): "formation",
    (True, True): "mass_transfer_and_formation",
}


@cache
def _cell_weights() -> Vector:
    """The normal distribution's share of each cell. The outer ones take the tails."""
    below = [(1 + math.erf(edge / math.sqrt(2))) / 2 for edge in _CELL_EDGES[1:-1]]
    return np.diff([0.0, *below, 1.0])


def _room(row: LimitRow | LawRow) -> float:
    """Negative past the limit. The logarithm of a concentration is nearly straight between two ratings."""
    if row.get("is_index"):
        over = row["value"] - row["limit"]
    else:
        over = math.log(max(row["value"], 1e-30) / row["limit"])
    return TOLERANCE + (over if row.get("sense") == "min" else -over)


def _rooms(program: NonlinearProgram, x: Vector) -> tuple[list[float], list[float]]:
    """To each of the user's limits, and to each rule of the law."""
    plant = program.plant
    values = program.as_outputs(program.output_vector(x).tolist())
    units = [period["units"] for period in values["periods"].values()]
    limits = [*verdicts.limit_rows(plant, values), *taps.limit_rows(plant, units)]
    targets = [row for row in limits if row["kind"] in ("quality", "given")]
    return list(map(_room, targets)), list(map(_room, verdicts.law_rows(plant, units)))


def _between(rated_at: Vector) -> Vector:
    """The matrix that interpolates from ratings to the middle of each cell."""
    middles = (_CELL_EDGES[1:] + _CELL_EDGES[:-1]) / 2
    return np.column_stack([np.interp(middles, rated_at, each) for each in np.eye(len(rated_at))])


def _chance(rooms: Vector) -> float:
    """`rooms` goes by the rating of the first scatter, that of the second, and the limit."""
    first = _between(_RATED_AT)
    second = np.ones((1, 1))
    weights = np.ones(1)
    if rooms.shape[1] > 1:
        second = _between(_SECOND_RATED_AT)
        weights = _cell_weights()
    complies = np.ones((len(first), len(second)), bool)
    for limit in np.moveaxis(rooms, -1, 0):
        if limit.min() < 0:
            complies &= first @ limit @ second.T >= 0
    if complies.all():
        return 1.0
    return round(float(_cell_weights() @ complies @ weights), 4)


def _in_transfer(program: NonlinearProgram, result: Designed) -> Scatter:
    holders = []
    for period, units in enumerate(program.plant.units):
        for name, unit in units.items():
            if found := unit.transfer_setting(unit.settings):
                holders.append(unit.symbols[found[0]])
            elif unit.removes and not period:
                result["diagnostics"].append(TRANSFER_TAKEN_AS_CERTAIN(unit=name))
    return Scatter(program.places_of(holders), TRANSFER_SCATTER)


def in_formation(program: NonlinearProgram) -> Scatter:
    found = formation_scatter(program.plant.specs[0].nodes)
    if not found:
        return _CERTAIN
    holders = [units[feed].symbols["properties"][key] for units in program.plant.units for feed, key in found.factors]
    return Scatter(program.places_of(holders), found.spread)


def _rated_across(
    program: NonlinearProgram, x: Vector, count: int, first: Scatter, second: Scatter = _CERTAIN
) -> Vector:
    across = _SECOND_RATED_AT if second.places else np.zeros(1)
    rooms = np.full((len(_RATED_AT), len(across), count), _UNSOLVED)
    for row, column in np.ndindex(rooms.shape[:2]):
        with (
            program.scaled(first.places, first.spread ** float(_RATED_AT[row])),
            program.scaled(second.places, second.spread ** float(across[column])),
        ):
            if (settled := program.settled(x)) is not None:
                rooms[row, column] = np.concatenate(_rooms(program, settled))
    return np.nan_to_num(rooms, nan=_UNSOLVED)


def note_chance(result: Designed, basis: ChanceBasis, of_all: float | None, of_the_law: float | None) -> None:
    """A plant with no limit has no chance to give."""
    if NO_LIMIT.among(result["diagnostics"]):
        of_all = None
    result.update({"chance_of_compliance": of_all, "chance_of_regulation_met": of_the_law, "chance_basis": basis})


def add_chance(result: Designed, program: NonlinearProgram, x: Vector) -> None:
    if program.plant.calendar and not AIR_MUST_BE_TURNED_DOWN.among(result["diagnostics"]):
        x = at_full_air(program, x)
    targets, law = _rooms(program, x)
    transfer = _in_transfer(program, result)
    formation = in_formation(program)
    basis = _BASES[bool(transfer.places), bool(formation.places)]
    if varied := [each for each in (transfer, formation) if each.places]:
        rooms = _rated_across(program, x, len(targets) + len(law), *varied)
    else:
        rooms = np.tile(targets + law, (len(_RATED_AT), 1, 1))
    misses = {each["code"] for each in with_severity(result["diagnostics"], "miss")}
    if misses - {LIMIT_MISSED.name, LAW_BREACHED.name}:  # a column floods, say, whatever the mass transfer
        rooms[:] = _UNSOLVED
    note_chance(result, basis, _chance(rooms), _chance(rooms[..., len(targets) :]) if law else None)
