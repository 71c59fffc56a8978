"""Starting a case, and changing it."""

from collections.abc import Mapping
from contextlib import suppress

from flask import Blueprint, Response, render_template, request, send_from_directory

from desorb.case import Case
from desorb.cases import linking, paths, yaml_file
from desorb.cases.editing import REMOVED, Change
from desorb.cases.written import entry, written_at
from desorb.core.errors import CaseError, spelling
from desorb.core.errors import KeyPath as Place
from desorb.core.files import decode, read_bytes
from desorb.core.trees import Tree, Written
from desorb.networks.inp import read_inp
from desorb.report import sketch
from desorb.report.catalogues import CATALOGUES
from desorb.report.display import Display
from desorb.web import cases, lab, starts
from desorb.web.context import sent, workspace, workspaces
from desorb.web.forms import Forms
from desorb.web.slides import slides_of
from desorb.web.workspaces import LARGEST_UPLOAD, Workspace

routes = Blueprint("editor", __name__)


@routes.get("/")
def page() -> str:
    return render_template(
        "page.html", questions=starts.QUESTIONS, examples=CATALOGUES["examples"]().rows, largest=LARGEST_UPLOAD
    )


@routes.post("/tabs")
def open_tab() -> Tree:
    asked = sent("key")
    earlier = workspaces().find(asked["key"])
    if earlier and not asked.get("is_copy"):
        space = earlier
    else:
        space = workspaces().new(earlier)
    space.runner.start()
    return {"key": space.key}


@routes.put("/tabs/<key>/files/<path:name>")
def upload(key: str, name: str) -> Tree:
    workspace(key).upload(name, request.get_data())
    return {}


@routes.get("/tabs/<key>/files/<name>")
def download(key: str, name: str) -> Response:
    return send_from_directory(workspace(key).folder, name, as_attachment=True, mimetype="application/octet-stream")


@routes.post("/tabs/<key>/start")
def start(key: str) -> Tree:
    """From a question, an example or a case file that was uploaded."""
    space = workspace(key)
    name = sent("name")["name"]
    if (text := starts.text_of(name)) is None:
        with cases.inside(space.folder):
            content = read_bytes(space.folder / name, yaml_file.MOST_BYTES)
            text = decode(content, name)
        (space.folder / name).unlink()  # from now on the page holds it
        line_end = "\r\n" if b"\r" in content else "\n"
        return {"name": name, "text": text, "lineEnd": line_end}
    return {"name": f"{name}.yaml", "text": starts.with_its_files(space, text)}


def _typed(value: object) -> object:
    """What the same text would be in a file: a number if it is one."""
    if isinstance(value, dict):
        return {str(key): _typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_typed, value))
    if isinstance(value, str):
        return yaml_file.plain(value)
    return value


def _source_fed(space: Workspace, raw: Written, path: Place, feeding: object) -> Change:
    """One of a network's sources takes its water from another unit. `path` ends in `from` and that source."""
    sources = _in_network(space, written_at(raw, path[:2]), "RESERVOIRS")
    by_source = linking.by_source(written_at(raw, path[:3]), sources) | {path[3]: feeding}
    fed = {source: unit for source, unit in by_source.items() if unit}
    return path[:3], fed or REMOVED


def _removal(raw: Written, path: Place, is_entry: bool) -> Change:
    holder = written_at(raw, path[:-1])
    is_in_a_group = not is_entry and len(path) == 4 and isinstance(holder, Mapping)
    if is_in_a_group and list(holder) == [path[-1]]:
        return path[:-1], REMOVED  # an empty group would count as given
    return path, REMOVED


