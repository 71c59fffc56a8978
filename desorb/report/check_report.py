"""The report of what a case fixes and leaves free."""

from desorb.core.results.jobs import CheckResult
from desorb.report.display import Display
from desorb.report.document import Document, Section, listing


def check(record: CheckResult, display: Display) -> Document:
    settings = [{**each, "value": display.value_of(each)} for each in record["settings"]]
    table = listing(
        "Design settings", settings, dict.fromkeys(("unit", "setting", "state", "value"), ""), display, brief=True
    )
    return Document("", record["message"], True, [Section("Settings", [table])], table)
