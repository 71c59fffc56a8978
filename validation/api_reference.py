"""The API reference, written from the docstrings."""

import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from typing import Any

PACKAGES = ("desorb", *(f"desorb.{name}" for name in ("flowsheet", "assessment", "optimization", "embedding", "units")))
# The classes whose methods are for users. Those of the others are for desorb, or are in "Your own unit".
_METHODS = {
    "Case": None,
    "Result": None,
    "Flowsheet": ("add", "build"),
    "Species": ("of",),
    "Unit": ("initialize", "report", "warnings", "enforce_limits", "as_keywords"),
}
_HEAD = """# API reference

`python -m validation` writes this page from the docstrings. `help` on a unit type also lists its settings, which are
those of the [case reference](case-reference.md). [Embedding](embedding.md) covers `DesorbUnit`.
"""


def public_names() -> Iterator[tuple[str, str, Any]]:
    """Each class and function once, with its package."""
    seen = set()
    for package in PACKAGES:
        module = import_module(package)
        for name in sorted(module.__all__, key=str.casefold):
            named = getattr(module, name)
            is_ours = getattr(named, "__module__", "").startswith("desorb")
            if is_ours and (inspect.isclass(named) or inspect.isfunction(named)) and name not in seen:
                seen.add(name)
                yield package, name, named


def methods_of(name: str, owner: Any) -> Iterator[tuple[str, Any]]:
    if name in _METHODS:
        for member in _METHODS[name] or [each for each in vars(owner) if not each.startswith("_")]:
            yield f"{name}.{member}", getattr(owner, member)


def parameters_of(named: Any) -> list[inspect.Parameter]:
    if isinstance(named, property) or (inspect.isclass(named) and issubclass(named, dict)):
        return []
    try:
        return [each for each in inspect.signature(named).parameters.values() if each.name != "self"]
    except ValueError:  # an exception with no constructor of its own
        return []


def _call(name: str, named: Any) -> str:
    if isinstance(named, property):
        return name
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    written = []
    for each in parameters_of(named):
        default = ""
        if each.default is not each.empty:
            is_plain = isinstance(each.default, str | int | float | tuple | None)
            default = f"={each.default!r}" if is_plain else "=..."
        written.append(stars.get(each.kind, "") + each.name + default)
    return f"{name}({', '.join(written)})"


def _markdown(doc: str) -> str:
    doc = doc.partition("\n\n>>>")[0]
    text, _, arguments = doc.partition("\n\nArgs:\n")
    arguments = re.sub(r"\n {8}", " ", arguments)
    return "\n\n".join(filter(None, [text, re.sub(r"(?m)^ {4}(\w+):", r"- `\1`:", arguments)]))


def _unit_type(name: str, unit: Any) -> str:
    equations = "\n".join(f"    {each}" for each in unit.governing_equations)
    return f"### `{name}`\n\n{unit.schema.doc} [Settings](case-reference.md#{unit.kind}).\n\n{equations}\n"


def page() -> str:
    parts = [_HEAD]
    for package, name, named in public_names():
        if f"## {package}\n" not in parts:
            parts.append(f"## {package}\n")
        if hasattr(named, "kind") and hasattr(named, "schema"):
            parts.append(_unit_type(name, named))
            continue
        for level, (title, each) in [(3, (name, named)), *((4, pair) for pair in methods_of(name, named))]:
            parts.append(f"{'#' * level} `{_call(title, each)}`\n\n{_markdown(inspect.getdoc(each))}\n")
    return "\n".join(parts)
