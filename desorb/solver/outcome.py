"""One solve of a Pyomo model, which both of Pyomo's solver interfaces report."""

import io
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext, redirect_stdout
from dataclasses import replace
from typing import TextIO

import numpy as np
from pyomo.common.collections import ComponentMap
from pyomo.common.config import ConfigDict
from pyomo.common.errors import ApplicationError
from pyomo.common.timing import HierarchicalTimer
from pyomo.core.base.block import BlockData

from desorb.solver import options
from desorb.solver.ipopt import QUIET, Answer
from desorb.solver.nlp import Reduced, Undefined
from desorb.solver.presolve import presolved
from desorb.solver.problem import Problem
from desorb.solver.translation import Untranslatable
from desorb.solver.verdict import solve_and_check

_ONE_AT_A_TIME = threading.RLock()


class _Log(io.StringIO):
    """Keeps what Ipopt prints, and passes it on as it comes."""

    def __init__(self, streams: list[TextIO]) -> None:
        super().__init__()
        self._streams = streams

    def write(self, text: str) -> int:
        for stream in self._streams:
            stream.write(text)
        return super().write(text)


@contextmanager
def _listening(log: _Log) -> Iterator[None]:
    # All threads share sys.stdout, and two that swapped it at once could leave it swapped.
    with _ONE_AT_A_TIME, redirect_stdout(log):
        yield


class Outcome:
    """Solves on construction, and leaves the model as it is. `log` is complete only with `keep_log`."""

    def __init__(
        self, model: BlockData, config: ConfigDict, given: Mapping[str, object], keep_log: bool = False
    ) -> None:
        self._options = options.read(config, given)
        writer = config.writer_config
        self.timer = config.timer or HierarchicalTimer()
        with self._timed("translate"):
            self.problem = Problem(model, self._options.scaled, writer.export_nonlinear_variables or ())
            self.program = Reduced(self.problem.nlp)
        self.variables = [var for var, used in zip(self.problem.variables, self.program.used, strict=True) if used]
        for var in self.variables:
            if not var.is_continuous():
                raise Untranslatable(
                    f"desorb.ipopt cannot solve for the integer variable '{var.name}'; fix or relax it"
                )
        self.has_multipliers = True
        if not (config.tee or keep_log):
            self._options.ipopt.update(QUIET)
        log = _Log(config.tee)
        # An options file can set Ipopt talking again.
        may_print = config.tee or keep_log or self._options.reads_a_file
        listening = _listening(log) if may_print else nullcontext()
        with self._timed("solve"), listening:
            self.answer = self._solve(self.program)
            if writer.linear_presolve and not self.answer.converged and not self.answer.status.endswith("Exceeded"):
                self._try_presolved()
        self.log = log.getvalue()
        if writer.show_section_timing:
            print(self.timer)

    @contextmanager
    def _timed(self, name: str) -> Iterator[None]:
        self.timer.start(name)
        try:
            yield
        finally:
            self.timer.stop(name)

    def _solve(self, program: Reduced) -> Answer:
        steepest = self._options.steepest
        scale = program.nlp.row_scale
        if steepest and program.live.any():
            scale = program.flattened(steepest)
        try:
            return solve_and_check(program, scale, self._options.ipopt, self._options.halt)
        except Undefined as error:
            if error.kind == "curvature":
                what = f"a second derivative with respect to '{self.problem.variables[error.index].name}'"
            elif error.kind == "row":
                what = f"'{self.problem.constraints[error.index]}' or its derivative"
            else:
                what = f"'{self.problem.objective}' or its derivative"
            raise ApplicationError(f"desorb.ipopt cannot evaluate {what} (halt_on_ampl_error is set)") from None

    def _try_presolved(self) -> None:
        """Presolving comes second because it loses the multipliers."""
        if smaller := presolved(self.problem.nlp):
            nlp, whole = smaller
            if (answer := self._solve(Reduced(nlp))).converged:
                self.answer = replace(answer, x=nlp.at(answer.x, whole))
                self.has_multipliers = False

    @property
    def message(self) -> str:
        names = [self.problem.constraints[index].name for index in np.flatnonzero(self.program.broken)]
        names += [self.problem.variables[index].name for index in np.flatnonzero(self.program.crossed)]
        if not names:
            return self.answer.status
        return f"{self.answer.status}: {', '.join(names)} cannot hold"

    @property
    def objective(self) -> float | None:
        if self.problem.objective is None:
            return None
        nlp = self.problem.nlp
        return self.problem.sign * float(nlp.at(self.answer.x, nlp.cost)[0])

    def values(self) -> ComponentMap:
        return ComponentMap(zip(self.variables, self.answer.x[self.program.used].tolist(), strict=True))

    def suffixes(self) -> dict[str, ComponentMap]:
        """The multipliers, by the name of Pyomo's suffix. Each is the objective's change per unit of a limit."""
        if not self.has_multipliers:
            return {}
        sign = self.problem.sign
        pulls = -self.answer.bound_multipliers[self.program.used]
        on_bounds = {"rc": pulls, "ipopt_zL_out": np.maximum(pulls, 0), "ipopt_zU_out": np.minimum(pulls, 0)}
        found = {name: zip(self.variables, (sign * each).tolist(), strict=True) for name, each in on_bounds.items()}
        found["dual"] = zip(self.problem.constraints, (-sign * self.answer.row_multipliers).tolist(), strict=True)
        return {name: ComponentMap(pairs) for name, pairs in found.items()}
