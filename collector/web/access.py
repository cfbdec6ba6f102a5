"""Who may read the pages, and what a browser may do with them."""

import hashlib
import hmac

from flask import Flask, Response, g, request
from werkzeug.exceptions import Forbidden, MethodNotAllowed, Unauthorized

from collector.config.web import WebSettings
from collector.web.hosts import host_of, is_loopback

_COOKIE = "rfdrift"
_COOKIE_LASTS_S = 365 * 86400
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class Gate:
    """Sets `g.admitted`. A request that is not admitted reaches nothing but /healthz."""

    def __init__(self, app: Flask, settings: WebSettings) -> None:
        self._token = settings.token.get_secret_value() if settings.token else None
        self._own_host = host_of(settings.url or "")
        self._https = (settings.url or "").startswith("https:")
        # What a browser keeps. It does not give the token away, and a new token ends it.
        self._ticket = ""
        if self._token:
            self._ticket = hashlib.pbkdf2_hmac("sha256", self._token.encode(), b"rfdrift page", 20_000).hex()
        app.before_request(self._admit)
        app.after_request(self._seal)

    def _admit(self) -> None:
        if request.method not in ("GET", "HEAD"):
            raise MethodNotAllowed(["GET", "HEAD"], "The status page is read-only.")
        g.admitted = self._has_token() if self._token else self._is_own_host()
        if g.admitted or request.path == "/healthz":
            return
        if self._token:
            raise Unauthorized(
                "This page needs the web.token of rfdrift's config. In a browser, give it as the password, "
                "with any user name. From a script, send the header Authorization: Bearer TOKEN."
            )
        raise Forbidden("To reach the page under this host name, set web.url in rfdrift's config.")

    def _is_own_host(self) -> bool:
        """Another site could point its name at 127.0.0.1, and read the page through a visitor's browser."""
        host = host_of(f"//{request.headers.get('Host', 'localhost')}")
        return is_loopback(host) or (bool(host) and host == self._own_host)

    def _has_token(self) -> bool:
        scheme, _, value = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            return _same(value.strip(), self._token or "")
        given = request.authorization
        g.signed_in = given is not None and _same(given.get("password") or "", self._token or "")
        return g.signed_in or _same(request.cookies.get(_COOKIE, ""), self._ticket)

    def _seal(self, response: Response) -> Response:
        response.headers.update(_HEADERS)
        response.headers.setdefault("Cache-Control", "no-store")
        if response.status_code == 401:
            response.headers["WWW-Authenticate"] = 'Basic realm="rfdrift: the password is web.token"'
        if g.get("signed_in"):
            secure = self._https and host_of(f"//{request.headers.get('Host', '')}") == self._own_host
            response.set_cookie(_COOKIE, self._ticket, _COOKIE_LASTS_S, httponly=True, samesite="Lax", secure=secure)
        return response


def _same(given: str, secret: str) -> bool:
    """In a time that tells neither the secret's content nor its length."""
    return hmac.compare_digest(*(hashlib.sha256(t.encode(errors="replace")).digest() for t in (given, secret)))
