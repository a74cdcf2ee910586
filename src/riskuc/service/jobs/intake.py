"""From a request's body to a job that is ready to store. Whatever is wrong with it is found here, at once."""

import hashlib
import json
import re
import uuid
from dataclasses import dataclass
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.document import parse_json
from riskuc.service.documents import Job, SystemSummary
from riskuc.service.jobs.files import ReadStored, as_sent, faults_as_sent, read_inputs
from riskuc.service.limits import Limits
from riskuc.service.storage.jobs import Documents, now
from riskuc.service.storage.uploads import UPLOAD_PREFIX
from riskuc.studies.core.horizon import Joiner
from riskuc.studies.core.parsing import parse_study
from riskuc.studies.core.prepare import prepared_system
from riskuc.studies.core.registry import InputNotes
from riskuc.studies.core.study import Study, SystemStudy
from riskuc.studies.operating.case import build_case
from riskuc.studies.operating.settings import OperatingStudy

_PLACE = "job"
_LONGEST_LABEL = 200
_MODEL_NAME = re.compile(r"\w[\w .+-]{0,99}")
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
    read_stored: ReadStored

    def job(self, request: Request) -> tuple[Job, Documents]:
        study, loaded, notes = self._read(request)
        with faults_as_sent():
            self._require_fit(loaded)
        given = [key for key, value in study if key in request.body and value is not None]
        job = Job(
            id=uuid.uuid4().hex,
            state="queued",
            study=study.study,
            label=request.body.get("label", ""),
            system=_system_name(study),
            created=now(),
            settings={key: _in_brief(notes.settings, key) for key in given if key not in _SHOWN_ELSEWHERE},
        )
        return job, {"study": loaded.model_dump_json(exclude_unset=True), "origin": notes.model_dump_json()}

    def summary(self, request: Request) -> SystemSummary:
        study, loaded, notes = self._read(request)
        if not isinstance(loaded, SystemStudy):
            raise InputError(f"{_PLACE}: the study {study.study} has no system")
        with faults_as_sent():
            system = prepared_system(loaded)
        return SystemSummary(
            name=_system_name(study),
            units=len(system.units),
            capacity_mw=sum(unit.p_max_mw for unit in system.units),
            lines=len(system.lines),
            hours=system.periods * system.time.step_min / 60,
            step_min=system.time.step_min,
            start=system.time.time(0),
            peak_load_mw=max(system.load_mw, default=None),
            notices=as_sent(dict.fromkeys((*notes.notices, *system.notices))),
        )

    def _read(self, request: Request) -> tuple[Study, Study, InputNotes]:
        """The study as it was sent, and with its files read."""
        if faults := _not_for_jobs(request.body):
            raise InputError(*faults)
        settings = {key: value for key, value in request.body.items() if key not in ("label", "files")}
        study = parse_study(settings, _PLACE)
        most_s = self.limits.max_run_time
        if getattr(study, "time_limit", 0) > most_s:
            if "time_limit" in study.model_fields_set:
                raise InputError(f"{_PLACE}: time_limit: this service allows a job at most {most_s:g} s")
            study = study.model_copy(update={"time_limit": most_s})
        loaded, notices = read_inputs(study, request.body.get("files", {}), self.read_stored)
        return study, loaded, InputNotes.of(study, notices)

    def _require_fit(self, loaded: Study) -> None:
        if not isinstance(loaded, SystemStudy):
            return
        system = prepared_system(loaded, joiner := Joiner(loaded))
        if not isinstance(loaded, OperatingStudy):
            return
        # A sweep's `loads` are one period each.
        periods = 1 if getattr(loaded, "loads", None) else max(1, joiner.axis.periods)
        if len(system.units) * periods > self.limits.max_unit_hours:
            noun, cure = ("hours", "") if joiner.axis.step_min == 60 else ("periods", " or a longer step")
            raise InputError(
                f"{_PLACE}: {len(system.units):,} units × {periods:,} {noun} is more than this service's "
                f"limit of {self.limits.max_unit_hours:,} unit-{noun}; take fewer hours{cure}"
            )
        # The others take their load from elsewhere, and build their cases as they go.
        if loaded.study in ("solve", "frontier"):
            build_case(loaded)


def _not_for_jobs(settings: dict[str, Any]) -> list[str]:
    faults = [f"{key}: the service decides where a job runs" for key in SERVER_SETTINGS if key in settings]
    if settings.get("solver", "highs") != "highs":
        faults.append("solver: the service runs highs alone")
    if "customize" in settings:
        faults.append("customize: only Python can add to the model; the service runs no code of a job's")
    if isinstance(model := settings.get("write_model"), str) and not _MODEL_NAME.fullmatch(model):
        faults.append("write_model: give only a name for the download, such as model.lp or model.mps")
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
    name = system if isinstance(system, str) else getattr(system, "name", "") or "inline system"
    return (name.partition("/")[2] if name.startswith(UPLOAD_PREFIX) else name)[:_LONGEST_LABEL]
