"""A file's own span of time, fitted to the run: timed controls are repeated, and long patterns are entered late."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from epanet_plus import EpanetConstants as EN

from desorb.networks.jobs import DAY, HOUR, WEEK, Schedule, SolveFlows, Stretch
from desorb.networks.project import Project

# a control's setting
_CLOSED = -1e10
_OPEN = 1e10
_ACTIVE = 2  # a valve's status
_LONGEST = 3660 * DAY  # of a pattern that is searched


class _Timed(NamedTuple):
    time: int
    link: int
    setting: float


def _setting(project: Project, link: int, action: str) -> float:
    """The toolkit cannot be asked: for a general-purpose valve, it answers with the number of its curve."""
    is_pump = project("getlinktype", link) == EN.EN_PUMP
    if action.upper().startswith("OPEN"):
        return 1.0 if is_pump else _OPEN
    if action.upper().startswith("CLOSED") or (is_pump and not float(action)):
        return _CLOSED
    return float(action)


def _initial_setting(project: Project, link: int) -> float:
    status = project("getlinkvalue", link, EN.EN_INITSTATUS)
    if not status:
        return _CLOSED
    if status == _ACTIVE or project("getlinktype", link) == EN.EN_PUMP:
        return project("getlinkvalue", link, EN.EN_INITSETTING)
    return _OPEN


def _ruled_links(project: Project) -> Iterator[int]:
    for rule in range(1, project("getcount", EN.EN_RULECOUNT) + 1):
        _, thens, elses, _ = project("getrule", rule)
        yield from (project("getthenaction", rule, action + 1)[0] for action in range(thens))
        yield from (project("getelseaction", rule, action + 1)[0] for action in range(elses))


def _timed_controls(project: Project, actions: Sequence[str]) -> tuple[list[_Timed], set[int]]:
    """In the order of their times, and the links that other controls or rules act on."""
    timed = []
    otherwise_controlled = set(_ruled_links(project))
    for number, action in enumerate(actions, 1):
        kind, link, _, _, time = project("getcontrol", number)
        if not project("getcontrolenabled", number):
            continue
        if kind == EN.EN_TIMER:
            timed.append(_Timed(round(time), link, _setting(project, link, action)))
        else:
            otherwise_controlled.add(link)
    changing = {each.link for each in timed if each.time}  # a lone control at time zero is an initial status
    return sorted((each for each in timed if each.link in changing), key=lambda each: each.time), otherwise_controlled


def _repeat_timed_controls(project: Project, job: SolveFlows, planned: int) -> tuple[int, list[int]]:
    """Controls that name a time act once. Start them again after the whole days that they cover.

    Gives that period, and the links that have to be set back at its start.
    """
    timed, otherwise_controlled = _timed_controls(project, job.actions)
    if not timed:
        return 0, []
    covered = timed[-1].time
    if planned <= WEEK:
        covered = max(covered, planned)
    period = DAY * math.ceil(covered / DAY)
    left_alone = otherwise_controlled | {each.link for each in timed if each.time % period == 0}
    at_the_end = {each.link: each.setting for each in timed if each.link not in left_alone}
    initial = {link: _initial_setting(project, link) for link in at_the_end}
    restarted = [link for link, setting in at_the_end.items() if not math.isclose(setting, initial[link], rel_tol=1e-6)]
    timed += [_Timed(0, link, initial[link]) for link in restarted]
    for start in range(period, job.days * DAY, period):
        for time, link, setting in timed:
            project("addcontrol", EN.EN_TIMER, link, setting, 0, float(start + time))
    return period, restarted


def _demands(project: Project) -> Counter[int]:
    """The base demand that follows each pattern. That of inflows is left out."""
    default = round(project("getoption", EN.EN_DEMANDPATTERN))
    demands = Counter[int]()
    for node in range(1, project.junctions + 1):
        for category in range(1, project("getnumdemands", node) + 1):
            if base := project("getbasedemand", node, category):
                demands[project("getdemandpattern", node, category) or default] += max(base, 0)
    return demands


def _other_patterns(project: Project) -> set[int]:
    """Of heads, pumps and boosters."""
    storage = range(project.junctions + 1, project("getcount", EN.EN_NODECOUNT) + 1)
    pumps = [link + 1 for link in range(len(project.links)) if project("getlinktype", link + 1) == EN.EN_PUMP]
    numbers = [project("getnodevalue", node, EN.EN_PATTERN) for node in storage]
    numbers += [project("getlinkvalue", pump, EN.EN_LINKPATTERN) for pump in pumps]
    numbers += [pattern for _, _, _, pattern in project.sources()]
    return set(map(round, numbers))


def _cycle(factors: Sequence[float]) -> int:
    """In steps. A day that is written out for a month is still a day."""
    count = len(factors)
    lengths = (length for length in range(1, count + 1) if count % length == 0)
    return next(length for length in lengths if factors[length:] == factors[: count - length])


def _cycles(project: Project) -> set[int]:
    """The time after which each pattern that is in use repeats."""
    numbers = {*_demands(project), *_other_patterns(project)} - {0}
    patterns = [project.pattern(number) for number in numbers]
    step = project("gettimeparam", EN.EN_PATTERNSTEP)
    return {step * _cycle(factors) for factors in patterns if len(set(factors)) > 1}


def _means_before(factors: Sequence[float], step: int, ends: np.ndarray, span: int) -> np.ndarray:
    """Of a pattern, over the span before each time."""
    times = step * np.arange(len(factors) + 1)
    totals = step * np.append(0, np.cumsum(factors))

    def total_until(time: np.ndarray) -> np.ndarray:
        cycles, within = np.divmod(time, times[-1])
        return cycles * totals[-1] + np.interp(within, times, totals)

    return (total_until(ends) - total_until(ends - span)) / span


def _end_on_least_demand(project: Project, duration: int, cycle: int, may_shift: bool) -> Stretch:
    """Water is as a rule oldest when least is drawn, so the patterns start on the day that makes that week the last."""
    step = project("gettimeparam", EN.EN_PATTERNSTEP)
    start = project("gettimeparam", EN.EN_PATTERNSTART)
    demands = _demands(project)
    patterns = {number: project.pattern(number) if number else (1.0,) for number in demands}
    ends = start + duration + np.arange(0, min(cycle, _LONGEST), DAY)
    weekly = {number: _means_before(patterns[number], step, ends, WEEK) for number in demands}
    total = sum((base * weekly[number] for number, base in demands.items()), np.zeros(len(ends)))
    # Of two weeks with the same demand, that with less in the weeks before it has the older water.
    lead = sum(base * _means_before(patterns[number], step, ends, duration) for number, base in demands.items())
    day = 0
    if may_shift and total.min() > 0:
        day = int(np.argmin(np.where(total <= 1.001 * total.min(), lead, np.inf)))
    project("settimeparam", EN.EN_PATTERNSTART, start + day * DAY)
    peak_ratio = total.max() / total[day] if total[day] > 0 else 1.0
    return Stretch(cycle, int(ends[day] - 1) % cycle + 1, float(peak_ratio))


def fit_to_run(project: Project, job: SolveFlows) -> Schedule:
    duration = job.days * DAY
    planned = project("gettimeparam", EN.EN_DURATION)
    period, restarted = _repeat_timed_controls(project, job, planned)
    cycles = _cycles(project)
    stretch = None
    if max(cycles, default=0) > WEEK + HOUR:  # some end with their first hour again
        # Controls that cover more than a day go with their own days.
        stretch = _end_on_least_demand(project, duration, max(cycles), may_shift=period <= DAY)
    project("settimeparam", EN.EN_DURATION, duration)
    is_out_of_step = any(2 * DAY < cycle < WEEK and WEEK % cycle for cycle in {*cycles, period})
    links = tuple(project("getlinkid", link) for link in restarted)
    return Schedule(planned, period, links, is_out_of_step, stretch)
