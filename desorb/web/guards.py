"""Only pages that this server sent, in a browser on this machine, may talk to it."""

from flask import Response, abort, request

_POLICY = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
_REPORT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'; sandbox allow-same-origin"
)
_SAFE = ("GET", "HEAD")


def refuse_strangers() -> None:
    """A foreign name that resolves to this machine fails the first test, and another site's page the rest."""
    port = request.environ["SERVER_PORT"]
    hosts = [f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")]
    host = request.headers.get("Host", "").lower()
    if host not in hosts:
        abort(403, f"desorb answers only at http://{hosts[0]}/.")
    is_foreign = request.headers.get("Origin", f"http://{host}") != f"http://{host}"
    is_linked = request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin") and request.path != "/"
    if is_foreign or is_linked or (request.method not in _SAFE and "X-Desorb" not in request.headers):
        abort(403, "desorb answers only its own page.")


def add_policies(response: Response) -> Response:
    policy = _REPORT_POLICY if request.endpoint == "runs.report" else _POLICY
    response.headers["Content-Security-Policy"] = policy
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["Cache-Control"] = "no-store"
    return response
