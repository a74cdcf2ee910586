"""The commands, and what becomes of an error."""

import io
import logging
import sys
from collections.abc import Sequence
from pkgutil import resolve_name
from typing import Annotated

import typer

from riskuc.cli.commands.study import study_command
from riskuc.cli.console import ExitStatus, NoticeHandler, print_faults
from riskuc.cli.running import COMMAND_STARTED
from riskuc.errors import InputError, RiskucError
from riskuc.studies.core.registry import STUDY_KINDS

# Each is the function of that name in the module of that name.
_OTHER_COMMANDS = ("run", "serve", "reproduce", "init")
_EXAMPLE = "Try: riskuc solve rts79 --load 1995 --max-cgrr 1e-3 --out out"


def run_command(arguments: Sequence[str], started: float) -> int:
    """Run one command line and return its exit status."""
    COMMAND_STARTED.set(started)
    logging.getLogger("riskuc").handlers = [NoticeHandler(logging.WARNING)]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        build_app(arguments[0] if arguments else "")(list(arguments) or ["--help"], prog_name="riskuc")
    except SystemExit as end:
        return end.code if isinstance(end.code, int) else int(end.code is not None)
    except InputError as error:
        print_faults(error.faults)
        return ExitStatus.BAD_INPUT
    except RiskucError as error:
        print_faults([str(error)])
        return ExitStatus.BROKEN
    except MemoryError:
        print_faults(["out of memory; try fewer hours, units or workers"])
        return ExitStatus.BROKEN
    except KeyboardInterrupt:
        return ExitStatus.ABORTED
    return ExitStatus.DONE


def build_app(wanted: str = "") -> typer.Typer:
    """With the name of a command, only that one is imported and built, for a quick start."""
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="rich",
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    app.callback(epilog=_EXAMPLE)(_riskuc)
    names = [*STUDY_KINDS, *_OTHER_COMMANDS]
    for name in [wanted] if wanted in names else names:
        command = (
            study_command(name) if name in STUDY_KINDS else resolve_name(f"riskuc.cli.commands.{name}:{name}")
        )
        app.command(name)(command)
    return app


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"riskuc {version('riskuc')}")
        raise typer.Exit


def _riskuc(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """The cheapest way to run your generators within a stated chance of failing to serve the load."""
