"""Finds the report of a result."""

from pkgutil import resolve_name

from riskuc.report.content import Content
from riskuc.studies.core.result import Result

_SHARED_MODULES = {"solve": "schedule", "assess": "schedule"}


def content_of(result: Result) -> Content:
    module = _SHARED_MODULES.get(result.study, result.study)
    content: Content = resolve_name(f"riskuc.report.pages.{module}:content")(result)
    return content
