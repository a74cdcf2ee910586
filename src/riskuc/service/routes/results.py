"""A finished job's result: as JSON, as a report, as tables and as a workbook; and its model."""

from urllib.parse import quote

from fastapi import APIRouter, Response
from fastapi.responses import HTMLResponse, PlainTextResponse

from riskuc.formats.core.writing import csv_text
from riskuc.formats.native.own_files import WORKBOOK_FILE
from riskuc.report.render.html import render_report
from riskuc.report.render.workbook import render_workbook
from riskuc.service.backend import Backend, BackendOf
from riskuc.service.limits import Refusal
from riskuc.service.routes.openapi import refusals
from riskuc.studies.core.registry import STUDY_KINDS
from riskuc.studies.core.result import Result
from riskuc.studies.operating.result import ScheduleResult

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["Results"], responses=refusals(404, 409))

# A report shows users' text. In an origin of its own and without a network, it can reach nothing.
_REPORT_POLICY = (
    "sandbox allow-scripts allow-downloads allow-modals; default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data: blob:; frame-ancestors 'self'"
)


class CsvResponse(Response):
    media_type = "text/csv"


class WorkbookResponse(Response):
    media_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


@router.get("/result")
def get_result(backend: BackendOf, job_id: str) -> Response:
    """The document that `--json` prints."""
    return Response(_document(backend, job_id), media_type="application/json")


@router.get("/report", response_class=HTMLResponse)
async def get_report(backend: BackendOf, job_id: str) -> Response:
    """The report, as one HTML file that opens offline."""
    page = await backend.heavy(lambda: render_report(_result(backend, job_id)))
    return HTMLResponse(page, headers={"Content-Security-Policy": _REPORT_POLICY})


@router.get("/tables/{table}.csv", response_class=CsvResponse)
async def get_table(backend: BackendOf, job_id: str, table: str) -> Response:
    """One of the job's `tables`, as `--out` writes it."""

    def text() -> str:
        tables = {name: rows for name, rows in _result(backend, job_id).rows_by_table().items() if rows}
        if table not in tables:
            raise Refusal(
                404, f"the result has no table {table[:40]!r}; it has {', '.join(tables) or 'none'}"
            )
        return csv_text(tables[table])

    content = await backend.heavy(text)
    return CsvResponse(content, headers=_download(f"{table}.csv"))


@router.get(f"/{WORKBOOK_FILE}", response_class=WorkbookResponse)
async def get_workbook(backend: BackendOf, job_id: str) -> Response:
    """The schedule of `solve` or `assess`, fit to print, as `--out` writes it."""

    def workbook() -> bytes:
        result = _result(backend, job_id)
        if not isinstance(result, ScheduleResult) or not result.periods:
            raise Refusal(404, "the result holds no schedule of solve or assess")
        return render_workbook(result)

    return WorkbookResponse(await backend.heavy(workbook), headers=_download(WORKBOOK_FILE))


@router.get("/model", response_class=PlainTextResponse)
def get_model(backend: BackendOf, job_id: str) -> Response:
    """The file that the job's `write_model` asked for."""
    _document(backend, job_id)
    name, text = backend.store.get(job_id).model, backend.store.document(job_id, "model")
    if name is None or text is None:
        raise Refusal(404, "the job wrote no model; `write_model` asks for one")
    return PlainTextResponse(text, headers=_download(name))


def _download(name: str) -> dict[str, str]:
    given = f'filename="{name}"' if (quoted := quote(name)) == name else f"filename*=utf-8''{quoted}"
    return {"Content-Disposition": f"attachment; {given}"}


def _document(backend: Backend, job_id: str) -> str:
    job = backend.store.get(job_id)
    if job.state == "done" and (document := backend.store.document(job_id, "result")):
        return document
    cause = f": {job.error}" if job.error else ""
    raise Refusal(409, f"the job has no result; its state is {job.state}{cause}")


def _result(backend: Backend, job_id: str) -> Result:
    result_type = STUDY_KINDS[backend.store.get(job_id).study].result_type
    return result_type.model_validate_json(_document(backend, job_id))
