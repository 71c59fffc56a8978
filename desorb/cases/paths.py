"""Setting paths such as `plant.solutes.chloroform`, and changing a case along them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from desorb.blocks.bounds import Bounds, Limits, bounds_on
from desorb.blocks.registry import CHOICE
from desorb.blocks.unit import Unit
from desorb.cases.schema import CASE
from desorb.cases.tanks import aerator_paths
from desorb.cases.written import entry, key_in, type_of, unit_type_of
from desorb.core.design import Design
from desorb.core.errors import CaseError, KeyPath, quoted, spelling, suggest
from desorb.core.fields import Field, Group, Named, Number, Several
from desorb.core.trees import Written
from desorb.properties.names import known_name, solute_name
from desorb.properties.packings import PACKING, PackingEntry
from desorb.units.network.settings import FIXED_RATE

SHARED_KEYS = ("population", "compounds", "packings", "cost", "risk", "minimize")


@dataclass(frozen=True)
class Target:
    """Where a path leads in the case as written, and the setting that stands there."""

    keys: KeyPath
    setting: Field

    @property
    def number(self) -> Number | None:
        if isinstance(self.setting, Bounds):
            return self.setting.number
        if isinstance(self.setting, Number):
            return self.setting
        return None


def _limit_key(limits: Any, name: str) -> str:
    """The key under which a case limits an index or a stream property, or else its name."""
    for key in limits or ():
        if (limit := bounds_on(key)) and limit[0] == name:
            return key
    return name


def _solute_key(solutes: Any, name: str) -> str:
    """The key under which a case lists a solute, or else its name."""
    for key in solutes or ():
        if (known_name(key) or spelling(key)) in (name, spelling(name)):
            return key
    return name


def _step(setting: Field, raw: Any, word: str, compounds: Written | None) -> tuple[str, Field]:
    if isinstance(setting, Several) and isinstance(setting.each, PackingEntry) and isinstance(raw, Mapping):
        setting = PACKING
    if isinstance(setting, Group):
        key = setting.key(word)
        return key_in(raw, key), setting.fields[key]
    if isinstance(setting, Limits) and (limit := bounds_on(word)):
        name, bounds = limit
        return _limit_key(raw, name), bounds
    if isinstance(setting, Named):
        if setting.by in ("solute", "compound", "THM"):
            name = solute_name(word, compounds or ())
            return _solute_key(raw, name), setting.each
        if setting.by == "outlet" and key_in(raw, word) not in raw:
            raise CaseError(f"there is no outlet {quoted(word)}. {suggest(word, raw)}")
        return key_in(raw, word), setting.each
    if isinstance(setting, Design | Bounds) and word.lower() in ("min", "max"):
        return key_in(raw, word.lower()), setting
    raise CaseError(f"{quoted(word)} leads nowhere: the setting before it has no parts. End the path there.")


def _unit(raw: Any, keys: list[str | int], words: list[str]) -> tuple[type[Unit], Any]:
    """Step into a unit, or into one alternative of a choice."""
    if type_of(raw) == CHOICE:
        if words and spelling(words[0]) == "alternatives":
            words.pop(0)
        listed = entry(raw, "alternatives")
        word = words.pop(0) if words else ""
        if key_in(listed, word) not in listed:
            raise CaseError(f"name one of the choice's alternatives next. {suggest(word, listed)}")
        keys += [key_in(raw, "alternatives"), key_in(listed, word)]
        raw = entry(listed, word)
        if isinstance(raw, list) and words and words[0].isdigit() and 1 <= int(words[0]) <= len(raw):
            step = int(words.pop(0)) - 1
            keys.append(step)
            raw = raw[step]
    unit_type = unit_type_of(raw)
    if unit_type is None:
        raise CaseError(
            "there are no settings there. For a train of units, add the step's number, like `both.1.height`."
        )
    return unit_type, raw


def _tank(raw: Any, keys: list[str | int], words: list[str]) -> tuple[Field, Any]:
    """Step into one of a network's tanks."""
    listed = entry(raw, "tanks") or {}
    word = words[1]
    key = word if word in listed else key_in(listed, word)
    if key not in listed:
        raise CaseError(f"the case lists no tank {quoted(word)}. {suggest(word, listed)}")
    keys += [key_in(raw, "tanks"), key]
    del words[:2]
    if not entry(listed[key], "type"):
        return FIXED_RATE, listed[key]
    aerator_type, aerator = _unit(listed[key], keys, words)
    return aerator_type.schema, aerator


def aerator_at(aerators: Mapping[str, Sequence[str]], path: str) -> str | None:
    """The aerator that a path leads into, by its name as a unit or through its network."""
    words = [each for each in map(spelling, path.removeprefix("units.").split(".")) if each != "alternatives"]
    for name, place in aerators.items():
        for way in ([name], place):
            if words[: len(way)] == list(map(spelling, way)):
                return name
    return None


