"""From a request's body to a job that is ready to store. Whatever is wrong with it is found here, at once."""

import hashlib
import json
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.document import parse_json
from riskuc.service.job_files import read_inputs
from riskuc.service.jobs import Job, SystemSummary
from riskuc.service.limits import Limits
from riskuc.service.store import Documents, now
from riskuc.service.uploads import UPLOAD_PREFIX
from riskuc.studies.core.parsing import parse_study
from riskuc.studies.core.prepare import prepared_system
from riskuc.studies.core.result import Provenance
from riskuc.studies.core.study import Study, SystemStudy
from riskuc.studies.core.task import Origin
from riskuc.studies.operating.case import build_case
from riskuc.studies.operating.settings import OperatingStudy
from riskuc.studies.sweep.settings import SweepStudy

_PLACE = "job"
_LONGEST_LABEL = 200
_LONGEST_LIST_SHOWN = 48
_SHOWN_ELSEWHERE = ("format", "study", "system")
SERVER_SETTINGS = ("workers", "scheduler")


@dataclass(frozen=True)
class Request:
    """The digest takes no notice of spacing or of the order of keys."""

    body: dict[str, Any]
    sha256: str

    @classmethod
    def parse(cls, content: bytes) -> "Request":
        try:
            body = parse_json(content.decode("utf-8-sig"), _PLACE)
            canonical = json.dumps(body, sort_keys=True, ensure_ascii=False).encode()
        except UnicodeError:
            raise InputError(f"{_PLACE}: the body is not valid UTF-8 text") from None
        if not isinstance(body, dict):
            raise InputError(
                f'{_PLACE}: expected a JSON object, such as {{"study": "solve", "system": "rts79"}}'
            )
        return cls(body, hashlib.sha256(canonical).hexdigest())


@dataclass(frozen=True)
class Intake:
    limits: Limits
    read_upload: Callable[[str], bytes]

    def job(self, request: Request) -> tuple[Job, Documents]:
        study = self._study(request)
        loaded, notices = read_inputs(study, request.body.get("files", {}), self.read_upload)
        self._require_fit(loaded)
        settings = Provenance.of(study, loaded).settings
        given = [key for key, value in study if key in request.body and value is not None]
        job = Job(
            id=uuid.uuid4().hex,
            state="queued",
            study=study.study,
            label=request.body.get("label", ""),
            system=_system_name(study),
            created=now(),
            settings={key: _in_brief(settings, key) for key in given if key not in _SHOWN_ELSEWHERE},
        )
        origin = Origin(settings=settings, notices=tuple(notices))
        return job, {"study": loaded.model_dump_json(exclude_unset=True), "origin": origin.model_dump_json()}

    def summary(self, request: Request) -> SystemSummary:
        study = self._study(request)
        loaded, _ = read_inputs(study, request.body.get("files", {}), self.read_upload)
        if not isinstance(loaded, SystemStudy):
            raise InputError(f"{_PLACE}: the study {study.study} has no system")
        system = prepared_system(loaded)
        return SystemSummary(
            name=_system_name(study),
            units=len(system.units),
            capacity_mw=sum(unit.p_max_mw for unit in system.units),
            lines=len(system.lines),
            hours=system.periods,
            peak_load_mw=max(system.load_mw, default=None),
            notices=list(system.notices),
        )

    def _study(self, request: Request) -> Study:
        if faults := _not_for_jobs(request.body):
            raise InputError(*faults)
        settings = {key: value for key, value in request.body.items() if key not in ("label", "files")}
        study = parse_study(settings, _PLACE)
        if (
            isinstance(study, SystemStudy)
            and not isinstance(study.system, str)
            and (study.date or study.hours)
        ):
            raise InputError(f"{_PLACE}: date and hours apply to a system's files; inline data is used whole")
        return self._within_run_time(study)

    def _within_run_time(self, study: Study) -> Study:
        most_s = self.limits.max_run_time
        if getattr(study, "time_limit", 0) <= most_s:
            return study
        if "time_limit" in study.model_fields_set:
            raise InputError(f"{_PLACE}: time_limit: this service allows a job at most {most_s:g} s")
        return study.model_copy(update={"time_limit": most_s})

    def _require_fit(self, loaded: Study) -> None:
        if not isinstance(loaded, SystemStudy):
            return
        system = prepared_system(loaded)
        if not isinstance(loaded, OperatingStudy):
            return
        load = system.load_mw if loaded.load is None else loaded.load
        hours = max(1, len(load)) if isinstance(load, tuple) else 1
        if isinstance(loaded, SweepStudy) and loaded.loads is not None:
            hours = 1
        if len(system.units) * hours > self.limits.max_unit_hours:
            raise InputError(
                f"{_PLACE}: {len(system.units):,} units × {hours:,} hours is more than this service's "
                f"limit of {self.limits.max_unit_hours:,} unit-hours; take fewer hours"
            )
        # The others take their load from elsewhere, and build their cases as they go.
        if loaded.study in ("solve", "frontier"):
            build_case(loaded)


def _not_for_jobs(settings: dict[str, Any]) -> list[str]:
    faults = [f"{key}: the service decides where a job runs" for key in SERVER_SETTINGS if key in settings]
    if settings.get("solver", "highs") != "highs":
        faults.append("solver: the service runs highs alone")
    if "matrix" in settings:
        faults.append("matrix: a job is one study; send a job for each member, or use `riskuc run`")
    if not isinstance(label := settings.get("label", ""), str) or len(label) > _LONGEST_LABEL:
        faults.append(f"label: expected text of at most {_LONGEST_LABEL} characters")
    return [f"{_PLACE}: {fault}" for fault in faults]


def _in_brief(settings: dict[str, Any], key: str) -> Any:
    value = settings.get(key, "inline data")
    return f"{len(value)} values" if isinstance(value, list) and len(value) > _LONGEST_LIST_SHOWN else value


def _system_name(study: Study) -> str:
    system = getattr(study, "system", "")
    name = system if isinstance(system, str) else system.name or "inline system"
    return (name.partition("/")[2] if name.startswith(UPLOAD_PREFIX) else name)[:_LONGEST_LABEL]
