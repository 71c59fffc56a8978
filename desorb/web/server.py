"""The server: on the loopback address only, with its files in a folder that goes when it stops."""

import logging
import signal
import tempfile
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import waitress
from flask import Flask
from werkzeug.exceptions import HTTPException

from desorb.core.errors import CaseError
from desorb.core.trees import Tree
from desorb.report.display import shown
from desorb.web import editor_routes, guards, run_routes
from desorb.web.workspaces import LARGEST_UPLOAD, Workspaces

USUAL_PORT = 8765
_THREADS = 16  # each run holds one for as long as it lasts


def _refusal(error: Exception) -> tuple[Tree, int]:
    if isinstance(error, HTTPException):
        return {"refused": error.description}, error.code or 400
    return {"refused": str(error)}, 400


@contextmanager
def application() -> Iterator[Flask]:
    app = Flask("desorb.web")
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_UPLOAD + 1
    app.jinja_env.filters["shown"] = shown
    app.before_request(guards.refuse_strangers)
    app.after_request(guards.add_policies)
    for kind in (CaseError, HTTPException):
        app.register_error_handler(kind, _refusal)
    for module in (editor_routes, run_routes):
        app.register_blueprint(module.routes)
    with tempfile.TemporaryDirectory(prefix="desorb-", ignore_cleanup_errors=True) as root:
        spaces = Workspaces(Path(root).resolve())
        app.extensions["workspaces"] = spaces
        try:
            yield app
        finally:
            spaces.close()


def _listening(app: Flask, port: int | None) -> "waitress.server.BaseWSGIServer":
    ports = [USUAL_PORT, 0] if port is None else [port]
    for tried in ports:
        try:
            return waitress.create_server(
                app, host="127.0.0.1", port=tried, threads=_THREADS, max_request_body_size=2 * LARGEST_UPLOAD
            )
        except OSError as error:
            reason = error.strerror
    raise CaseError(f"cannot be used ({reason}). Choose another, or leave it out.", ("--port",))


def serve(port: int | None, opens_browser: bool) -> None:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with application() as app, suppress(KeyboardInterrupt):
        server = _listening(app, port)
        address = f"http://127.0.0.1:{server.effective_port}/"
        print(f"desorb is at {address}  Press Ctrl-C to stop it.", flush=True)
        if opens_browser:
            webbrowser.open(address)
        server.run()
