"""Running a case, and the reports of its runs."""

import io
import tempfile
import threading
from pathlib import Path

from flask import Blueprint, Response, abort, request, send_file

from desorb.core.trees import Tree
from desorb.report.compose import compose
from desorb.report.result import Result
from desorb.web.context import sent, workspace
from desorb.web.workspaces import Run, Workspace

routes = Blueprint("runs", __name__, url_prefix="/tabs/<key>/runs")
_TONES = {True: "good", False: "bad", "caution": "caution", None: "plain"}
_drawing = threading.Lock()  # Matplotlib's settings are shared by all threads


def _headline(run: Run, system: str) -> Tree:
    document = compose(run.result._record, system)
    return {
        "number": run.number,
        "label": f"Run {run.number}, {run.time}: {document.title}",
        "paragraphs": document.paragraphs,
        "tone": _TONES[document.good],
        "warnings": len(run.result.warnings),
        **run.case,
        "is_kept": run.is_kept,
    }


def _found(space: Workspace, number: int) -> Run:
    return space.runs.get(number) or abort(404, "This run is no longer kept. Run the case again.")


@routes.post("")
def run(key: str) -> Tree:
    space = workspace(key)
    asked = sent("text", "name", "system")
    case = {"text": asked["text"], "name": asked["name"], "files": space.state_of_files(asked["text"])}
    answer = space.runner.run(case | {"folder": str(space.folder)})
    if "result" not in answer:
        return answer
    return {"run": _headline(space.keep(Result(answer["result"]), case, asked.get("is_kept", True)), asked["system"])}


@routes.get("")
def listed(key: str) -> Tree:
    space = workspace(key)
    return {
        "runs": [_headline(each, request.args["system"]) for each in space.runs.values()],
        "is_busy": space.runner.is_busy,
    }


@routes.get("/progress")
def progress(key: str) -> Tree:
    runner = workspace(key).runner
    return {"progress": runner.progress, "is_busy": runner.is_busy}


@routes.post("/cancel")
def cancel(key: str) -> Tree:
    runner = workspace(key).runner
    if runner.is_busy:
        runner.stop()
        runner.start()
    return {}


@routes.get("/<int:number>/report")
def report(key: str, number: int) -> bytes:
    with _drawing:
        return _found(workspace(key), number).result.to_html(request.args["system"]).encode(errors="replace")


@routes.get("/<int:number>/saved.<any(html,xlsx,json):ending>")
def saved(key: str, number: int, ending: str) -> Response:
    space = workspace(key)
    with tempfile.TemporaryDirectory(dir=space.home) as folder, _drawing:
        path = Path(folder, f"run_{number}.{ending}")
        _found(space, number).result.save(path, request.args["system"])
        return send_file(io.BytesIO(path.read_bytes()), as_attachment=True, download_name=path.name)
