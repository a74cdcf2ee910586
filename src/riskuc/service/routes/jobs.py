"""Submitting, watching, stopping and cancelling jobs."""

from typing import Annotated

from fastapi import APIRouter, Header, Query, Response

from riskuc.execution.context import Progress
from riskuc.service.backend import BackendOf, BodyOf
from riskuc.service.documents import Job, JobPage, State
from riskuc.service.jobs.intake import Request
from riskuc.service.limits import Refusal
from riskuc.service.routes.openapi import SCENARIO_BODY, refusals

router = APIRouter(prefix="/v1/jobs", tags=["Jobs"])

IdempotencyKey = Annotated[
    str | None,
    Header(
        min_length=1, max_length=200, description="A repeat with the same key and body gives the same job."
    ),
]


@router.post("", status_code=202, openapi_extra=SCENARIO_BODY, responses=refusals(409, 413, 429))
async def submit_job(
    backend: BackendOf, body: BodyOf, response: Response, idempotency_key: IdempotencyKey = None
) -> Job:
    """Queue a scenario. It is on the disk, with its data, before the answer is sent."""

    def submit() -> Job:
        request = Request.parse(body)
        if earlier := backend.store.earlier(idempotency_key, request.sha256):
            return earlier
        backend.store.require_room()
        return backend.store.add(*backend.intake.job(request), request.sha256, idempotency_key)

    job = await backend.heavy(submit)
    backend.dispatcher.wake()
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return job


@router.get("")
def list_jobs(
    backend: BackendOf,
    state: Annotated[State | None, Query(description="Only the jobs in this state.")] = None,
    limit: Annotated[int, Query(ge=1, le=1000, description="Jobs on a page.")] = 50,
    before: Annotated[int | None, Query(ge=1, le=2**53, description="`next` of the page before.")] = None,
) -> JobPage:
    """A page of jobs, the newest first."""
    page = backend.store.page(state, limit, before)
    return page.model_copy(update={"jobs": [backend.dispatcher.with_progress(job) for job in page.jobs]})


@router.get("/{job_id}", responses=refusals(404))
def get_job(backend: BackendOf, job_id: str) -> Job:
    """A job's state, with its latest step or its headline figures."""
    return backend.dispatcher.with_progress(backend.store.get(job_id))


@router.get("/{job_id}/progress", responses=refusals(404))
def get_progress(backend: BackendOf, job_id: str) -> list[Progress]:
    """The steps so far: cost, bound and cuts of a solve, or the parts done of another study."""
    return backend.dispatcher.steps(backend.store.get(job_id).id)


@router.post("/{job_id}/stop", status_code=202, responses=refusals(404, 409))
def stop_job(backend: BackendOf, job_id: str) -> Job:
    """End a running job early, as Ctrl-C does. It is soon done, with its best safe schedule so far."""
    backend.dispatcher.stop(job_id)
    job = backend.store.get(job_id)
    if job.state == "queued":
        raise Refusal(409, "the job has not started, so it has nothing to keep; DELETE cancels it")
    if not job.stopped:
        raise Refusal(409, f"the job has already ended as {job.state}")
    return job


@router.delete("/{job_id}", responses=refusals(404, 409))
def cancel_job(
    backend: BackendOf,
    job_id: str,
    forget: Annotated[bool, Query(description="Also erase the job and its result, in any state.")] = False,
) -> Job:
    """Cancel a queued or running job. Its worker process is killed, and the solver with it."""
    backend.dispatcher.cancel(backend.store.get(job_id).id)
    job = backend.store.get(job_id)
    if forget:
        backend.store.forget(job_id)
    elif job.state != "cancelled":
        raise Refusal(409, f"the job has already ended as {job.state}; ?forget=true erases it")
    return job
