"""The application: routes, the guard before them, and the one form of every refusal."""

import logging
import sqlite3
from functools import cache, partial
from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from riskuc.errors import InputError
from riskuc.service import job_routes, other_routes, pages, result_routes
from riskuc.service.backend import Backend
from riskuc.service.guard import Access, Guard, problem
from riskuc.service.limits import Refusal
from riskuc.service.openapi import openapi_document, refusals

_log = logging.getLogger(__name__)


def create_app(backend: Backend, access: Access) -> FastAPI:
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
    for module in (job_routes, result_routes, other_routes, pages):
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
