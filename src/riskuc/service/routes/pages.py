"""The web page, and a reference drawn from the OpenAPI document. Neither loads anything from outside."""

import json
from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader

from riskuc.service.routes.openapi import EXAMPLE
from riskuc.studies.core.registry import STUDY_KINDS

router = APIRouter(include_in_schema=False, default_response_class=HTMLResponse)
_templates = Environment(loader=PackageLoader("riskuc.service"), autoescape=True, trim_blocks=True)


@router.get("/")
def web_page() -> str:
    return _templates.get_template("index.html").render()


@router.get("/docs")
def reference(request: Request) -> str:
    document = request.app.openapi()
    studies = {name: kind.study_type.__name__ for name, kind in STUDY_KINDS.items()}
    page = _templates.get_template("docs.html")
    return page.render(api=document, studies=studies, kind_of=_kind_of, example=json.dumps(EXAMPLE))


def _kind_of(schema: dict[str, Any]) -> str:
    """A JSON schema in a few words."""
    if "$ref" in schema:
        return str(schema["$ref"].rpartition("/")[2])
    if "anyOf" in schema:
        options = (_kind_of(option) for option in schema["anyOf"] if option.get("type") != "null")
        return " or ".join(dict.fromkeys(options))
    if "enum" in schema or "const" in schema:
        return " | ".join(map(str, schema.get("enum") or [schema["const"]]))
    if "items" in schema:
        return f"list of {_kind_of(schema['items'])}"
    return str(schema.get("format") or schema.get("type", "any"))
