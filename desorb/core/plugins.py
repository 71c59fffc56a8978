"""Other packages' additions to desorb."""

from functools import cache


@cache
def load_plugins() -> None:
    """Import the modules that installed packages list under the entry point `desorb.units`."""
    from importlib.metadata import entry_points  # slow to import, and most runs name no plug-in

    for entry in entry_points(group="desorb.units"):
        entry.load()
