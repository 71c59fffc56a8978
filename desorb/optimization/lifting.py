"""The program of a large plant as Ipopt gets it, with the streams and the totals as variables again.

With everything substituted away, each decision is coupled to every other, and the second derivatives grow with the
square of the number of units. Cut at the streams, they grow in proportion to it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import casadi as ca
import numpy as np

from desorb.core.algebra import Value
from desorb.optimization.program import NonlinearProgram
from desorb.solver.evaluator import Evaluator
from desorb.solver.translation import column


@dataclass(frozen=True)
class _Cut:
    node: Value
    floor: float  # added before the logarithm is taken, so that the quantity may be zero
    is_sum: bool  # the logarithm of a sum would couple its terms again


def _cuts(program: NonlinearProgram) -> Iterator[_Cut]:
    plant = program.plant
    torn = {id(var) for var in program.variables}
    for unit in (unit for units in plant.units for unit in units.values()):
        yield from (_Cut(each, 1e-3, False) for each in unit.cut_points())
        if unit.hosts_units:
            continue
        if (unit.treats and not unit.settings.get("in_network")) or len(unit.inlets) > 1:
            levels = (var for end in unit.outlets.values() for var in end.variables.solutes.values())
            yield from (_Cut(var, 1e-6, not unit.treats) for var in levels if id(var) not in torn)
    totals = plant.model.totals
    yield from (_Cut(totals.capital, 1.0, True), _Cut(totals.annual, 1.0, True), _Cut(totals.power, 1e-6, True))


class Lifted:
    """`z` follows the program's own variables, and `links` must be zero."""

    def __init__(self, program: NonlinearProgram) -> None:
        cuts = [cut for cut in _cuts(program) if program.translate.has_met(cut.node)] if program.is_large else []
        whole = [ca.SX(program.translate(cut.node)) for cut in cuts]
        moves = ca.which_depends(column(whole), program.x, 1, True) if cuts else []
        cuts, whole = ([each for each, moving in zip(listed, moves, strict=True) if moving] for listed in (cuts, whole))
        self.z = ca.SX.sym("z", len(cuts))
        self.objective = program.objective
        self.residuals = program.residuals
        self.rows = program.rows
        self.links = column([])
        if cuts:
            self._cut(program, cuts)
            logarithms = (ca.log(each + cut.floor) for each, cut in zip(whole, cuts, strict=True))
            self._start = Evaluator(program.x, program.p, column(logarithms))

    def _cut(self, program: NonlinearProgram, cuts: list[_Cut]) -> None:
        pairs = list(zip(cuts, ca.vertsplit(self.z), strict=True))
        translate = program.translate.cut_at((cut.node, ca.exp(z) - cut.floor) for cut, z in pairs)
        self.objective, self.residuals, self.rows = program.equations(translate)
        sizes = [translate.behind(cut.node) + cut.floor for cut in cuts]
        self.links = column(
            size * ca.exp(-z) - 1 if cut.is_sum else ca.log(size) - z
            for size, (cut, z) in zip(sizes, pairs, strict=True)
        )

    def start(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        return np.nan_to_num(self._start(x, parameters)[0]) if self.z.numel() else np.zeros(0)
