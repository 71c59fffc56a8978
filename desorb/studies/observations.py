"""Measurements, and the same quantities as the compiled blocks predict them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from desorb.cases.case import LoadedCase
from desorb.cases.scenarios import Scenario
from desorb.cases.written import key_in
from desorb.core.dimensions import CONCENTRATION, LEVEL, PER_CENTIMETRE
from desorb.core.errors import CaseError, KeyPath, quoted, spelling, suggest
from desorb.core.fields import Number
from desorb.core.quantities import read_quantity, write_quantity
from desorb.optimization.batches import solve_all
from desorb.optimization.compiled import program_for
from desorb.optimization.program import NonlinearProgram
from desorb.properties.chlorination import UV254
from desorb.properties.compounds import RADON
from desorb.properties.names import known_name, suggest_compound
from desorb.solver.ipopt import Vector

_FARTHEST = 1e-12  # of a prediction over its measurement


@dataclass(frozen=True)
class Parameter:
    path: str
    keys: KeyPath
    declared: Number
    start: float
    low: float
    high: float

    def set_to(self, value: float) -> tuple[KeyPath, str | float]:
        return self.keys, write_quantity(value, self.declared.dimension)


def is_measured(header: str) -> bool:
    """`measured.tap.TTHM`, or the result's own key `units.tap.outlet.solutes_ug_per_L.TTHM`."""
    return header.lower().startswith("measured.") or ".outlet.solutes_ug_per_l." in header.lower()


def is_absorbance(header: str) -> bool:
    return spelling(header.rpartition(".")[2]) == UV254


def rating(case: LoadedCase) -> NonlinearProgram:
    """The compiled model of a case that fixes everything."""
    flowsheet = case.flowsheet()
    variants = flowsheet.variants()
    program = program_for(flowsheet.as_variant(variants[0]), "capital")
    is_open = len(variants) > 1 or any(node.is_optional for node in flowsheet.nodes.values())
    if program.has_freedom or is_open or flowsheet.calendar:
        free = [f"{part.local_name}.{each.name}" for part, each in program.decisions]
        free += [f"{part.local_name}.{each.name}" for part, each in program.choices]
        raise CaseError(
            f"a fit needs the plant as it was built, in one period. Fix {', '.join(free) or 'its structure'}."
        )
    return program


def _output_places(program: NonlinearProgram, header: str) -> list[int]:
    """Where a measured quantity stands among the outputs. Halogen is the sum of two."""
    words = header.split(".")
    outputs = program.as_outputs(range(10**9))["periods"]["0"]["units"]
    units = {name.casefold(): unit["outlet"] for name, unit in outputs.items() if "outlet" in unit}
    if words[1].casefold() not in units:
        raise CaseError(f"{quoted(header)} names no unit with one outlet. {suggest(words[1], units)}")
    outlet = units[words[1].casefold()]
    if is_absorbance(header):
        if "uv254_per_cm" not in outlet.get("properties", ()):
            raise CaseError(f"{quoted(header)} needs the absorbance that enters. Give the feed its `uv254`.")
        return [outlet["properties"]["uv254_per_cm"]]
    solutes = outlet["solutes_ug_per_L"]
    if words[-1].lower() == "halogen":
        wanted = ["chlorine", "bromide"]
    else:
        wanted = [known_name(words[-1]) or key_in(solutes, words[-1])]
    if not solutes.keys() & set(wanted):
        raise CaseError(f"{quoted(header)} names no solute of this water. {suggest_compound(words[-1], solutes)}")
    return [solutes[name] for name in wanted if name in solutes]


def _measured_level(header: str, number: float, unit: str | None) -> float:
    if not unit:
        unit = "ug/L" if "ug_per_l" in header.lower() else ""
    dimension = LEVEL if known_name(header.rpartition(".")[2]) == RADON else CONCENTRATION
    if is_absorbance(header):
        dimension = PER_CENTIMETRE
    level = read_quantity(f"{number!r} {unit}".strip(), dimension)
    if level <= 0:
        raise CaseError(f"{header} must be above zero. Write a non-detect with its limit, like <0.5.")
    return level


