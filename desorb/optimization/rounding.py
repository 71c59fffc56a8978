"""A design rounded for print, so that rating what is printed passes.

Each size goes to the side that eases the limits on the water. Where that breaks another limit, the last figures are
moved until all hold. If three figures cannot do it, more are printed.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from contextvars import ContextVar
from dataclasses import dataclass

import numpy as np

from desorb.blocks.unit import Unit
from desorb.core.measures import SYSTEM, Measures, kind_of_key
from desorb.core.results.run import SHARES, Designed, PrintedSize, Rounding, UnitKeys, designed
from desorb.core.scopes import holding
from desorb.core.trees import Tree
from desorb.flowsheet import taps
from desorb.optimization.program import DESIGN_OVER_QUALITY, FEASIBLE, NonlinearProgram
from desorb.optimization.reading import free_settings, result_at
from desorb.properties.fluids import water_density
from desorb.solver.ipopt import Vector

_FIGURES = (3, 4, 5, 7)
_OF_STOCK = 5  # a stock size that has no more figures than this is printed in full
_STRIDES = (1, -1, 2, -2, 4, -4, 8, -8)  # in the last figure; of moves that are as good, the first is taken
_MOST_MOVES = 12
_MOST_PAIRED = 5  # sizes
_NUDGE = 1e-5
_NEAR = 0.02  # limits with this much more room than the tightest still have a say in which side is safe
_BINDS = 1e-5
_ON_GRID = 1e-4  # of the last figure
_AMPLE = 3.0  # added to the logarithm of a peak price, which follows from the sizes

_is_wanted = ContextVar("is_wanted", default=False)


def for_every_design() -> AbstractContextManager[None]:
    """For a job that prints designs which it solves without details."""
    return holding(_is_wanted, True)


def is_wanted() -> bool:
    return _is_wanted.get()


@dataclass(frozen=True)
class _Size:
    place: int  # in x
    unit: str
    key: str  # in that unit's result
    is_stock: bool
    has_other_form: bool  # as a ratio is also printed as a flow, which is rounded once more


def _with_other_forms(unit: Unit, report: UnitKeys) -> set[str]:
    ratios = {swap.old for swap in unit.as_built_settings(unit.settings, [report])}
    return ratios | {name for name, declared in unit.design_fields.items() if declared.optional or declared.turns_up}


def _sizes(program: NonlinearProgram, result: Designed) -> Iterator[_Size]:
    for place, _, name, unit, setting in free_settings(program):
        if place not in program.integers:
            is_stock = place in program.stocks
            has_other_form = not is_stock and setting in _with_other_forms(unit, result["units"][name])
            yield _Size(place, name, setting + unit.design_fields[setting].suffix, is_stock, has_other_form)


def _each_once(rows: Vector) -> Vector:
    _, first = np.unique(rows, axis=0, return_index=True)
    return rows[np.sort(first)]


class _Rounder:
    def __init__(self, program: NonlinearProgram, x: Vector, result: Designed) -> None:
        self._program = program
        self._result = result
        self._sizes = list(_sizes(program, result))
        self._places = [size.place for size in self._sizes]
        self._x = x.copy()
        self._x[np.setdiff1d(program.decided, [*program.settings, *program.stocks])] += _AMPLE
        self._exact = program.natural(x)[self._places]
        self._has_other_form = np.array([size.has_other_form for size in self._sizes])
        self._is_stock = np.array([size.is_stock for size in self._sizes])
        # The engine's corrections can leave a network's design a little inside the room that its program keeps.
        self._least_margins = np.minimum(program.margins(x), 0) - FEASIBLE
        self._sides = self._safe_sides()

    def _settled(self, values: Vector) -> tuple[Vector, Vector]:
        """The points with these sizes, a row each, and whether each converged."""
        points = np.tile(self._x, (len(values), 1))
        is_logarithmic = self._program.logarithmic[self._places]
        points[:, self._places] = np.where(is_logarithmic, np.log(np.maximum(values, 1e-300)), values)
        return self._program.solve_equations_of_all(points)

    def _margins(self, values: Vector) -> Vector:
        points, converged = self._settled(values)
        margins = np.nan_to_num(self._program.margins(points), nan=-1.0)
        margins[~converged] = -1.0
        return margins

    def _safe_sides(self) -> Vector:
        """For each size: 1 if more of it eases the limits, -1 if less does, or else 0.

        A design limit that binds has the first say, and then the tightest limits on the water.
        """
        count = len(self._exact)
        nudged = self._exact * (1 + _NUDGE * np.vstack([np.zeros(count), np.eye(count)]))
        exact, *moved = self._margins(nudged)
        is_quality = self._program.is_quality
        say = DESIGN_OVER_QUALITY * (exact < _BINDS)
        say[is_quality] = np.exp((exact[is_quality].min(initial=np.inf) - exact[is_quality]) / _NEAR)
        return np.sign(np.round((moved - exact) @ say / _NUDGE, 5))

    def _pushed(self, values: Vector, by: float) -> Vector:
        return values * (1 + by * self._sides * self._has_other_form)

    def _violations(self, values: Vector, figures: int) -> Vector:
        """For each row of sizes, as printed and with their other forms rounded as far as they can be."""
        margins = self._margins(np.vstack([values, self._pushed(values, 10.0 ** (1 - figures))]))
        weights = np.where(self._program.is_quality, 1.0, DESIGN_OVER_QUALITY)
        as_printed, pushed = np.split(np.maximum(self._least_margins - margins, 0) @ weights, 2)
        return as_printed + pushed

    def _steps(self, system: str, figures: int) -> Vector:
        """What one in the last figure of each size comes to."""
        scales = []
        for size in self._sizes:
            density = water_density(self._result["units"][size.unit]["inlet"]["temperature_K"])
            scales.append(Measures(system, density).for_kind(kind_of_key(size.key)).scale)
        # A share that may be zero is counted in thousandths, so that what is left of the whole prints exactly too.
        shown = np.where(self._program.logarithmic[self._places], self._exact * scales, 0.1)
        first_figure = 10 ** np.floor(np.log10(shown) + 1e-9) / scales
        in_full = first_figure * 10.0 ** (1 - _OF_STOCK)
        numerals = self._exact / in_full
        is_whole = self._is_stock & (np.abs(numerals - np.round(numerals)) < _ON_GRID)
        return np.where(is_whole, in_full, first_figure * 10.0 ** (1 - figures))

    def _mended(self, numerals: Vector, ends: tuple[Vector, Vector], steps: Vector, figures: int) -> Vector | None:
        """Moved until every limit holds: one size at a time while that helps, and then two."""
        movable = np.eye(len(steps))[ends[0] < ends[1]]
        singles = np.vstack([stride * movable for stride in _STRIDES])
        neighbourhoods = [singles] if len(movable) else []
        if 1 < len(movable) <= _MOST_PAIRED:
            neighbourhoods.append((singles[:, None] + singles).reshape(-1, len(steps)))
        (violation,) = self._violations(numerals[None] * steps, figures)
        for _ in range(_MOST_MOVES):
            if not violation:
                return numerals
            for moves in neighbourhoods:
                neighbours = _each_once(np.clip(numerals + moves, *ends))
                violations = self._violations(neighbours * steps, figures)
                if violations.min() < violation:
                    break
            else:
                return None
            numerals = neighbours[violations.argmin()]
            violation = violations.min()
        return None if violation else numerals

    def _on_the_grid(self, system: str, figures: int) -> Vector | None:
        program = self._program
        steps = self._steps(system, figures)
        below = np.floor(self._exact / steps + _ON_GRID)
        above = np.ceil(self._exact / steps - _ON_GRID)
        least = np.ceil(program.natural(program.lower)[self._places] / steps - _ON_GRID)
        most = np.floor(program.natural(program.upper)[self._places] / steps + _ON_GRID)
        is_held = self._is_stock | (least > most)
        least = np.where(is_held, below, least)
        most = np.where(is_held, above, most)
        numerals = np.select([self._sides > 0, self._sides < 0], [above, below], np.round(self._exact / steps))
        numerals = np.clip(numerals, least, most)
        numerals = self._mended(numerals, (least, most), steps, figures)
        return None if numerals is None else numerals * steps

    def _periods_at(self, values: Vector) -> list[list[Tree]]:
        """For each row of sizes, the units' outputs in each period."""
        points, _ = self._settled(values)
        outputs = map(self._program.as_outputs, self._program.output_vector(points).tolist())
        return [[period["units"] for period in each["periods"].values()] for each in outputs]

    def _of_unit(self, name: str, exact: Tree, rounded: Tree, pushed: Tree) -> dict[str, PrintedSize]:
        """Each size, and whatever goes in proportion with one that has another form."""
        own = {size.key for size in self._sizes if size.unit == name}
        printed: dict[str, PrintedSize] = {}
        for key, value in rounded.items():
            if key in SHARES:
                for label, share in value.items():
                    printed[f"{key}.{label}"] = {"exact": exact[key][label], "value": share, "side": 0}
            elif not isinstance(value, dict):
                slope = (pushed[key] / value - 1) / _NUDGE if value else 0.0
                if key in own or abs(abs(slope) - 1) < 1e-3:
                    printed[key] = {"exact": exact[key], "value": value, "side": round(slope)}
        for size in self._sizes:
            if size.unit == name and size.is_stock:
                printed[size.key]["figures"] = _OF_STOCK
        return printed

    def _printed(self, values: Vector, figures: int) -> Rounding:
        names = dict.fromkeys(size.unit for size in self._sizes)
        by_point = self._periods_at(np.array([self._exact, values, self._pushed(values, _NUDGE)]))
        periods = [
            {name: self._of_unit(name, *(units[name] for units in period)) for name in names}
            for period in zip(*by_point, strict=True)
        ]
        return {"figures": figures, "periods": periods}

    def rounding(self, system: str) -> Rounding:
        for figures in _FIGURES:
            if (values := self._on_the_grid(system, figures)) is not None:
                return self._printed(values, figures)
        return self._printed(self._exact, _FIGURES[-1])


def add_printed_sizes(result: Designed, program: NonlinearProgram, x: Vector) -> None:
    if set(program.settings.tolist()) - set(program.integers) and not taps.misses_within_reach(result):
        rounder = _Rounder(program, x, result)
        result["as_printed"] = {system: rounder.rounding(system) for system in SYSTEM.words}


def other_design(program: NonlinearProgram, x: Vector) -> Designed | None:
    """One that is printed beside the best."""
    result = designed(result_at(program, x, "optimal", details=False))
    if result:
        add_printed_sizes(result, program, x)
    return result
