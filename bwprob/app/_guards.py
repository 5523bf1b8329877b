"""Who may talk to the app: the browser that has its token, from the app's own pages."""

from __future__ import annotations

import hmac

from flask import Flask, Response, abort, redirect, request, url_for
from werkzeug.wrappers import Response as AnyResponse

HOST = "127.0.0.1"
MAX_UPLOAD_MB = 100  # several times forty years of hourly waves
_MAX_FORM_BYTES = 8_000_000
# Scripts come only from the app's own file, so no text of a user's can run as one.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; connect-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'"
)


def guard(app: Flask, token: str, port: int) -> None:
    """Check every request before a byte of its body is read."""
    hosts = {f"{name}:{port}".removesuffix(":80") for name in (HOST, "localhost")}
    cookie = f"bwprob-{port}"  # a browser sends its cookies to every port of a host
    app.config.update(
        SECRET_KEY=token,
        SESSION_COOKIE_NAME=f"{cookie}-messages",
        SESSION_COOKIE_SAMESITE="Lax",
        MAX_CONTENT_LENGTH=MAX_UPLOAD_MB * 1_000_000,
        MAX_FORM_MEMORY_SIZE=_MAX_FORM_BYTES,
        MAX_FORM_PARTS=20_000,
    )

    def is_token(text: str) -> bool:
        return hmac.compare_digest(text.encode(errors="replace"), token.encode())

    @app.before_request
    def check() -> AnyResponse | None:
        host = request.headers.get("Host", "").lower()
        if host not in hosts:
            text = f"This app answers only at {HOST}. Open the address that it printed.\n"
            return Response(text, 403, mimetype="text/plain")
        foreign = request.headers.get("Origin", f"http://{host}") != f"http://{host}"
        site = request.headers.get("Sec-Fetch-Site", "same-origin")
        if foreign or (request.method == "POST" and site not in ("same-origin", "none")):
            abort(403, "The request came from a page of another site. Use the app's own pages.")
        if request.endpoint == "static":
            return None
        if request.method == "GET" and is_token(request.args.get("token", "").strip()):
            response = redirect(url_for("studies.home"))
            response.set_cookie(cookie, token, httponly=True, samesite="Lax")
            return response
        if not is_token(request.cookies.get(cookie, "")):
            abort(
                403,
                "This page needs the token. Open the whole address that 'bwprob app' printed in "
                "the terminal. The token is new each time that the app starts.",
            )
        if (request.content_length or 0) > app.config["MAX_CONTENT_LENGTH"]:
            abort(413)
        return None

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        if request.endpoint != "static":
            response.headers["Cache-Control"] = "no-store"
        return response
