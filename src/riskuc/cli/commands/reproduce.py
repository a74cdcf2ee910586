"""riskuc reproduce"""

from typing import Annotated

import typer

from riskuc.cli.console import ExitStatus, say
from riskuc.cli.running import JsonFlag, OutFlag, QuietFlag, deliver, running


def reproduce(
    long: Annotated[bool, typer.Option("--long", help="Include the simulations that take minutes.")] = False,
    only: Annotated[
        str,
        typer.Option("--only", metavar="LIST", help="Only these sources, such as response_risk,adequacy."),
    ] = "",
    every: Annotated[
        bool, typer.Option("--all", help="List every figure, not only some of those that differ.")
    ] = False,
    as_json: JsonFlag = False,
    out: OutFlag = None,
    quiet: QuietFlag = False,
) -> None:
    """Published figures beside ours."""
    from riskuc.report.pages.reproduce import content
    from riskuc.validation import reproduce as compare

    with running(out, quiet) as context:
        result = compare(long, [name.strip() for name in only.split(",") if name.strip()], context)
    deliver(result, as_json=as_json, out=out, quiet=quiet, content=content(result, every_figure=every))
    if result.failed:
        say(
            f"{len(result.failed):,} of the figures differ by more than a known reason allows.",
            "Failed",
            "bold red",
        )
        raise typer.Exit(ExitStatus.BROKEN)
