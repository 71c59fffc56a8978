"""The program of a large plant as Ipopt gets it, with the streams and the totals as variables again.

With everything substituted away, each decision is coupled to every other, and the second derivatives grow with the
square of the number of units. Cut at the streams, they grow in proportion to it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, compress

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
    for unit in chain.from_iterable(units.values() for units in plant.units):
        for point in unit.cut_points():
            yield _Cut(point, 1e-3, is_sum=False)
        if unit.hosts_units:
            continue
        if (unit.treats and not unit.settings.get("in_network")) or len(unit.inlets) > 1:
            for end in unit.outlets.values():
                for level in end.variables.solutes.values():
                    if id(level) not in torn:
                        yield _Cut(level, 1e-6, is_sum=not unit.treats)
    totals = plant.model.totals
    yield _Cut(totals.capital, 1.0, is_sum=True)
    yield _Cut(totals.annual, 1.0, is_sum=True)
    yield _Cut(totals.power, 1e-6, is_sum=True)


class Lifted:
    """`z` follows the program's own variables, and `links` must be zero."""

    def __init__(self, program: NonlinearProgram) -> None:
        cuts = []
        if program.is_large:
            cuts = [cut for cut in _cuts(program) if program.translate.has_met(cut.node)]
        whole = [ca.SX(program.translate(cut.node)) for cut in cuts]
        if cuts:
            depends_on_x = ca.which_depends(column(whole), program.x, 1, True)
            cuts = list(compress(cuts, depends_on_x))
            whole = list(compress(whole, depends_on_x))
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
        links = []
        for size, (cut, z) in zip(sizes, pairs, strict=True):
            if cut.is_sum:
                links.append(size * ca.exp(-z) - 1)
            else:
                links.append(ca.log(size) - z)
        self.links = column(links)

    def start(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        if not self.z.numel():
            return np.zeros(0)
        return np.nan_to_num(self._start(x, parameters)[0])
