"""The whole service: its routes behind the guard, the one form of every refusal, and its start and end."""

import logging
import signal
import socket
import sqlite3
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import cache, partial
from importlib.metadata import version

import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from riskuc.errors import InputError
from riskuc.service.backend import Backend
from riskuc.service.guard import Access, Guard, is_loopback, problem
from riskuc.service.limits import Refusal
from riskuc.service.routes import general, jobs, pages, results
from riskuc.service.routes.openapi import openapi_document, refusals

_log = logging.getLogger(__name__)
_SHUTDOWN_SECONDS = 5


def serve_until_stopped(
    host: str,
    port: int,
    access: Access,
    backend: AbstractContextManager[Backend],
    ready: Callable[[str], None],
) -> None:
    """Ctrl-C and SIGTERM both end it in good order. `ready` gets the address."""
    with suppress(KeyboardInterrupt), _bind(host, port, access) as listener, backend as opened:
        config = uvicorn.Config(
            _application(opened, access),
            log_level="warning",
            lifespan="off",
            ws="none",
            server_header=False,
            timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
        )
        name = f"[{host}]" if ":" in host else host
        # uvicorn raises the signal again once it has stopped, which would skip our own ending.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        ready(f"http://{name}:{listener.getsockname()[1]}")
        uvicorn.Server(config).run([listener])


def _bind(host: str, port: int, access: Access) -> socket.socket:
    if not access.token and not (is_loopback(host) and all(map(is_loopback, access.hosts))):
        flag = "--allow-host" if is_loopback(host) else f"--host {host}"
        raise InputError(
            f"{flag}: other machines could reach the service, so it needs --token or RISKUC_TOKEN"
        )
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except (OSError, TypeError) as error:
        raise InputError(f"cannot listen on {host}, port {port}: {error}; see --host and --port") from None
    # Connections inherit this. Without it every small answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _application(backend: Backend, access: Access) -> FastAPI:
    app = FastAPI(
        title="riskuc",
        version=version("riskuc"),
        summary="Risk-constrained unit commitment. A job is a scenario, sent as JSON.",
        # FastAPI's own pages load their scripts from the internet.
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
        responses=refusals(401, 403, 422),
    )
    app.state.backend = backend
    for module in (jobs, results, general, pages):
        app.include_router(module.router)
    app.mount("/static", StaticFiles(packages=[("riskuc.service", "static")]))
    app.add_middleware(Guard, access=access)
    for error_type in (InputError, Refusal, RequestValidationError, HTTPException, sqlite3.OperationalError):
        app.add_exception_handler(error_type, _refuse)
    app.openapi = cache(partial(openapi_document, app))  # type: ignore[method-assign]
    return app


async def _refuse(request: Request, error: Exception) -> Response:
    match error:
        case InputError():
            return problem(422, *error.faults)
        case Refusal():
            return problem(error.status, str(error), headers=error.headers)
        case RequestValidationError():
            return problem(422, *(f"{fault['loc'][-1]}: {fault['msg']}" for fault in error.errors()))
        case HTTPException():
            cause = f"{error.detail}; /docs lists the routes"
            return problem(error.status_code, cause, headers=dict(error.headers or {}))
    _log.error("The job store failed on %s %s: %s", request.method, request.url.path, error)
    return problem(503, f"the job store cannot be used just now: {error}", headers={"Retry-After": "30"})
