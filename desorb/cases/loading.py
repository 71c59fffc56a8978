"""A case from a file, an example's name or a mapping, with the tables that it names written in."""

import numbers
import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from desorb.cases import yaml_file
from desorb.cases.case import LoadedCase
from desorb.cases.named_files import written_in
from desorb.cases.schema import CASE
from desorb.cases.written import key_in
from desorb.core.errors import CaseError, quoted, suggest
from desorb.core.fields import read_at
from desorb.core.files import decode, read_bytes
from desorb.core.foreign import native
from desorb.core.trees import Written

Source = str | os.PathLike[str] | Written | LoadedCase
EXAMPLES = Path(__file__).with_name("examples")


@cache
def examples() -> dict[str, str]:
    """Each example's text, by name."""
    found = sorted(EXAMPLES.iterdir(), key=lambda each: each.name)
    return {
        each.name.removesuffix(".yaml"): each.read_text(encoding="utf-8")
        for each in found
        if each.name.endswith(".yaml")
    }


def _plain(raw: object, budget: list[int], depth: int = 0) -> Any:
    """A caller's mapping as the plain data that a file would give, within the same limits."""
    budget[0] -= 1
    if budget[0] < 0 or depth > yaml_file.DEEPEST:
        raise CaseError(
            f"the case has over {yaml_file.MOST_VALUES:,} values or is nested over {yaml_file.DEEPEST} deep. Trim it."
        )
    if isinstance(raw, Mapping):
        return {str(key): _plain(item, budget, depth + 1) for key, item in raw.items()}
    raw = native(raw)
    if isinstance(raw, list | tuple | range):
        return [_plain(item, budget, depth + 1) for item in raw]
    if raw is None or isinstance(raw, str | bool | numbers.Real):
        return raw
    return str(raw)


def plain_data(raw: object) -> Any:
    return _plain(raw, [yaml_file.MOST_VALUES])


def from_text(text: str, name: str, folder: Path, inputs: tuple[Path, ...] = ()) -> LoadedCase:
    """As written: nothing in it is checked, and no file that it names is read."""
    with LoadedCase({}, name).located():
        if len(text) > yaml_file.MOST_BYTES:
            raise CaseError(f"is over the limit of {yaml_file.MOST_BYTES // 1024:,} KiB. Split or shorten it.")
        raw, lines = yaml_file.parse(text)
        if not isinstance(raw, dict):
            if raw is None:
                problem = "is empty"
            else:
                problem = f"holds {quoted(raw)}, not `key: value` lines"
            raise CaseError(f"{problem}. `desorb new` writes a case to start from.", line=1)
    return LoadedCase(raw, name, lines, folder, inputs)


def _overridden(case: LoadedCase, overrides: Mapping[str, str | None]) -> LoadedCase:
    given = {key: read_at(key, CASE.fields[key], value) for key, value in overrides.items() if value}
    if not given:
        return case
    return case.changed(((key_in(case.raw, key),), value) for key, value in given.items())


def read_text(source: object) -> tuple[str, str, Path, tuple[Path, ...]]:
    """A case's text, its name, its folder and the file that was read. A file wins over an example of its name."""
    if not isinstance(source, str | os.PathLike):
        raise CaseError(f"{quoted(source)} is no case. Give a file, an example's name, a mapping or a Case.")
    example = str(source).lower().replace("-", "_")
    if example in examples() and not os.path.isfile(source):
        return examples()[example], example, EXAMPLES, ()
    if not os.path.exists(source):
        raise CaseError(f"is no file and no example. {suggest(Path(source).stem, examples())}", file=str(source))
    path = Path(source)
    return decode(read_bytes(path, yaml_file.MOST_BYTES), str(path)), str(path), path.parent, (path,)


def completed(case: LoadedCase, **overrides: str | None) -> LoadedCase:
    """With the tables that it names written in. `overrides` replace keys at its top."""
    return written_in(_overridden(case, overrides))


def load(source: Source, **overrides: str | None) -> LoadedCase:
    if isinstance(source, LoadedCase):
        return _overridden(source, overrides)
    if isinstance(source, Mapping):
        return completed(LoadedCase(plain_data(source)), **overrides)
    return completed(from_text(*read_text(source)), **overrides)


def load_text(text: str, name: str, folder: Path) -> LoadedCase:
    return written_in(from_text(text, name, folder))
