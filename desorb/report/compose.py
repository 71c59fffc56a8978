"""Any result as a document."""

from desorb.core.errors import spelling
from desorb.core.results.run import Designed, designed
from desorb.core.results.schema import Record
from desorb.properties import former_names
from desorb.properties.fluids import water_density
from desorb.report.display import Display
from desorb.report.document import Document, Notes, Section, Table, is_filled
from desorb.report.released import with_diagnostics


def _body(record: Record, display: Display) -> Document:
    # Each job loads only its own report: samples do without Pyomo, and a run does without the laboratory's tables.
    if record["kind"] == "samples":
        from desorb.report import samples_report

        return samples_report.samples(record, display)
    import desorb.units  # noqa: F401  (registers the built-in types)
    from desorb.report import design_report

    if record["kind"] == "run":
        return design_report.build(record, display)
    from desorb.report import check_report, fit_report, study_report, tradeoff_report, uncertainty_report

    if record["status"] == "infeasible" or record["status"] == "failed":
        return Document("", display.message(record["diagnostics"]), False, [])
    if record["kind"] == "study":
        return study_report.study(record, display)
    if record["kind"] == "uncertainty":
        return uncertainty_report.uncertainty(record, display)
    if record["kind"] == "tradeoff":
        return tradeoff_report.tradeoff(record, display)
    if record["kind"] == "fit":
        return fit_report.fit(record, display)
    if record["kind"] == "check":
        return check_report.check(record, display)
    raise KeyError(record["kind"])  # only in a saved result that was tampered with


def _display(plant: Designed | None, system: str) -> Display:
    """A loading by volume needs the density of the water in the column."""
    if plant:
        for unit in plant["units"].values():
            if "liquid_loading_kg_per_m2_per_s" in unit:
                return Display(system, water_density(unit["inlet"]["temperature_K"]))
    return Display(system)


def _assumptions(plant: Designed | None, display: Display) -> Table:
    listed = plant.get("assumptions", []) if plant else []
    rows = [[each["setting"], display.value_of(each), each["source"]] for each in listed]
    return Table("Assumptions", ["setting", "value", "source"], rows)


def compose(record: Record, system: str) -> Document:
    if record["kind"] == "run" and "compounds" in map(spelling, record.get("case", ["compounds"])):
        record = former_names.without(record)
    record = with_diagnostics(record)
    plant = designed(record) if record["kind"] == "run" else None
    display = _display(plant, system)
    document = _body(record, display)
    document.title = record.get("title") or "desorb"
    document.sections += [
        Section("Warnings", [Notes("Warnings", display.sentences(record["diagnostics"], "warnings"), brief=True)]),
        Section("Assumptions and sources", [_assumptions(plant, display)]),
    ]
    for section in document.sections:
        section.blocks = list(filter(is_filled, section.blocks))
    document.sections = [section for section in document.sections if section.blocks]
    return document
