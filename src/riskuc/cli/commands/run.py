"""riskuc run: one scenario as its study's own command would run it, or many as a batch."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from riskuc.cli.console import ExitStatus, flag, print_faults, print_notices
from riskuc.cli.running import JsonFlag, OutFlag, QuietFlag, deliver, execute, running
from riskuc.errors import InputError
from riskuc.report.outputs import write_outputs
from riskuc.studies.core.study import ParallelStudy, Study

_MOST_FAILURES_SHOWN = 20
_option = partial(typer.Option, rich_help_panel="Batches")

WorkersFlag = Annotated[
    int | None, typer.Option(min=1, max=1024, metavar="N", help="Local processes. Default: all cores.")
]
SchedulerFlag = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Address of a Dask scheduler to use instead.")
]


def run(
    scenarios: Annotated[
        list[str],
        typer.Argument(metavar="SCENARIO...", help="Scenario files, folders of them, or shipped scenarios."),
    ],
    workers: WorkersFlag = None,
    scheduler: SchedulerFlag = None,
    member_timeout: Annotated[
        float | None,
        _option(
            metavar="SECONDS",
            help="Kill a member after this long. Default: 1.1 × its time limit + 30 s; without one, 6 hours.",
        ),
    ] = None,
    force: Annotated[bool, _option("--force", help="Run finished members again.")] = False,
    reports: Annotated[bool, _option("--reports", help="Write report.html for each member too.")] = False,
    as_json: JsonFlag = False,
    out: OutFlag = None,
    quiet: QuietFlag = False,
) -> None:
    """Run one scenario file, or many as a batch."""
    from riskuc.batches.members import read_scenarios
    from riskuc.batches.runner import BatchSettings, run_batch

    if member_timeout is not None and not member_timeout > 0:
        raise InputError(f"--member-timeout: expected seconds above 0, but found {member_timeout:g}")
    found = read_scenarios(scenarios)
    if len(found) == 1 and not found[0].matrix and not Path(scenarios[0]).is_dir():
        flags = {"workers": workers, "scheduler": scheduler, "member_timeout": member_timeout}
        execute(_with_flags(found[0].study(), flags), as_json=as_json, out=out, quiet=quiet)
        return
    if all(scenario.fault for scenario in found):
        raise InputError(*(str(scenario.fault) for scenario in found))
    if reports and out is None:
        raise InputError("--reports: it needs --out")
    if workers and scheduler:
        print_notices(["--workers is not used: the cluster at --scheduler has its own."])
    write = partial(write_outputs, with_report=reports)
    with running(out, quiet) as context:
        result = run_batch(
            found, BatchSettings(write, out, workers, scheduler, member_timeout, force), context
        )
    deliver(result, as_json=as_json, out=out, quiet=quiet)
    failed = [f"{m.name}: {m.status}: {m.reason}" for m in result.members if m.state == "failed"]
    if (more := len(failed) - _MOST_FAILURES_SHOWN) > 0:
        failed[_MOST_FAILURES_SHOWN:] = [f"{more:,} more; the summary lists them all."]
    print_faults(failed, "Failed")
    if result.not_run and context.stop.is_set():
        raise typer.Exit(ExitStatus.ABORTED)
    if result.failed or result.not_run:
        raise typer.Exit(ExitStatus.FAILED_MEMBERS)


def _with_flags(study: Study, flags: Mapping[str, object]) -> Study:
    given = {key: value for key, value in flags.items() if value is not None}
    used = {key for key in given if isinstance(study, ParallelStudy) and key in ParallelStudy.model_fields}
    print_notices(
        f"{flag(key)} is not used: one {study.study} scenario is not a batch, and runs here."
        for key in given
        if key not in used
    )
    return study.model_copy(update={key: given[key] for key in used})
