"""The command of a study, with a flag for each field of its Study."""

import datetime
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic.fields import FieldInfo
from rich.markup import escape

from riskuc.cli.console import flag, print_notices
from riskuc.cli.running import JsonFlag, OutFlag, QuietFlag, execute
from riskuc.errors import InputError
from riskuc.studies.core.fields import FieldShape
from riskuc.studies.core.parsing import parse_study
from riskuc.studies.core.registry import STUDY_KINDS
from riskuc.system.annotations import is_model

# A field that is not listed stands in the first panel.
_PANELS = {
    "Study": "",
    "Risk limits": "max_cgrr max_network_cgrr max_ucr min_healthy max_eens voll clearance resolution",
    "Time": "date start hours step step_min timezone day_first load_column",
    "System": "changes units_out must_run reliability failure_rate failure_scale ramp_scale skip_unsupported",
    "Risk model": "lead_time response_time outage_model load_sigma load_error wind wind_drop "
    "interruptible interrupt_time healthy_tie",
    "Network": "network line_outages",
    "Computing": "gap time_limit solver workers scheduler",
}


def study_command(kind: str) -> Callable[..., None]:
    fields = STUDY_KINDS[kind].settings

    def command(as_json: bool, out: Path | None, quiet: bool, **flags: str | list[str] | bool | None) -> None:
        given = {
            key: ",".join(value) if isinstance(value, list) else value
            for key, value in flags.items()
            if value not in (None, [])
        }
        print_notices(_doubts(given, fields))
        try:
            execute(parse_study({"study": kind, **given}, kind), as_json=as_json, out=out, quiet=quiet)
        except InputError as error:
            raise InputError(*(_naming_flag(fault, kind, fields) for fault in error.faults)) from None

    parameters = [
        *_field_parameters(fields),
        _parameter("as_json", JsonFlag, False),
        _parameter("out", OutFlag, None),
        _parameter("quiet", QuietFlag, False),
    ]
    command.__doc__ = escape(inspect.getdoc(STUDY_KINDS[kind].study_type) or "")
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _field_parameters(fields: dict[str, FieldInfo]) -> list[inspect.Parameter]:
    panels = {
        key: next((name for name, keys in _PANELS.items() if key in keys.split()), "Study") for key in fields
    }
    # Beside `step_min`, `step` is no time but the grid of a capacity table.
    panels |= {"step": "Study"} if "step_min" in fields else {}
    return [
        _parameter(
            key, _annotation(key, info, panels[key]), inspect.Parameter.empty if info.is_required() else None
        )
        for key, info in sorted(fields.items(), key=lambda item: list(_PANELS).index(panels[item[0]]))
    ]


def _parameter(name: str, annotation: Any, default: Any) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)


def _annotation(key: str, info: FieldInfo, panel: str) -> Any:
    """Every flag arrives as text, so that the Study alone decides what is valid."""
    if info.is_required():
        return Annotated[str, typer.Argument(metavar=key.upper(), help=escape(info.description or ""))]
    shape, name = FieldShape.of(info), flag(key)
    common: dict[str, Any] = {"help": _help(info, shape), "rich_help_panel": panel, "show_default": False}
    if shape.is_switch:
        names = name if info.default is False else f"{name}/--no-{name[2:]}"
        return Annotated[bool | None, typer.Option(names, **common)]
    # A flag that takes only a list may be repeated.
    text: Any = str | None if shape.alone else list[str] | None
    return Annotated[text, typer.Option(name, metavar=_metavar(shape), **common)]


def _help(info: FieldInfo, shape: FieldShape) -> str:
    parts = [escape(info.description or "")]
    if shape.choices:
        parts.append(f"{'Any' if shape.items else 'One'} of {', '.join(shape.choices)}.")
    default = None if info.is_required() else info.get_default(call_default_factory=True)
    if default not in (None, (), "") and default is not False:
        values = default if isinstance(default, tuple) else (default,)
        shown = ",".join(f"{value:.10g}" if isinstance(value, float) else str(value) for value in values)
        parts.append(f"[dim]Default: {'all' if list(values) == shape.choices else escape(shown)}.[/dim]")
    return " ".join(parts)


def _metavar(shape: FieldShape) -> str:
    forms = {
        "N": int in shape.alone,
        "X": float in shape.alone,
        "LIST": not all(map(is_model, shape.items)),
        "FILE": shape.names_file,
        "DATE": datetime.date in shape.alone,
        "TIME": datetime.datetime in shape.alone,
    }
    return "|".join(form for form, taken in forms.items() if taken) or "TEXT"


def _doubts(given: dict[str, str | bool], fields: dict[str, FieldInfo]) -> list[str]:
    doubts = {key: FieldShape.of(fields[key]).doubt(str(text)) for key, text in given.items()}
    return [f"{flag(key)} {doubt}" for key, doubt in doubts.items() if doubt]


def _naming_flag(fault: str, kind: str, fields: dict[str, FieldInfo]) -> str:
    """A fault that begins with a setting, with that setting spelt as its flag."""
    fault = fault.removeprefix(f"{kind}: ").removeprefix(f"{kind}, ")
    key = fault.partition(":")[0].partition("[")[0]
    return flag(key) + fault[len(key) :] if key in fields and not fields[key].is_required() else fault
