"""The page of a study is `content(result)` in the module of its name. Without one, it shows its tables."""

from importlib import import_module
from importlib.util import find_spec

from riskuc.report.columns import column_of
from riskuc.report.content import Content, Fact, Section, Table
from riskuc.studies.core.result import Result

_SHARED_MODULES = {"solve": "schedule", "assess": "schedule"}


def content_of(result: Result) -> Content:
    module = f"{__name__}.{_SHARED_MODULES.get(result.study, result.study)}"
    page = import_module(module).content if find_spec(module) else _plain_content
    return page(result)


def _plain_content(result: Result) -> Content:
    own = {column_of(key): value for key, value in result if key not in Result.model_fields}
    facts = [Fact(c.heading, c.text(v)) for c, v in own.items() if not isinstance(v, tuple | list | dict)]
    tables = [
        Table(column_of(name).heading, dict.fromkeys(key for row in rows for key in row), rows)
        for name, rows in result.rows_by_table().items()
    ]
    return Content(column_of(result.study).heading, facts, [Section("Tables", tables)])
