"""The service itself, and the data that jobs use."""

from importlib.metadata import version
from typing import Annotated

from fastapi import APIRouter, Query

from riskuc.errors import InputError
from riskuc.formats.native.builtin import builtin_names
from riskuc.service.backend import BackendOf, BodyOf
from riskuc.service.documents import About, Health, SystemSummary, Upload
from riskuc.service.jobs.files import require_plain_name
from riskuc.service.jobs.intake import Request
from riskuc.service.routes.openapi import FILE_BODY, SCENARIO_BODY, refusals
from riskuc.studies.core.registry import STUDY_KINDS

router = APIRouter()


@router.post("/v1/uploads", tags=["Data"], status_code=201, openapi_extra=FILE_BODY, responses=refusals(413))
def upload_file(
    backend: BackendOf,
    body: BodyOf,
    name: Annotated[str, Query(max_length=200, description="Its file name, whose ending tells its form.")],
) -> Upload:
    """Store the body as a file for later jobs. A zip archive stands for the folder that it holds."""
    require_plain_name(name, "name")
    if not body:
        raise InputError(f"{name}: the body is empty; send the file's bytes as they are")
    return backend.uploads.add(name, body)


@router.post("/v1/describe", tags=["Data"], openapi_extra=SCENARIO_BODY, responses=refusals(413))
async def describe_system(backend: BackendOf, body: BodyOf) -> SystemSummary:
    """Read a scenario's files and say what its system holds. Nothing is queued."""
    return await backend.heavy(lambda: backend.intake.summary(Request.parse(body)))


@router.get("/v1/about", tags=["Service"])
def get_about(backend: BackendOf) -> About:
    """The release, its studies and built-in systems, and this service's limits."""
    systems = list(builtin_names())
    return About(version=version("riskuc"), studies=list(STUDY_KINDS), systems=systems, limits=backend.limits)


@router.get("/healthz", tags=["Service"])
def get_health(backend: BackendOf) -> Health:
    """The one route that needs no token. Without workers, jobs are still accepted, and wait."""
    workers = backend.dispatcher.workers
    return Health(
        status="ok" if workers else "no workers",
        workers=workers,
        queued=backend.store.count("queued"),
        running=backend.store.count("running"),
    )
