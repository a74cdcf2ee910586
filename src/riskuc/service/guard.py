"""Who may talk to the service: the Host, the Origin and the token are checked before any route."""

import base64
import ipaddress
import secrets
from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from riskuc.service.documents import Problem
from riskuc.service.limits import Refusal

_POLICY = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


def is_loopback(host: str) -> bool:
    """By the name alone: what another name resolves to can change."""
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


@dataclass(frozen=True)
class Access:
    token: str | None = None
    # Names beside those of loopback. With a token and none of these, any name will do.
    hosts: tuple[str, ...] = ()

    def check(self, headers: Headers, path: str) -> None:
        host, origin = headers.get("host", ""), headers.get("origin")
        name = _host_name(f"//{host}")
        if not (is_loopback(name) or name in self.hosts or (self.token and not self.hosts)):
            raise Refusal(403, f"the Host {host[:100]!r} is not a name of this service; see --allow-host")
        own_origins = (f"http://{host}", f"https://{host}")
        if origin is not None and origin not in own_origins and _host_name(origin) not in self.hosts:
            raise Refusal(403, f"requests from the Origin {origin[:100]!r} are not accepted")
        if (
            self.token
            and path != "/healthz"
            and not secrets.compare_digest(_token(headers), self.token.encode())
        ):
            # Basic makes a browser ask for it, and then send it with every link and frame.
            raise Refusal(
                401,
                "give the service's token as `Authorization: Bearer TOKEN`, or in a browser as the password",
                {"WWW-Authenticate": 'Basic realm="riskuc", charset="UTF-8", Bearer realm="riskuc"'},
            )


def _host_name(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""


def _token(headers: Headers) -> bytes:
    scheme, _, credentials = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return credentials.strip().encode("latin-1")
    try:
        return base64.b64decode(credentials).partition(b":")[2] if scheme.lower() == "basic" else b""
    except ValueError:
        return b""


def problem(status: int, *faults: str, headers: dict[str, str] | None = None) -> JSONResponse:
    """Every refusal has this one form."""
    lines = [fault.encode(errors="backslashreplace").decode() for fault in faults]
    return JSONResponse(Problem(detail="\n".join(lines), faults=lines).model_dump(), status, headers)


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        answer = self._app
        try:
            if scope["type"] == "http":
                self._access.check(Headers(scope=scope), scope["path"])
        except Refusal as refusal:
            answer = problem(refusal.status, str(refusal), headers=refusal.headers)
        await answer(scope, receive, send_with_headers)
