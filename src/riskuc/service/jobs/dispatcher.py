"""The thread that hands jobs to the workers. The store is the only queue, so a restart loses nothing."""

import logging
import threading
from concurrent.futures import Future
from functools import partial
from queue import SimpleQueue
from typing import Any

from riskuc.errors import RiskucError
from riskuc.execution.allowance import OutOfMemory
from riskuc.execution.context import Progress
from riskuc.execution.pool import MAX_TRIES, Outcome, Pool, ProgressReport, Task, open_pool
from riskuc.execution.worker import WorkerDied, error_text
from riskuc.service.documents import Job
from riskuc.service.jobs.work import read_steps, run_job, steps_json, with_step
from riskuc.service.limits import Limits
from riskuc.service.storage.jobs import Documents, JobStore, now
from riskuc.studies.core.registry import STUDY_KINDS, InputNotes, hard_limit_s

_log = logging.getLogger(__name__)
_IDLE_SECONDS = 1.0
_RECONNECT_SECONDS = 3.0


class Dispatcher:
    def __init__(self, store: JobStore, workers: int, scheduler: str | None, limits: Limits) -> None:
        self._store, self._limits = store, limits
        self._new_pool = partial(
            open_pool, workers, scheduler, [run_job.__module__, STUDY_KINDS["solve"].runner_module]
        )
        self._pool: Pool | None = None
        self._steps: dict[str, list[Progress]] = {}
        self._cancelled: SimpleQueue[str] = SimpleQueue()
        self._stopped: SimpleQueue[str] = SimpleQueue()
        self._connected: Future[None] = Future()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._keep_dispatching, name="dispatcher", daemon=True)
        self.workers = 0

    def start(self) -> None:
        """Returns once the workers can be reached, or raises why they cannot."""
        self._thread.start()
        self._connected.result()

    def close(self) -> None:
        """Running jobs are killed, and start again with the service."""
        self._stop.set()
        self.wake()
        self._thread.join()
        self._store.requeue_running()

    def wake(self) -> None:
        if (pool := self._pool) is not None:
            pool.wake()

    def cancel(self, job_id: str) -> None:
        """No change to a job that has already ended."""
        self._store.change(
            job_id, ("queued", "running"), self._history(job_id), state="cancelled", finished=now()
        )
        self._cancelled.put(job_id)
        self.wake()

    def stop(self, job_id: str) -> None:
        """Ask a running job to end with what it has. No change to any other."""
        if not self._store.get(job_id).stopped and self._store.change(job_id, ("running",), stopped=True):
            self._stopped.put(job_id)
        self.wake()

    def steps(self, job_id: str) -> list[Progress]:
        if (live := self._steps.get(job_id)) is not None:
            return list(live)
        return read_steps(self._store.document(job_id, "progress") or "[]")

    def with_progress(self, job: Job) -> Job:
        steps = self._steps.get(job.id)
        return job.model_copy(update={"progress": steps[-1]}) if steps and job.state == "running" else job

    def _keep_dispatching(self) -> None:
        while not self._stop.is_set():
            try:
                self._store.requeue_running()
                with self._new_pool() as self._pool:
                    self.workers = self._pool.slots
                    if not self._connected.done():
                        self._connected.set_result(None)
                    self._dispatch(self._pool)
            # A lost cluster or a full disk may mend, and the jobs are safe in the store meanwhile.
            except Exception as error:
                if not self._connected.done():
                    self._connected.set_exception(error)
                    return
                _log.error("Jobs wait: %s", error, exc_info=not isinstance(error, RiskucError))
            self._pool, self.workers = None, 0
            self._steps.clear()
            self._stop.wait(_RECONNECT_SECONDS)

    def _dispatch(self, pool: Pool) -> None:
        while not self._stop.is_set():
            while not self._cancelled.empty():
                job_id = self._cancelled.get()
                pool.cancel(job_id)
                self._steps.pop(job_id, None)
            while not self._stopped.empty():
                pool.stop(self._stopped.get())
            self.workers = pool.slots
            while len(pool) < self.workers and (job := self._store.oldest("queued")):
                self._start(job, pool)
            event = pool.next_event(_IDLE_SECONDS)
            if isinstance(event, ProgressReport):
                self._steps[event.task.key] = with_step(self._steps[event.task.key], event.progress)
            elif isinstance(event, Outcome):
                self._finish(event)
                self._steps.pop(event.task.key, None)

    def _start(self, job: Job, pool: Pool) -> None:
        if not self._store.change(job.id, ("queued",), state="running", started=now()):
            return
        try:
            study_type = STUDY_KINDS[job.study].study_type
            study = study_type.model_validate_json(self._store.document(job.id, "study") or "")
            notes = InputNotes.model_validate_json(self._store.document(job.id, "origin") or "")
        except Exception as error:
            self._end(job.id, state="failed", error=f"its stored inputs cannot be read: {error_text(error)}")
            return
        seconds = hard_limit_s(study) or self._limits.max_run_time
        call = partial(run_job, study, notes)
        self._steps[job.id] = []
        tries, memory_mb = job.worker_deaths + 1, self._limits.max_memory_mb
        pool.submit(Task(job.id, call, seconds, reports_progress=True, tries=tries, memory_mb=memory_mb))

    def _finish(self, outcome: Outcome) -> None:
        job_id, error, tries = outcome.task.key, outcome.error, outcome.task.tries
        if error is None:
            documents, fields = outcome.value
            self._end(job_id, documents, state="done", **fields)
        elif isinstance(error, OutOfMemory):
            cure = "take fewer periods or units, or start the service with a higher --max-memory-mb"
            self._end(job_id, state="failed", error=f"{error}; {cure}")
        elif not isinstance(error, WorkerDied):
            if not isinstance(error, RiskucError):
                _log.error("Job %s failed", job_id, exc_info=error)
            self._end(job_id, state="failed", error=error_text(error))
        elif tries < MAX_TRIES:
            self._store.change(
                job_id, ("running",), state="queued", started=None, stopped=False, worker_deaths=tries
            )
        else:
            self._end(job_id, state="failed", worker_deaths=tries, error=f"{error}, on each of {tries} tries")

    def _end(self, job_id: str, documents: Documents | None = None, **update: Any) -> None:
        documents = {**self._history(job_id), **(documents or {})}
        self._store.change(job_id, ("running",), documents, finished=now(), **update)

    def _history(self, job_id: str) -> Documents:
        return {"progress": steps_json(self._steps.get(job_id, []))}
