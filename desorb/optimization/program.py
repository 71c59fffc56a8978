"""A plant compiled once into a small nonlinear program, for any number of solves.

Explicit variables are substituted away. What stays, in this order, is the implicit unknowns, the
decisions, the weights of the choices, the two violations, and the tears of any recycle. Positive
quantities are held as logarithms.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import casadi as ca
import numpy as np

from desorb.blocks.equations import Choice, Decision, EquationBlock, Unknown
from desorb.blocks.streams import StateData
from desorb.blocks.unit import Unit
from desorb.core import trees
from desorb.core.stock import WHOLE_NUMBERS, Stock
from desorb.core.trees import Tree
from desorb.flowsheet.plant import PlantModel
from desorb.flowsheet.spec import FlowsheetSpec
from desorb.optimization.objective import ElasticObjective, Nearest
from desorb.solver.evaluator import Evaluator
from desorb.solver.ipopt import Vector
from desorb.solver.newton import Newton
from desorb.solver.translation import Translator, column

Route = Callable[[Vector, Vector, Vector, bool], Vector | None]  # start, lower, upper, stay near -> solution, or None
_MOST_IN_SMALL = 4  # treating units with free settings
FEASIBLE = 5e-7  # the most that a limit may be violated, as a relative amount
DESIGN_OVER_QUALITY = 100.0  # a violated design limit weighs this much more than one on the water


@dataclass(frozen=True)
class Point:
    x: Vector
    cost: float  # the objective's logarithm
    quality_violation: float
    design_violation: float

    @property
    def feasible(self) -> bool:
        return max(self.quality_violation, self.design_violation) <= FEASIBLE

    @property
    def violation(self) -> float:
        return self.quality_violation + DESIGN_OVER_QUALITY * self.design_violation


class NonlinearProgram:
    def __init__(self, plant: PlantModel, objective: str | Nearest) -> None:
        self.plant = plant
        blocks = list(plant.equation_blocks())
        self.elastic = ElasticObjective(plant, objective)
        plant.model.goal = self.elastic
        translate = Translator(plant.definitions())
        self.translate = translate
        unknowns = [unknown for block in blocks for unknown in block.unknowns]
        self._unknowns = unknowns
        self.decisions: list[tuple[EquationBlock, Decision]] = [
            (block, each) for block in blocks for each in block.decisions.values() if not each.var.fixed
        ]
        self.choices: list[tuple[EquationBlock, Choice]] = [
            (block, each) for block in blocks for each in block.choices.values()
        ]
        plain = [weight for _, choice in self.choices for weight in choice.weights]
        plain += [self.elastic.quality_violation, self.elastic.design_violation]
        logarithmic = [True] * len(unknowns) + [each.positive for _, each in self.decisions] + [False] * len(plain)
        starting: list[Unknown | Decision] = [*unknowns, *(each for _, each in self.decisions)]
        for var, as_logarithm in zip([each.var for each in starting] + plain, logarithmic, strict=True):
            translate.declare(var, as_logarithm)

        self._output_tree = plant.outputs()
        outputs = column(map(translate, trees.leaves(self._output_tree)))
        starts = [translate(each.start) for each in starting]
        cost = ca.SX(translate(self.elastic.cost))
        margins = column(map(translate, self.elastic.margins))
        self._defined = [var for var, _ in plant.definitions()]
        self._defined_values = column(map(translate, self._defined))

        self.objective, self.residuals, self.rows = self.equations(translate)

        self.variables = translate.variables
        place = {id(var): index for index, var in enumerate(self.variables)}
        self.tears = np.array([place[id(var)] for var, _ in translate.tears], dtype=int)
        self._check_all_determined(len(logarithmic))
        self.logarithmic = np.array(logarithmic + [False] * len(self.tears))
        self.implicit = np.concatenate([np.arange(len(unknowns)), self.tears]).astype(int)
        self.decided = np.arange(len(unknowns), len(starting))
        self.integers = [
            int(index) for index, (_, each) in zip(self.decided, self.decisions, strict=True) if each.is_integer
        ]
        self.weights = [np.array([place[id(weight)] for weight in choice.weights]) for _, choice in self.choices]
        self.violations = np.array([len(logarithmic) - 2, len(logarithmic) - 1])

        self.x = column(translate.variable_symbols)
        self.p = column(translate.parameter_symbols)
        self._guess = Evaluator(self.x, self.p, self._guesses(starts))
        self._newton = Newton(self.x, self.p, self.residuals, self.implicit, self.logarithmic[self.implicit])
        self._measure = Evaluator(self.x, self.p, cost, margins)
        self._outputs = Evaluator(self.x, self.p, outputs)
        self._first = np.zeros(len(self.variables))
        self._first[self.tears] = [self.variables[index].value for index in self.tears]
        self._torn_streams = [each for each in self.tears if isinstance(self.variables[each].parent_block(), StateData)]
        self.routes: dict[str, Route] = {}
        self.parameters: Vector
        self._read_numbers()

    def _check_all_determined(self, declared: int) -> None:
        """Any variable after the declared ones must be the tear of a recycle."""
        for index in range(declared, len(self.variables)):
            if index not in self.tears:
                raise ValueError(f"no equation settles {self.variables[index].name}; use define() or solve_for() on it")

    def _guesses(self, starts: Sequence[ca.SX]) -> ca.SX:
        """One sweep towards a start: the closed forms, and each tear from its own equation."""
        guesses = list(self.translate.variable_symbols)
        for index, start in enumerate(starts):
            guesses[index] = ca.log(start) if self.logarithmic[index] else start
        for index, (_, expression) in zip(self.tears, self.translate.tears, strict=True):
            guesses[index] = expression
        return column(guesses)

    def equations(self, translate: Translator) -> tuple[ca.SX, ca.SX, ca.SX]:
        """The objective, the residuals of the implicit equations, and the rows that must not be negative."""
        objective = ca.SX(translate(self.elastic.objective.expr))
        rows = column(map(translate, self.elastic.rows))
        residuals = [translate(unknown.residual) for unknown in self._unknowns]
        residuals += [translate(var) - translate.behind(var) for var, _ in self.translate.tears]
        return objective, column(residuals), rows

    @property
    def is_large(self) -> bool:
        return sum(unit.treats for unit, _ in self.settings_by_unit) > _MOST_IN_SMALL

    @property
    def has_freedom(self) -> bool:
        return bool(self.decisions or self.choices)

    @cached_property
    def settings_by_unit(self) -> list[tuple[Unit, Vector]]:
        """Each unit that has free settings, with their places in x in all periods."""
        places: dict[str, list[int]] = {}
        names = {id(unit): name for units in self.plant.units for name, unit in units.items()}
        for index, (block, _) in zip(self.decided, self.decisions, strict=True):
            if id(block) in names:
                places.setdefault(names[id(block)], []).append(int(index))
        return [(self.plant.units[0][name], np.array(each)) for name, each in places.items()]

    @cached_property
    def settings(self) -> Vector:
        return np.array(sorted(place for _, places in self.settings_by_unit for place in places), dtype=int)

    def update(self, specs: Sequence[FlowsheetSpec]) -> None:
        """Take the numbers of another case of the same shape."""
        self.plant.update(specs)
        self._read_numbers()

    def stand_for(self, specs: Sequence[FlowsheetSpec]) -> None:
        """Hold a batch until the next `update`: `parameters` gets a row for each scenario."""
        varying = self.plant.stand_for(specs)
        self.parameters = np.tile(self.parameters, (len(next(iter(varying.values())).values), 1))
        for place, holder in enumerate(self.translate.parameters):
            if id(holder) in varying:
                self.parameters[:, place] = varying[id(holder)].values

    @property
    def is_batch(self) -> bool:
        return self.parameters.ndim > 1

    def _read_numbers(self) -> None:
        self.parameters = np.array([each.value for each in self.translate.parameters], dtype=float)
        self.lower = np.full(len(self.variables), -np.inf)
        self.upper = np.full(len(self.variables), np.inf)
        for index, (_, decision) in zip(self.decided, self.decisions, strict=True):
            low, high = decision.var.bounds
            if high is None:
                high = np.inf
            ends = np.array([low, high], dtype=float)
            if decision.positive:
                ends = np.log(ends)
            self.lower[index], self.upper[index] = ends
        for indices in (*self.weights, self.violations):
            self.lower[indices] = 0
        self.stocks: dict[int, Stock] = dict.fromkeys(self.integers, WHOLE_NUMBERS)  # of each discrete decision
        for index, (block, decision) in zip(self.decided, self.decisions, strict=True):
            if stock := block.stock_of(decision.name):
                self.stocks[int(index)] = stock

    def weigh(self, weights: tuple[float, float, float]) -> None:
        """Set the weights on the objective, on violated quality and on violated design limits."""
        self.elastic.update({"weights": weights})
        self.parameters[self._weight_places] = weights

    def numbers(self) -> Hashable:
        """All that tells one scenario's search from another's."""
        own = self.parameters.copy()
        own[self._weight_places] = 0
        return own.tobytes() + self.lower.tobytes() + self.upper.tobytes(), tuple(self.stocks.values())

    @cached_property
    def _parameter_places(self) -> dict[int, int]:
        return {id(each): index for index, each in enumerate(self.translate.parameters)}

    def places_of(self, holders: Iterable[object]) -> list[int]:
        """Where these parameters or fixed variables stand in `parameters`, if any equation has them."""
        return [self._parameter_places[id(each)] for each in holders if id(each) in self._parameter_places]

    @cached_property
    def _weight_places(self) -> list[int]:
        return self.places_of(self.elastic.symbols["weights"])

    @contextmanager
    def scaled(self, places: list[int], factor: float) -> Iterator[None]:
        """With some parameters multiplied for a while. The Pyomo model keeps its own."""
        kept = self.parameters
        self.parameters = kept.copy()
        self.parameters[places] *= factor
        try:
            yield
        finally:
            self.parameters = kept

    def settled(self, x: Vector) -> Vector | None:
        """As `solve_equations`, and then from the closed form, for parameters that have moved far."""
        if (solved := self.solve_equations(x)) is not None:
            return solved
        lower = x.copy()
        upper = x.copy()
        lower[self.implicit] = -np.inf
        upper[self.implicit] = np.inf
        return self.solve_equations(self.start(lower, upper))

    def natural(self, x: Vector) -> Vector:
        """The variables' own values, in place of logarithms."""
        return np.where(self.logarithmic, np.exp(np.where(self.logarithmic, x, 0)), x)

    def _or_own(self, parameters: Vector | None) -> Vector:
        return self.parameters if parameters is None else parameters

    def start(self, lower: Vector, upper: Vector, parameters: Vector | None = None) -> Vector:
        """The units' closed-form starts, passed down the flowsheet and round its loops.

        Here and below, a matrix holds one point in each row, and `parameters` may then do the same.
        """
        x = np.minimum(np.maximum(self._first, lower), upper)
        # A loop may be torn inside a unit, at a value that means nothing until it has followed from the streams.
        inner = len(self.tears) - len(self._torn_streams)
        if len(self.tears):
            sweeps = 40
        elif self.has_freedom:
            sweeps = 5
        else:
            sweeps = 2
        for sweep in range(inner + sweeps):
            before = x
            (guess,) = self._guess(x, self._or_own(parameters))
            x = np.where(np.isfinite(guess), guess, x)
            x = np.minimum(np.maximum(x, lower), upper)
            if sweep < inner:
                x[..., self._torn_streams] = self._first[self._torn_streams]
            elif (x == before).all():
                break
        return x

    def solve_equations_of_all(self, points: Vector, parameters: Vector | None = None) -> tuple[Vector, Vector]:
        """The equations solved at each point's decisions, and which of the points converged."""
        return self._newton(points, self._or_own(parameters))

    def solve_equations(self, x: Vector) -> Vector | None:
        points, converged = self.solve_equations_of_all(x[None])
        return points[0] if converged[0] else None

    def measure_all(self, points: Vector, parameters: Vector | None = None) -> Vector:
        """For each point: the objective's logarithm, and by how much quality and design limits are violated."""
        cost, margins = self._measure(points, self._or_own(parameters))
        broken = np.where(np.isnan(margins), np.inf, -margins)
        quality_violation = broken[:, self.is_quality].max(axis=1, initial=0)
        design_violation = broken[:, ~self.is_quality].max(axis=1, initial=0)
        return np.column_stack([cost, quality_violation, design_violation])

    def measure(self, x: Vector) -> list[float]:
        return self.measure_all(x[None])[0].tolist()

    def margins(self, x: Vector) -> Vector:
        """The logarithm of the room to each limit."""
        return self._measure(x, self.parameters)[1]

    def point(self, x: Vector | None) -> Point | None:
        """These decisions with the equations solved, and measured; None if that fails."""
        if x is None:
            return None
        solved = self.solve_equations(x)
        if solved is None:
            return None
        point = Point(solved, *self.measure(solved))
        if not np.isfinite([point.cost, point.violation]).all():
            return None
        return point

    @cached_property
    def is_quality(self) -> Vector:
        return np.array([kind == "quality" for kind in self.elastic.kinds], dtype=bool)

    def output_vector(self, x: Vector, parameters: Vector | None = None) -> Vector:
        return self._outputs(x, self._or_own(parameters))[0]

    def as_outputs(self, numbers: Iterable[float]) -> Tree:
        """Numbers in the order of `output_vector`, arranged as the plant's outputs."""
        return trees.with_leaves(self._output_tree, iter(numbers))

    def load(self, x: Vector) -> None:
        """Put a point into the Pyomo model's variables."""
        (defined,) = self._definitions(x, self.parameters)
        for var, value in zip([*self._defined, *self.variables], [*defined, *self.natural(x)], strict=True):
            var.set_value(float(value), skip_validation=True)

    @cached_property
    def _definitions(self) -> Evaluator:
        return Evaluator(self.x, self.p, self._defined_values)
