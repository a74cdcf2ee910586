"""riskuc reproduce"""

from typing import Annotated

import typer

from riskuc.cli.execution import JsonFlag, OutFlag, QuietFlag


def reproduce(
    long: Annotated[bool, typer.Option("--long", help="Include the simulations that take minutes.")] = False,
    only: Annotated[
        str,
        typer.Option("--only", metavar="LIST", help="Only these sources, such as response_risk,adequacy."),
    ] = "",
    every: Annotated[
        bool, typer.Option("--all", help="List every figure, not only those that differ.")
    ] = False,
    as_json: JsonFlag = False,
    out: OutFlag = None,
    quiet: QuietFlag = False,
) -> None:
    """Published figures beside ours."""
