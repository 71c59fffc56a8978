"""A report as one HTML page that needs nothing else."""

import io
from importlib.resources import files

from desorb.core.results.schema import Record
from desorb.core.trees import Written
from desorb.report import charts
from desorb.report.display import printable, shown
from desorb.report.document import MOST_ON_A_PAGE, Document


def case_text(case: Written | None) -> str:
    if not case:
        return ""
    from ruamel.yaml import YAML

    writer = YAML(typ="safe", pure=True)
    stream = io.StringIO()
    writer.default_flow_style = None
    writer.sort_base_mapping_type_on_output = False
    writer.dump(dict(case), stream)
    return stream.getvalue()


def render(document: Document, record: Record, whole_page: bool = True) -> str:
    """Without `whole_page`, a fragment for a notebook, whose styles reach nothing around it."""
    from jinja2 import Environment

    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {
        "shown": shown,
        "printable": printable,
        "svg": charts.svg,
        "kind": lambda block: type(block).__name__,
    }
    environment.globals["most_rows"] = MOST_ON_A_PAGE
    template = environment.from_string((files("desorb.report") / "page.html").read_text(encoding="utf-8"))
    return template.render(document=document, record=record, case=case_text(record.get("case")), whole_page=whole_page)
