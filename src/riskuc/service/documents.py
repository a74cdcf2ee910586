"""The documents that the service sends."""

import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from riskuc.execution.context import Progress
from riskuc.service.limits import Limits
from riskuc.system.base import WHOLE_STAYS_WHOLE

State = Literal["queued", "running", "done", "failed", "cancelled"]


class Job(BaseModel):
    id: str
    state: State = Field(description="A study that finds no schedule is done too; `status` then says so.")
    study: str
    label: str
    system: str
    created: datetime.datetime
    started: datetime.datetime | None = None
    finished: datetime.datetime | None = None
    worker_deaths: int = Field(0, description="How often its worker has died under it.")
    stopped: bool = Field(False, description="Whether it was asked to end early with what it has.")
    settings: dict[str, Any] = Field(
        {}, description="Those that the job gave, with data and long lists in brief."
    )
    progress: Progress | None = Field(None, description="The latest step of a running job.")
    status: str | None = Field(None, description="Once done: optimal, feasible, infeasible, timeout or done.")
    figures: dict[str, float] = Field({}, description="Once done: the headline numbers.")
    meets_limits: bool | None = None
    best_effort: bool = Field(False, description="Whether its schedule is only the least bad one.")
    risk_in_words: str = Field(
        "", description="Once done: how often a schedule's worst risk would come true."
    )
    model: str | None = Field(
        None, description="Once done: the name of the file that `write_model` asked for."
    )
    tables: list[str] = Field([], description="Once done: the tables that can be downloaded.")
    error: str | None = Field(None, description="Why it failed, or why the study has no answer.")


class JobPage(BaseModel):
    jobs: list[Job] = Field(description="The newest first.")
    total: int
    next: int | None = Field(description="Give it as `before` for the next page; null on the last.")


class SystemSummary(BaseModel):
    name: str
    units: int
    capacity_mw: float
    lines: int
    hours: Annotated[int | float, WHOLE_STAYS_WHOLE] = Field(description="Of the load; 0 if there is none.")
    step_min: int
    start: str | None = Field(description="In ISO 8601, where the input has times.")
    peak_load_mw: float | None
    notices: list[str]


class Upload(BaseModel):
    name: str = Field(description="Give it in a job wherever a file is expected.")
    bytes: int


class Health(BaseModel):
    status: Literal["ok", "no workers"]
    workers: int
    queued: int
    running: int


class About(BaseModel):
    version: str
    studies: list[str]
    systems: list[str] = Field(description="The built-in ones.")
    limits: Limits


class Problem(BaseModel):
    detail: str
    faults: list[str] = Field(description="The lines of `detail`, one for each fault.")
