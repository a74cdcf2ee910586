"""The Python interface. A function's keywords are the flags of its command, with underscores."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, cast

from riskuc.errors import InputError
from riskuc.execution.context import Context
from riskuc.report.outputs import check_writable, save_result, write_outputs
from riskuc.studies.core import stored
from riskuc.studies.core.horizon import Joiner
from riskuc.studies.core.keywords import study_from_keywords
from riskuc.studies.core.registry import STUDY_KINDS, run_study
from riskuc.studies.core.result import Result as Result
from riskuc.studies.core.study import SystemStudy
from riskuc.system.system import System as System

if TYPE_CHECKING:
    import datetime

    import pandas as pd

    from riskuc.validation import ReproduceResult


class PypsaNetwork(Protocol):
    """A `pypsa.Network`, without the need for PyPSA to be installed."""

    @property
    def snapshot_weightings(self) -> Any: ...


FileName: TypeAlias = str | os.PathLike[str]
TableLike: TypeAlias = "FileName | pd.DataFrame | pd.Series"
SystemLike: TypeAlias = "FileName | System | pd.DataFrame | Mapping[str, Any] | PypsaNetwork"

STUDY_OF_FUNCTION = {name: name for name in ("solve", "assess", "sweep", "frontier", "adequacy", "simulate")}
STUDY_OF_FUNCTION["fit_wind"] = "wind"


@cache
def public(name: str) -> Any:
    """A name of `riskuc`. The function of a study first gains that study's keywords, with their help."""
    value = globals()[name]
    if name in STUDY_OF_FUNCTION:
        signature = inspect.signature(value)
        *named, unknown = signature.parameters.values()
        fields = STUDY_KINDS[STUDY_OF_FUNCTION[name]].settings
        defaults = {key: info.default for key, info in fields.items() if key not in signature.parameters}
        keywords = [inspect.Parameter(key, unknown.KEYWORD_ONLY, default=d) for key, d in defaults.items()]
        value.__signature__ = signature.replace(parameters=[*named, *keywords, unknown])
        listed = "".join(f"\n    {key}={d!r}: {fields[key].description}" for key, d in defaults.items())
        value.__doc__ = f"{inspect.getdoc(value)}\n\nKeywords:{listed}"
    return value


def solve(
    system: SystemLike,
    *,
    out: FileName | None = None,
    customize: Callable[[Any], object] | None = None,
    **settings: Any,
) -> Result:
    """The cheapest schedule within the risk limits, or a baseline.

    Where there is no schedule, `status` is "infeasible" or "timeout" and `failure` says why.
    `customize` gets the Pyomo model before the search, to add linear rules or costs to it.

    >>> result = solve("rts79", load=[1700, 1995], max_cgrr=1e-3, gap=0.01)
    >>> result.tables()["periods"]["load_mw"].tolist()
    [1700.0, 1995.0]
    """
    if customize is not None and not callable(customize):
        raise InputError(
            f"solve, customize: found {type(customize).__name__}, expected a function of the model"
        )

    def work(context: Context) -> Result:
        study = study_from_keywords("solve", settings | {"system": system})
        return run_study(study, replace(context, customize=customize))

    return _run(work, out)


def assess(system: SystemLike, *, out: FileName | None = None, **settings: Any) -> Result:
    """The risk of a given schedule: a result, a table, a file, or the units' `output_mw` column.

    >>> plan = solve("rts79", load=1995, method="n-1-eld")
    >>> assess("rts79", schedule=plan, lead_time=120).periods[0].cgrr > plan.periods[0].cgrr
    True
    """
    return _run_keywords("assess", out, settings, system=system)


def sweep(system: SystemLike, *, out: FileName | None = None, **settings: Any) -> Result:
    """Methods side by side over a range of loads, or of another setting.

    >>> result = sweep("rts79", loads="1500:2000:250", methods=["n-1-eld", "ucr-eld"])
    >>> len(result.tables()["sweep"])
    6
    """
    return _run_keywords("sweep", out, settings, system=system)


