"""riskuc serve: the HTTP service and its web page."""

from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import ValidationError

from riskuc.cli.commands.run import SchedulerFlag, WorkersFlag
from riskuc.cli.console import flag, print_notices, say
from riskuc.errors import InputError
from riskuc.service.limits import Limits

_SHORTEST_GOOD_TOKEN = 16
_DEFAULT = Limits.model_construct()
_MEMORY_DEFAULT = f"Default: half of this machine's; on a cluster, {_DEFAULT.max_memory_mb:,.0f}."


def _limit(name: str, more: str = "") -> Any:
    text = f"{Limits.model_fields[name].description} {more}".strip()
    return typer.Option(metavar="N", help=text, rich_help_panel="Limits")


def _access(metavar: str, text: str, **more: Any) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Access", **more)


def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")] = 8000,
    data: Annotated[Path, typer.Option(metavar="DIR", help="Where jobs are kept.")] = Path("riskuc-data"),
    workers: WorkersFlag = None,
    scheduler: SchedulerFlag = None,
    host: Annotated[str, _access("ADDRESS", "Any but loopback needs a token.")] = "127.0.0.1",
    token: Annotated[
        str | None, _access("TEXT", "Every request must carry it.", envvar="RISKUC_TOKEN")
    ] = None,
    allow_host: Annotated[
        list[str] | None, _access("NAME", "A name by which it is reached, as behind a proxy. Repeatable.")
    ] = None,
    max_body_mb: Annotated[float, _limit("max_body_mb")] = _DEFAULT.max_body_mb,
    max_unit_hours: Annotated[int, _limit("max_unit_hours")] = _DEFAULT.max_unit_hours,
    max_run_time: Annotated[float, _limit("max_run_time")] = _DEFAULT.max_run_time,
    max_queue: Annotated[int, _limit("max_queue")] = _DEFAULT.max_queue,
    max_memory_mb: Annotated[float | None, _limit("max_memory_mb", _MEMORY_DEFAULT)] = None,
) -> None:
    """Start the HTTP service and its web page."""
    from riskuc.execution.cores import available_cores
    from riskuc.execution.memory import machine_memory_mb
    from riskuc.service.backend import open_backend
    from riskuc.service.guard import Access
    from riskuc.service.server import serve_until_stopped

    if max_memory_mb is None:
        max_memory_mb = _DEFAULT.max_memory_mb if scheduler else round(machine_memory_mb() / 2)
    try:
        limits = Limits.model_validate(
            {key: value for key, value in locals().items() if key in Limits.model_fields}
        )
    except ValidationError as error:
        raise InputError(
            *(f"{flag(str(fault['loc'][0]))}: {fault['msg']}" for fault in error.errors())
        ) from None
    if token is not None and not token.strip():
        raise InputError("--token: it is empty")
    if token and len(token) < _SHORTEST_GOOD_TOKEN:
        print_notices([f"A token of fewer than {_SHORTEST_GOOD_TOKEN} characters can be guessed."])
    if workers and scheduler:
        print_notices(["--workers is not used: the cluster at --scheduler has its own."])
    serve_until_stopped(
        host,
        port,
        Access(token and token.strip(), tuple(name.lower() for name in allow_host or ())),
        open_backend(data, limits, workers or available_cores(), scheduler),
        ready=lambda address: say(f"Serving {address} with its jobs in {data}. Ctrl-C ends it."),
    )
