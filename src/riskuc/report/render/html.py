"""A result as one HTML file that opens offline."""

from dataclasses import replace
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from riskuc.report import numbers
from riskuc.report.content import Chart
from riskuc.report.pages import content_of
from riskuc.report.render.plotly_figure import plotly_figure
from riskuc.studies.core.result import Result

_MOST_ROWS = 2000
_MOST_LISTED = 12


def render_report(result: Result) -> str:
    content = content_of(result)
    drawn = (replace(s, blocks=[s.drawing(), *s.blocks]) if s.drawing else s for s in content.sections)
    sections = [section for section in drawn if section.filled_blocks()]
    has_charts = any(isinstance(block, Chart) for section in sections for block in section.filled_blocks())
    page = _environment().get_template("report.html")
    return page.render(
        result=result,
        content=content,
        sections=sections,
        settings=_settings(result),
        plotly_js=_plotly_js() if has_charts else "",
        most_rows=_MOST_ROWS,
    )


def _settings(result: Result) -> dict[str, str]:
    def shown(value: object) -> str:
        if not isinstance(value, list):
            return f"{value:.10g}" if isinstance(value, float) else numbers.plain(value)
        rest = f" and {len(value) - _MOST_LISTED:,} more" if len(value) > _MOST_LISTED else ""
        return ", ".join(map(shown, value[:_MOST_LISTED])) + rest

    settings = result.provenance.settings if result.provenance else {}
    return {key: shown(value) for key, value in settings.items() if key != "format" and value != []}


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("riskuc.report.render"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["chart"] = lambda block: isinstance(block, Chart)
    environment.filters["figure"] = plotly_figure
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


@cache
def _plotly_js() -> Markup:
    from plotly.offline import get_plotlyjs

    return Markup(get_plotlyjs())