def frontier(system: SystemLike, *, out: FileName | None = None, **settings: Any) -> Result:
    """Cost against the risk limit.

    >>> loose, tight = frontier("rts79", load=1995, limits=[1e-3, 1e-4], compare=[]).rows
    >>> loose.cost <= tight.cost
    True
    """
    return _run_keywords("frontier", out, settings, system=system)


def fit_wind(series: TableLike, *, out: FileName | None = None, **settings: Any) -> Result:
    """How far wind may drop within a lead time, from a measured series, as `riskuc wind` fits it."""
    return _run_keywords("wind", out, settings, series=series)


def adequacy(system: SystemLike, *, out: FileName | None = None, **settings: Any) -> Result:
    """Long-run generation adequacy.

    >>> round(adequacy("rts79").lole_h, 2)
    9.39
    """
    return _run_keywords("adequacy", out, settings, system=system)


def simulate(system: SystemLike, *, out: FileName | None = None, **settings: Any) -> Result:
    """Chronological simulation on the network: of a `schedule`, or else of many `years`.

    >>> simulate("rbts", years=50, seed=1).system["eens_mwh"].stderr > 0
    True
    """
    return _run_keywords("simulate", out, settings, system=system)


def run(
    scenario: FileName | Iterable[FileName],
    *,
    out: FileName | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """The result of a scenario file, or of a shipped scenario by name.

    A list of them, a folder or a scenario with a matrix is a batch, whose result has a row for each member.

    >>> round(run("rts-hour").cost, -2)
    16500.0
    """
    from riskuc.batches.members import read_scenarios
    from riskuc.batches.runner import BatchSettings, run_batch

    names = [scenario] if isinstance(scenario, str | os.PathLike) else list(scenario)
    found = read_scenarios([os.fspath(name) for name in names])
    flags = {"workers": workers, "scheduler": scheduler}
    cluster = {key: value for key, value in flags.items() if value is not None}
    if isinstance(scenario, str | os.PathLike) and not Path(scenario).is_dir() and not found[0].matrix:
        return _run(partial(run_study, found[0].study(**cluster)), out)
    write = partial(write_outputs, with_report=False)
    settings = BatchSettings(write, None if out is None else Path(out), workers, scheduler)
    return _run(partial(run_batch, found, settings), out)


def reproduce(*, long: bool = False, only: Iterable[str] = ()) -> "ReproduceResult":
    """Published figures beside ours. `long` adds the simulations that take minutes."""
    from riskuc.validation import reproduce as compare

    return compare(long=long, only=(only,) if isinstance(only, str) else tuple(only))


def read_system(
    system: SystemLike,
    *,
    date: "datetime.date | str | None" = None,
    hours: float | None = None,
    start: "datetime.datetime | datetime.time | str | None" = None,
    step: int | None = None,
    timezone: "str | datetime.tzinfo | None" = None,
    day_first: bool | None = None,
    load_column: str | None = None,
    skip_unsupported: bool = False,
) -> System:
    """A system, read once for use in many studies.

    >>> len(read_system("rts79").units)
    32
    """
    study = study_from_keywords("assess", dict(locals()))
    return Joiner(cast(SystemStudy, study.with_inputs())).system()


def read_result(path: FileName) -> Result:
    """A stored result: a result.json, or a folder that holds one."""
    return stored.read_result(Path(path))


def save(result: Result, out: FileName) -> None:
    """Write result.json, the CSV tables and report.html in a folder, as --out does."""
    save_result(result, Path(out))


def _run_keywords(kind: str, out: FileName | None, settings: dict[str, Any], **first: Any) -> Result:
    return _run(lambda context: run_study(study_from_keywords(kind, settings | first), context), out)


def _run(work: Callable[[Context], Result], out: FileName | None) -> Result:
    context = Context()
    check_writable(None if out is None else Path(out))
    try:
        result = work(context)
    finally:
        # After a KeyboardInterrupt, no solver is left running.
        context.stop.set()
    if out is not None:
        save(result, out)
    return result
