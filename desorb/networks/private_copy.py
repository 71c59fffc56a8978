"""The file as the engine gets it. That is EPANET 2.3, which reads some lines otherwise than EPA's program, 2.2."""

import re
from collections.abc import Iterator, Sequence

from desorb.core.errors import CaseError
from desorb.networks.inp import InpFile
from desorb.networks.sections import NODES, USED, Line, Sections

MOST_WORDS = 40  # the engine drops the rest of a line, and says nothing
_LONGEST_LINE = 1000
_FACTORS_IN_A_LINE = 4
_METRIC = ("LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI")


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


def _wrapped(patterns: Sequence[Line]) -> Iterator[Line]:
    for number, (name, *factors) in patterns:
        for start in range(0, len(factors), _FACTORS_IN_A_LINE):
            yield Line(number, (name, *factors[start : start + _FACTORS_IN_A_LINE]))


def _old_pump(line: Line) -> tuple[Line, list[Line]]:
    """A line of EPANET 1 holds a power, or the points of the curve. Gives the line of today, and that curve."""
    ends = line.words[:3]
    numbers = line.words[3:]
    if len(numbers) == 1:
        return Line(line.number, (*ends, "POWER", *numbers)), []
    if len(numbers) == 2:
        head, flow = numbers
        points = [(flow, head)]
    elif len(numbers) >= 5:
        shutoff, head, flow, last_head, last_flow = numbers[:5]
        points = [("0", shutoff), (flow, head), (last_flow, last_head)]
    else:
        return line, []  # the engine says what is wrong
    curve = f"~pump{line.number}"
    return Line(line.number, (*ends, "HEAD", curve)), [Line(line.number, (curve, *point)) for point in points]


def _pumps_and_curves(sections: Sections) -> Sections:
    """Curves that only [ENERGY] uses are left out, since 2.3 refuses faults in them that do no harm."""
    users = (line for section in ("TANKS", "PUMPS", "VALVES") for line in sections[section])
    named = {word for line in users for word in line.words[3:]}
    curves = [line for line in sections["CURVES"] if line.words[0] in named]
    pumps = []
    for line in sections["PUMPS"]:
        if _is_number(line.words[3]):
            line, points = _old_pump(line)
            curves += points
        pumps.append(line)
    return {"PUMPS": pumps, "CURVES": curves}


def overruled_pressure_unit(file: InpFile) -> Line | None:
    """EPANET 2.2 takes pressures in psi with US flow units, and never with metric ones. 2.3 takes any."""
    flow_unit = (*file.option("UNIT"), "GPM")[0]
    is_metric = flow_unit.upper().startswith(_METRIC)
    for line in file.sections["OPTIONS"]:
        if line.starts("PRESSURE PSI" if is_metric else "PRESSURE (KPA|METERS)"):
            return line
    return None


def _options_and_demands(file: InpFile) -> Sections:
    overruled = overruled_pressure_unit(file)
    options = [line for line in file.sections["OPTIONS"] if line != overruled and not line.starts("QUAL")]
    junctions = {line.words[0] for line in file.sections["JUNCTIONS"]}
    demands = []
    for line in file.sections["DEMANDS"]:
        if line.starts("MULT") and line.words[0] not in junctions:
            options.append(Line(line.number, ("DEMAND", "MULTIPLIER", line.words[1])))
        else:
            demands.append(Line(line.number, line.words[:3]))
    return {"OPTIONS": [*sorted(options), Line(0, ("BACKFLOW", "ALLOWED", "NO"))], "DEMANDS": demands}


class PrivateCopy:
    def __init__(self, file: InpFile) -> None:
        self._file = file
        self._sections = {
            **file.sections,
            **_options_and_demands(file),
            **_pumps_and_curves(file.sections),
            "PATTERNS": list(_wrapped(file.sections["PATTERNS"])),
        }

    def text(self) -> str:
        rows = []
        for section in USED:
            rows.append(f"[{section}]")
            rows += [line.text[:_LONGEST_LINE] for line in self._sections[section]]
        return "\n".join([*rows, ""])

    def _line_quoted(self, problem: str, quote: str) -> int | None:
        stated = re.search(r"\[(\w+)\] section", problem)
        sections = [section for section in USED if not stated or section == stated[1]]
        words = tuple(quote.split())
        numbers = [line.number for section in sections for line in self._sections[section] if line.words == words]
        if not numbers:
            return None
        if "uplicate" in problem:
            return numbers[-1]
        return numbers[0]

    def _line_of_item(self, problem: str) -> int | None:
        named = re.search(r"(?:ID:?|node|link|pump|tank|curve|pattern) +(\S+)\s*$", problem, re.IGNORECASE)
        if not named:
            return None
        mentioned = [section for section in USED if section[:4].lower() in problem.lower()]
        for section in mentioned or (*NODES, "PIPES", "VALVES"):
            for line in self._sections[section]:
                if line.words[0] == named[1]:
                    return line.number
        return None

    def error_from(self, report: str, fallback: str) -> CaseError:
        """The first fault in the engine's report, at the line that it quotes or at the item that it names."""
        faults = re.findall(r"(Error (?!200)\d+:.*)\n(.*)", report + "\n") or [(fallback, "")]
        problem, quote = faults[0]
        line = self._line_quoted(problem, quote) or self._line_of_item(problem)
        is_in_the_model = bool(re.match(r"Error 2\d\d", problem))  # the engine's codes for its input
        problem = " ".join(self._file.in_own_words(problem).split()).rstrip(":.")
        if not is_in_the_model:
            advice = "If EPANET runs this file for 28 days, the fault is desorb's; please report it."
            return CaseError(f"the EPANET engine stopped: {problem}. {advice}", file=self._file.name)
        message = f"EPANET says: {problem}."
        if len(faults) > 1:
            message += f" It found {len(faults) - 1} more."
        return CaseError(f"{message} Mend the model in EPANET, and save it again.", file=self._file.name, line=line)