class Observations:
    """Each row is compiled once; a trial then only scales entries of that row's parameter vector."""

    def __init__(self, case: LoadedCase, rows: Sequence[Scenario], parameters: Sequence[Parameter], file: str) -> None:
        self.labels: list[tuple[int, str]] = []  # line and quantity
        self._rows: list[tuple[NonlinearProgram, Vector, list[list[int]]]] = []
        self._scaled: dict[int, list[Vector]] = {}
        self._alike: dict[NonlinearProgram, list[int]] = {}
        self._starts = np.array([each.start for each in parameters])
        measured = []
        below = []
        for row in rows:
            if not row.extras:
                continue
            try:
                self._compile(case, row, parameters)
                for header, (number, unit) in row.extras.items():
                    measured.append(_measured_level(header, number, unit))
                    below.append(header in row.non_detects)
                    words = header.split(".")
                    self.labels.append((row.line, f"{words[1]}.{words[-1]}"))
            except CaseError as error:
                raise CaseError(error.problem, error.path, file, row.line) from None
        self.measured = np.array(measured)  # for a non-detect, its detection limit
        self.below = np.array(below)
        if self.below.all():
            raise CaseError("holds only non-detects, which set no value. Add runs with a measured level.", file=file)

    def _compile(self, case: LoadedCase, row: Scenario, parameters: Sequence[Parameter]) -> None:
        if row.blanks:
            raise CaseError(f"{row.blanks[0]} is blank. Fill it in, or remove the row.")
        subject = case.changed([*row.changes, *(each.set_to(each.start) for each in parameters)])
        program = rating(subject)
        numbers = program.parameters.copy()
        if id(program) not in self._scaled:
            self._scaled[id(program)] = [self._entries(subject, numbers, each) for each in parameters]
        self._alike.setdefault(program, []).append(len(self._rows))
        self._rows.append((program, numbers, [_output_places(program, header) for header in row.extras]))

    @staticmethod
    def _entries(case: LoadedCase, numbers: Vector, parameter: Parameter) -> Vector:
        """The entries of the parameter vector that go in proportion with a setting."""
        other = (parameter.start * parameter.low) ** 0.5
        moved = rating(case.changed([parameter.set_to(other)])).parameters
        if len(moved) == len(numbers):
            entries = np.flatnonzero(moved != numbers)
            if np.allclose(moved[entries], numbers[entries] * other / parameter.start, rtol=1e-9, atol=0):
                return entries
        raise CaseError(
            f"{parameter.path} cannot be fitted: the model does not take it as a plain constant. Fit another."
        )

    def errors(self, logarithms: Vector) -> Vector:
        """ln(predicted / measured) at these logarithms of the parameters."""
        ratios = self.predicted(np.exp(logarithms)) / self.measured
        # A row that does not converge must count as a bad miss, and for a non-detect only a high value is one.
        ratios = np.where(np.isnan(ratios), np.where(self.below, 1 / _FARTHEST, _FARTHEST), ratios)
        return np.log(np.clip(ratios, _FARTHEST, np.finfo(float).max))

    def predicted(self, values: Vector) -> Vector:
        """NaN for a row that does not converge at these values."""
        outputs: dict[int, Vector] = {}
        for program, rows in self._alike.items():
            parameters = np.array([self._rows[row][1] for row in rows])
            for entries, ratio in zip(self._scaled[id(program)], values / self._starts, strict=True):
                parameters[:, entries] *= ratio
            found, converged = solve_all(program, parameters)
            outputs |= dict(zip(rows, np.where(converged[:, None], found, np.nan), strict=True))
        return np.array([outputs[row][each].sum() for row, (*_, places) in enumerate(self._rows) for each in places])