def resolve(case: Written, path: str, is_any_key: bool = False) -> Target:
    """`is_any_key` also allows a whole group, and the keys at the top that no scenario may change."""
    words = [word.strip() for word in path.split(".")]
    units = entry(case, "units") or {}
    names = {str(name).casefold(): name for name in units}
    if words[0].casefold() not in names:
        aerators = dict(aerator_paths(units))
        if words[0] in aerators:
            words = [*aerators[words[0]], *words[1:]]
    if words[0].lower() == "units" and len(words) > 1 and words[1].casefold() in names:
        words.pop(0)
    try:
        keys: list[str | int] = []
        reached: Field = CASE
        raw: Any = case
        if words[0].casefold() in names:
            keys = [key_in(case, "units"), names[words.pop(0).casefold()]]
            unit_type, raw = _unit(units[keys[1]], keys, words)
            reached = unit_type.schema
            if unit_type.hosts_units and len(words) > 1 and spelling(words[0]) == "tanks":
                reached, raw = _tank(raw, keys, words)
        elif words[0].lower() not in (CASE.fields if is_any_key else SHARED_KEYS):
            raise CaseError(
                f"{quoted(words[0])} is no unit of the case. {suggest(words[0], [*names.values(), *SHARED_KEYS])}"
            )
        for word in words:
            key, reached = _step(reached, raw, word, entry(case, "compounds"))
            keys.append(key)
            raw = raw.get(key) if isinstance(raw, Mapping) else None
        if isinstance(reached, Group | Named) and not is_any_key:
            if isinstance(reached, Group):
                parts = suggest("", reached.fields)
            else:
                parts = f"Add the {reached.by}."
            raise CaseError(f"it names a group of settings, not one of them. {parts}")
    except CaseError as error:
        raise CaseError(f"{quoted(path)} is no setting path: {error.problem}") from None
    return Target(tuple(keys), reached)


def changed(raw: object, keys: KeyPath, value: object) -> Any:
    """A copy with one value replaced. All that is off the path is shared, not copied."""
    if not keys:
        return value
    if isinstance(raw, list) and isinstance(keys[0], int):
        items = list(raw)
        if keys[0] in range(len(items)):
            items[keys[0]] = changed(items[keys[0]], keys[1:], value)
        return items
    entries = dict(raw) if isinstance(raw, Mapping) else {}
    entries[keys[0]] = changed(entries.get(keys[0]), keys[1:], value)
    return entries


def path_of(keys: KeyPath) -> str:
    """The path that leads to these keys."""
    words = []
    for key in keys:
        if isinstance(key, int):
            key = str(key + 1)  # a path counts the steps of a train from 1
        words.append(key)
    return ".".join(words).removeprefix("units.")


def _periods(case: Written) -> Written:
    return entry(entry(case, "seasons"), "periods") or {}


def _set_as(case: Written, period: Written, target: Target) -> str | None:
    """The path under which a period sets the same thing, or the whole of which it is a part."""
    for path in period:
        if spelling(path) == "days":
            continue
        keys = resolve(case, path).keys
        if target.keys[: len(keys)] == keys:
            return path
    return None


def in_period(case: Written, path: str) -> Target:
    periods = _periods(case)
    rest = re.sub(r"(?i)^\s*seasons\.(periods\.)?", "", path)
    name = next((name for name in periods if rest.casefold().startswith(f"{name}.".casefold())), None)
    if name is None:
        if periods:
            known = f"The periods are {', '.join(map(str, periods))}."
        else:
            known = "The case has no periods."
        raise CaseError(f"{quoted(path)} is no setting path: write it like seasons.summer.plant.flow. {known}")
    inner = rest[len(f"{name}.") :]
    seasons = key_in(case, "seasons")
    target = resolve(case, inner)
    key = _set_as(case, periods[name], target) or inner
    return Target((seasons, key_in(case[seasons], "periods"), name, key), target.setting)


def is_overruled(case: Written, target: Target) -> bool:
    """Whether every period sets it for itself."""
    periods = _periods(case)
    return bool(periods) and all(_set_as(case, period, target) for period in periods.values())


def varied(case: Written, path: str) -> Target:
    """A path that a scenario may change: also one period's, and not one that every period would overrule."""
    if path.split(".")[0].strip().lower() == "seasons" and entry(entry(case, "units"), "seasons") is None:
        return in_period(case, path)
    target = resolve(case, path)
    periods = _periods(case)
    if is_overruled(case, target):
        raise CaseError(
            f"every period of `seasons` sets {quoted(path)} for itself, so changing it here would change nothing. "
            f"Name a period, like seasons.{next(iter(periods))}.{path}."
        )
    return target


def after_picks(path: str, built: Mapping[str, Mapping[str, Sequence[str]]]) -> str | None:
    """A path into an alternative, once that stands in the place of its choice; None if another was built.

    `built` holds, for each choice and each of its alternatives, the names that the steps now have.
    """
    first, *words = re.sub(r"(?i)^units\.", "", path).split(".")
    listed = entry(built, first)
    if words and spelling(words[0]) == "alternatives":
        words.pop(0)
    if len(words) < 2:
        return path
    alternative, *setting = words
    steps = entry(listed, alternative)
    if steps is None:
        return path
    if not steps:
        return None
    if setting[0].isdigit() and 1 <= int(setting[0]) <= len(steps):
        step = int(setting[0]) - 1
        return ".".join([steps[step], *setting[1:]])
    if len(steps) == 1:
        return ".".join([steps[0], *setting])
    return path
