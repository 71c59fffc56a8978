"""The codes that a saved result may hold. A code is known once the module that declares it is imported."""

from importlib import import_module

from desorb.core.plugins import load_plugins

_OF_SAMPLES = ("tables.reading", "monitoring.codes")  # these load no Pyomo
_OF_PLANTS = (
    "units",
    "flowsheet.record",
    "flowsheet.assumptions",
    "optimization.codes",
    "cases.check",
    "cases.named_files",
    "studies.codes",
)


def load_codes(kind: str) -> None:
    modules = _OF_SAMPLES if kind == "samples" else (*_OF_SAMPLES, *_OF_PLANTS)
    for module in modules:
        import_module(f"desorb.{module}")
    if kind != "samples":
        load_plugins()
