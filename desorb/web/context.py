"""What every request carries: the tab that it comes from, and that tab's case."""

from flask import abort, current_app, request

from desorb.core.errors import CaseError
from desorb.core.trees import Tree
from desorb.web.workspaces import Workspace, Workspaces


def workspaces() -> Workspaces:
    found: Workspaces = current_app.extensions["workspaces"]
    return found


def workspace(key: str) -> Workspace:
    space = workspaces().find(key)
    if space is None:
        abort(410, "The server no longer holds this tab's files. Reload the page.")
    return space


def sent(*texts: str) -> Tree:
    """The request's JSON, in which these keys hold text."""
    body = request.get_json()
    if not isinstance(body, dict) or not all(isinstance(body.get(key), str) for key in texts):
        raise CaseError("The request is not one that this page sends. Reload the page.")
    return body
