"""The OpenAPI document. Bodies are read by `parse_study`, so their schemas are added from the studies."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import models_json_schema

from riskuc.service.documents import Problem
from riskuc.service.jobs.intake import SERVER_SETTINGS
from riskuc.studies.core.fields import FieldShape
from riskuc.studies.core.registry import STUDY_KINDS

_REFUSALS = {
    401: "The token is missing or wrong.",
    403: "The Host or the Origin is not accepted.",
    404: "There is no such job, table or file.",
    409: "The job's state, or an earlier use of the idempotency key, does not allow it.",
    413: "The body is too large.",
    422: "Bad input; each fault names its place and cause.",
    429: "The queue is full.",
}
_SCHEMAS = "#/components/schemas/"
_BASE64 = {
    "type": "object",
    "properties": {"base64": {"type": "string"}},
    "required": ["base64"],
    "additionalProperties": False,
}
JOB_KEYS: dict[str, dict[str, Any]] = {
    "label": {"type": "string", "maxLength": 200, "description": "A name for the job, to find it by."},
    "files": {
        "type": "object",
        "additionalProperties": {"anyOf": [{"type": "string"}, _BASE64]},
        "description": 'Files that the settings name: each name with its text, or with {"base64": "…"}.',
    },
}
EXAMPLE = {"study": "solve", "system": "rts79", "load": 1995, "max_cgrr": 0.001}


def _body(media_type: str, **content: Any) -> dict[str, Any]:
    return {"requestBody": {"required": True, "content": {media_type: content}}}


SCENARIO_BODY = _body("application/json", schema={"$ref": f"{_SCHEMAS}Scenario"}, example=EXAMPLE)
FILE_BODY = _body("application/octet-stream", schema={"type": "string", "format": "binary"})


def refusals(*statuses: int) -> dict[int | str, dict[str, Any]]:
    content = {"application/json": {"schema": {"$ref": f"{_SCHEMAS}Problem"}}}
    return {status: {"description": _REFUSALS[status], "content": content} for status in statuses}


def openapi_document(app: FastAPI) -> dict[str, Any]:
    document = get_openapi(title=app.title, version=app.version, summary=app.summary, routes=app.routes)
    studies = [kind.study_type for kind in STUDY_KINDS.values()]
    references, found = models_json_schema(
        [(study, "validation") for study in studies], ref_template=_SCHEMAS + "{model}"
    )
    schemas = found["$defs"]
    for study in studies:
        keys = schemas[study.__name__]["properties"]
        for key in (*SERVER_SETTINGS, "solver"):
            keys.pop(key, None)
        for key, info in study.model_fields.items():
            if (shape := FieldShape.of(info)).names_file:
                keys[key]["x-file"] = True
            # Hours may be whole or not, and a typed client may send either.
            if {int, float} <= set(shape.alone):
                options = keys[key].get("anyOf") or [{"type": keys[key].pop("type")}]
                keys[key]["anyOf"] = [options[0] | {"type": "integer"}, *options]
        keys.update(JOB_KEYS)
    schemas["Problem"] = Problem.model_json_schema()
    schemas["Scenario"] = {"anyOf": list(references.values())}
    document["components"]["schemas"] |= schemas
    document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    # The empty requirement is that of a service without a token.
    document["security"] = [{}, {"token": []}]
    return document
