"""The parts behind the routes, and what every route needs of a request."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import Depends, Request
from starlette.requests import ClientDisconnect

from riskuc.service.jobs.dispatcher import Dispatcher
from riskuc.service.jobs.intake import Intake
from riskuc.service.limits import Limits, Refusal
from riskuc.service.storage.database import Database
from riskuc.service.storage.jobs import JobStore
from riskuc.service.storage.uploads import UPLOAD_PREFIX, UploadStore

T = TypeVar("T")


@dataclass(frozen=True)
class Backend:
    limits: Limits
    store: JobStore
    uploads: UploadStore
    intake: Intake
    dispatcher: Dispatcher
    _heavy_threads: CapacityLimiter = field(default_factory=lambda: CapacityLimiter(2))

    async def heavy(self, work: Callable[[], T]) -> T:
        """Reading files and drawing reports take turns, so that status requests still get the interpreter."""
        return await to_thread.run_sync(work, limiter=self._heavy_threads)


@contextmanager
def open_backend(data: Path, limits: Limits, workers: int, scheduler: str | None) -> Iterator[Backend]:
    with closing(Database(data)) as database:
        store, uploads = JobStore(database, limits.max_queue), UploadStore(database)

        def read_stored(name: str) -> bytes:
            return uploads.content(name) if name.startswith(UPLOAD_PREFIX) else store.earlier_result(name)

        with closing(Dispatcher(store, workers, scheduler, limits)) as dispatcher:
            dispatcher.start()
            yield Backend(limits, store, uploads, Intake(limits, read_stored), dispatcher)


async def _backend(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


BackendOf = Annotated[Backend, Depends(_backend)]


async def _body(request: Request, backend: BackendOf) -> bytes:
    """Refused by its stated length if it has one, and else as soon as too much has come."""
    most = backend.limits.max_body_bytes
    too_large = Refusal(
        413, f"the body is larger than this service's limit of {backend.limits.max_body_mb:g} MB"
    )
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > most:
                raise too_large
    except ClientDisconnect:
        raise Refusal(400, "the body ended early") from None
    return bytes(body)


BodyOf = Annotated[bytes, Depends(_body)]