def _changes(space: Workspace, raw: Written, asked: Written) -> tuple[str, list[Change]]:
    """And the unit to show afterwards."""
    edit = asked["edit"]
    shown = asked["shown"]
    action = edit["action"]
    path = tuple(edit.get("path", ()))
    if action == "add_unit":
        return linking.added(raw, edit["kind"], edit["name"], edit["after"])
    if action == "remove_unit":
        return "", linking.removed(raw, edit["name"])
    if action == "rename_unit":
        return edit["name"].strip(), linking.renamed(raw, shown, edit["name"].strip())
    if action == "use_files":
        return shown, [change for name in edit["names"] for change in starts.with_own_network(space, raw, name)]
    if action == "use_site":
        return lab.as_feed(space.folder, raw, asked["name"], edit["lab"], edit["site"])
    if action == "read_again":
        return shown, lab.as_corrected(raw, edit["lab"])
    if len(path) == 4 and spelling(path[2]) == "from":
        return shown, [_source_fed(space, raw, path, edit.get("value"))]
    if action == "add_entry":
        return shown, [(path, written_at(raw, path))]
    if action == "remove":
        return shown, [_removal(raw, path, bool(edit.get("is_entry")))]
    if action == "set_yaml":
        return shown, [(path, yaml_file.parse(edit["value"])[0])]
    return shown, [(path, _typed(edit["value"]))]


def _in_network(space: Workspace, unit: object, section: str) -> list[str]:
    with suppress(CaseError), cases.inside(space.folder):
        if linking.declared(unit).hosts_units:
            return read_inp(str(space.folder / str(entry(unit, "file")))).ids(section)
    return []


def _seasonal(raw: Written) -> dict[Place, list[str]]:
    """The settings that periods overrule, with those periods."""
    periods = entry(entry(raw, "seasons"), "periods")
    found = dict[Place, list[str]]()
    if isinstance(periods, Mapping) and linking.units_of(raw):
        for name, period in periods.items():
            if isinstance(period, Mapping):
                for path in period:
                    with suppress(CaseError):
                        found.setdefault(paths.resolve(raw, path).keys, []).append(name)
    return found


def _views(space: Workspace, raw: Written, shown: str, display: Display, with_form: bool) -> Tree:
    units = linking.units_of(raw)
    if shown not in units and shown != ".":  # a dot stands for the whole case, since no unit has one in its name
        shown = next(iter(units), ".")
    outlets = list(linking.outlets(units))
    side = render_template(
        "side.html",
        diagram=sketch.layout(raw),
        shown=shown,
        kinds=linking.kinds(),
        outlets=outlets,
        space=space,
        written=str(raw),
    )
    seasonal = _seasonal(raw)
    slides = [each for each in slides_of(raw, display) if each["path"] not in seasonal]
    views = {"shown": shown, "side": side, "slides": slides, "regulation": lab.regulation_of(raw)}
    if with_form:
        tanks = _in_network(space, units.get(shown), "TANKS")
        reservoirs = _in_network(space, units.get(shown), "RESERVOIRS")
        forms = Forms(display, space.files, tanks, reservoirs)
        if shown == ".":
            form = forms.case(raw)
        else:
            form = forms.unit(raw, shown)
        views["form"] = render_template("form.html", form=form, seasonal=seasonal)
    return views


@routes.post("/tabs/<key>/case")
def change(key: str) -> Tree:
    """The case after an `edit`, if there is one, with its forms and its first mistake."""
    space = workspace(key)
    asked = sent("text", "name", "shown", "system")
    text = asked["text"]
    name = asked["name"]
    shown = asked["shown"]
    answer = dict[str, object]()
    try:
        with cases.inside(space.folder):
            case = Case.from_text(text, name, space.folder)
            if asked.get("edit"):
                shown, changes = _changes(space, case.to_dict(), asked)
                case.apply(changes)
                text = case.text
            raw = case.to_dict()
            answer |= _views(space, raw, shown, Display(asked["system"]), asked.get("with_form", True))
            answer["caution"] = starts.caution(space, raw, name)
            cases.check(text, name, space.folder)
    except CaseError as error:
        answer["error"] = cases.described(error, name)
        answer["is_refused"] = bool(asked.get("edit")) and "side" not in answer
    return answer | {"text": text, "files": space.state_of_files(text)}


@routes.post("/tabs/<key>/lab")
def read_lab(key: str) -> Tree:
    asked = sent("system")
    return {"lab": render_template("lab.html", **lab.reading(workspace(key).folder, asked["lab"], asked["system"]))}
