"""The names of earlier releases, kept as aliases. Nothing in desorb uses them."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

# Members of public classes, each with its present name.
METHODS = {"countercurrent_course": "countercurrent_ph_profile", "layouts": "specs", "swaps": "as_built_settings"}
ATTRIBUTES = {"given": "settings", "setting": "symbols"}
# What a unit of one's own had to import from internal modules, each with its present module and name.
MOVED = {
    "desorb.blocks.part": {
        "Limit": "desorb.blocks.equations:Limit",
        "Part": "desorb.blocks.equations:EquationBlock",
        "plain": "desorb.blocks.equations:plain",
    },
    "desorb.blocks.streams": {"Water": "desorb.blocks.streams:StreamState"},
    "desorb.blocks.unit": {
        "Context": "desorb.blocks.context:Context",
        "Equipment": "desorb.blocks.equipped:Equipment",
        "Report": "desorb.blocks.context:Report",
        "Swap": "desorb.blocks.as_built:AsBuiltSetting",
        "largest": "desorb.blocks.as_built:largest",
        "one_of": "desorb.blocks.context:one_of",
        "outside": "desorb.blocks.released_hooks:outside",
    },
}


def alias_methods(owner: type) -> None:
    """Give each method that a class defines its other name too, so that overriding either one works."""
    defined = dict(vars(owner))
    for old, new in METHODS.items():
        if new in defined and old not in defined:
            setattr(owner, old, defined[new])
        elif old in defined and new not in defined:
            setattr(owner, new, defined[old])


def alias_attributes(owner: type) -> None:
    for old, new in ATTRIBUTES.items():
        setattr(owner, old, _alias(new))


def _alias(name: str) -> property:
    return property(lambda self: getattr(self, name), lambda self, value: setattr(self, name, value))


def moved_from(module: str) -> Callable[[str], Any]:
    """A `__getattr__` for a module, which finds what has left it."""

    def find(name: str) -> Any:
        if name not in MOVED[module]:
            raise AttributeError(f"module '{module}' has no attribute '{name}'")
        home, _, present = MOVED[module][name].partition(":")
        return getattr(import_module(home), present)

    return find
