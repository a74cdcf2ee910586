# Written by `make stubs` from the fields of the studies. Do not edit.
# fmt: off
# ruff: noqa: E501, I001, RUF022
import datetime as dt
from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from riskuc.api import FileName, SystemLike, TableLike
from riskuc.api import Result as Result, System as System, read_result as read_result, read_system as read_system, reproduce as reproduce, run as run, save as save
from riskuc.errors import InputError as InputError, RiskucError as RiskucError, SolverError as SolverError
from riskuc.studies.adequacy.result import AdequacyResult
from riskuc.studies.frontier.result import FrontierResult
from riskuc.studies.operating.result import ScheduleResult
from riskuc.studies.simulate.result import SimulateResult
from riskuc.studies.sweep.result import SweepResult
from riskuc.studies.wind.result import WindResult

__all__ = ['InputError', 'Result', 'RiskucError', 'SolverError', 'System', 'adequacy', 'assess', 'fit_wind',
    'frontier', 'simulate', 'solve', 'sweep', 'read_result', 'read_system', 'reproduce', 'run', 'save']
__version__: str
_Numbers: TypeAlias = float | Sequence[float] | np.ndarray[Any, Any] | pd.Series | str

def solve(
    system: SystemLike, *, out: FileName | None = None, customize: Callable[[Any], object] | None = None,
    timezone: str | dt.tzinfo | None = None, day_first: bool | None = None, skip_unsupported: bool = False,
    load_column: str | None = None, date: dt.date | str | None = None,
    start: dt.datetime | dt.time | str | None = None, hours: float | None = None,
    reliability: TableLike | None = None, failure_rate: float | None = None, failure_scale: float = 1.0,
    changes: Sequence[Any] | TableLike | None = None, units_out: Sequence[str] | str = (),
    load: _Numbers | TableLike | None = None, step: int | None = None, max_cgrr: float | None = None,
    max_network_cgrr: float | None = None, max_ucr: float | None = None, min_healthy: float | None = None,
    max_eens: float | None = None, voll: float | None = None, lead_time: float = 60.0,
    response_time: float = 10.0, outage_model: Literal['linear', 'exponential'] = 'linear',
    ramp_scale: float = 1.0, load_sigma: float = 0.0, load_error: Literal['steps', 'normal'] = 'steps',
    clearance: float = 0.0, resolution: float | None = None, wind: _Numbers | TableLike | None = None,
    wind_drop: TableLike | None = None, interruptible: float = 0.0, interrupt_time: float = 10.0,
    healthy_tie: Literal['marginal', 'healthy'] = 'marginal', after: TableLike | Result | None = None,
    must_run: Sequence[str] | str = (), network: bool = False, line_outages: bool = False,
    gap: float | None = None, time_limit: float = 300.0, solver: str = 'highs', workers: int | None = None,
    method: Literal['optimal', 'n-1', 'n-1-response', 'n-1-eld', 'ucr-eld', 'redispatch'] = 'optimal',
    compare: Sequence[Literal['optimal', 'n-1', 'n-1-response', 'n-1-eld', 'ucr-eld', 'redispatch']] | str = ('n-1-eld',),
    price_risk: bool | None = None, best_effort: bool = False, write_model: str | FileName | None = None,
    window: float | None = None, look_ahead: float = 24,
) -> ScheduleResult:
    """The cheapest schedule within the risk limits, or a baseline."""

def assess(
    system: SystemLike, *, out: FileName | None = None, timezone: str | dt.tzinfo | None = None,
    day_first: bool | None = None, skip_unsupported: bool = False, load_column: str | None = None,
    date: dt.date | str | None = None, start: dt.datetime | dt.time | str | None = None,
    hours: float | None = None, reliability: TableLike | None = None, failure_rate: float | None = None,
    failure_scale: float = 1.0, changes: Sequence[Any] | TableLike | None = None,
    units_out: Sequence[str] | str = (), load: _Numbers | TableLike | None = None, step: int | None = None,
    max_cgrr: float | None = None, max_network_cgrr: float | None = None, max_ucr: float | None = None,
    min_healthy: float | None = None, max_eens: float | None = None, voll: float | None = None,
    lead_time: float = 60.0, response_time: float = 10.0,
    outage_model: Literal['linear', 'exponential'] = 'linear', ramp_scale: float = 1.0,
    load_sigma: float = 0.0, load_error: Literal['steps', 'normal'] = 'steps', clearance: float = 0.0,
    resolution: float | None = None, wind: _Numbers | TableLike | None = None,
    wind_drop: TableLike | None = None, interruptible: float = 0.0, interrupt_time: float = 10.0,
    healthy_tie: Literal['marginal', 'healthy'] = 'marginal', after: TableLike | Result | None = None,
    schedule: TableLike | Result | None = None, network: bool = False, response: float | None = None,
    extra_load: bool = False, check: bool = False, samples: int = 1000000, seed: int = 0,
) -> ScheduleResult:
    """The risk of a given schedule: a result, a table, a file, or the units' `output_mw` column."""

def sweep(
    system: SystemLike, *, out: FileName | None = None, workers: int | None = None,
    scheduler: str | None = None, timezone: str | dt.tzinfo | None = None, day_first: bool | None = None,
    skip_unsupported: bool = False, load_column: str | None = None, date: dt.date | str | None = None,
    start: dt.datetime | dt.time | str | None = None, hours: float | None = None,
    reliability: TableLike | None = None, failure_rate: float | None = None, failure_scale: float = 1.0,
    changes: Sequence[Any] | TableLike | None = None, units_out: Sequence[str] | str = (),
    load: _Numbers | TableLike | None = None, step: int | None = None, max_cgrr: float | None = None,
    max_network_cgrr: float | None = None, max_ucr: float | None = None, min_healthy: float | None = None,
    max_eens: float | None = None, voll: float | None = None, lead_time: float = 60.0,
    response_time: float = 10.0, outage_model: Literal['linear', 'exponential'] = 'linear',
    ramp_scale: float = 1.0, load_sigma: float = 0.0, load_error: Literal['steps', 'normal'] = 'steps',
    clearance: float = 0.0, resolution: float | None = None, wind: _Numbers | TableLike | None = None,
    wind_drop: TableLike | None = None, interruptible: float = 0.0, interrupt_time: float = 10.0,
    healthy_tie: Literal['marginal', 'healthy'] = 'marginal', after: TableLike | Result | None = None,
    must_run: Sequence[str] | str = (), network: bool = False, line_outages: bool = False,
    gap: float | None = None, time_limit: float = 300.0, solver: str = 'highs',
    loads: _Numbers | None = None,
    methods: Sequence[Literal['optimal', 'n-1', 'n-1-response', 'n-1-eld', 'ucr-eld', 'redispatch']] | str = ...,
    vary: Literal['lead_time', 'response_time', 'failure_scale', 'ramp_scale', 'load_sigma', 'wind'] | None = None,
    values: _Numbers | None = None,
) -> SweepResult:
    """Methods side by side over a range of loads, or of another setting."""

def frontier(
    system: SystemLike, *, out: FileName | None = None, timezone: str | dt.tzinfo | None = None,
    day_first: bool | None = None, skip_unsupported: bool = False, load_column: str | None = None,
    date: dt.date | str | None = None, start: dt.datetime | dt.time | str | None = None,
    hours: float | None = None, reliability: TableLike | None = None, failure_rate: float | None = None,
    failure_scale: float = 1.0, changes: Sequence[Any] | TableLike | None = None,
    units_out: Sequence[str] | str = (), load: _Numbers | TableLike | None = None, step: int | None = None,
    max_cgrr: float | None = None, max_network_cgrr: float | None = None, max_ucr: float | None = None,
    min_healthy: float | None = None, max_eens: float | None = None, voll: float | None = None,
    lead_time: float = 60.0, response_time: float = 10.0,
    outage_model: Literal['linear', 'exponential'] = 'linear', ramp_scale: float = 1.0,
    load_sigma: float = 0.0, load_error: Literal['steps', 'normal'] = 'steps', clearance: float = 0.0,
    resolution: float | None = None, wind: _Numbers | TableLike | None = None,
    wind_drop: TableLike | None = None, interruptible: float = 0.0, interrupt_time: float = 10.0,
    healthy_tie: Literal['marginal', 'healthy'] = 'marginal', after: TableLike | Result | None = None,
    must_run: Sequence[str] | str = (), network: bool = False, line_outages: bool = False,
    gap: float | None = None, time_limit: float = 300.0, solver: str = 'highs', workers: int | None = None,
    index: Literal['cgrr', 'ucr'] = 'cgrr', limits: _Numbers = (), points: int = 12,
    compare: Sequence[Literal['optimal', 'n-1', 'n-1-response', 'n-1-eld', 'ucr-eld', 'redispatch']] | str = ...,
) -> FrontierResult:
    """Cost against the risk limit."""

def adequacy(
    system: SystemLike, *, out: FileName | None = None, timezone: str | dt.tzinfo | None = None,
    day_first: bool | None = None, skip_unsupported: bool = False, load_column: str | None = None,
    date: dt.date | str | None = None, start: dt.datetime | dt.time | str | None = None,
    hours: float | None = None, reliability: TableLike | None = None, failure_rate: float | None = None,
    failure_scale: float = 1.0, changes: Sequence[Any] | TableLike | None = None,
    units_out: Sequence[str] | str = (), load: _Numbers | TableLike | None = None,
    step_min: int | None = None, daily_peaks: _Numbers | TableLike | None = None,
    duration_curve: TableLike | None = None, year_hours: float = 8760.0,
    load_model: Literal['sector', 'standard', 'series', 'constant'] | None = None, peak: float | None = None,
    load_sigma: float = 0.0, repair_h: float | None = None, unit_states: TableLike | None = None,
    wind_farms: TableLike | None = None, wind_series: TableLike | None = None,
    elcc: Sequence[str] | str = (), elcc_index: Literal['lole', 'eens', 'lolf'] = 'lole',
    step: float | None = None, ranked: float | None = None, ranked_after: float | None = None,
    units_down: Sequence[str] | str = (),
) -> AdequacyResult:
    """Long-run generation adequacy."""

def simulate(
    system: SystemLike, *, out: FileName | None = None, workers: int | None = None,
    scheduler: str | None = None, timezone: str | dt.tzinfo | None = None, day_first: bool | None = None,
    skip_unsupported: bool = False, load_column: str | None = None, date: dt.date | str | None = None,
    start: dt.datetime | dt.time | str | None = None, hours: float | None = None,
    reliability: TableLike | None = None, failure_rate: float | None = None, failure_scale: float = 1.0,
    changes: Sequence[Any] | TableLike | None = None, units_out: Sequence[str] | str = (),
    load: _Numbers | TableLike | None = None, step: int | None = None,
    schedule: TableLike | Result | None = None, seed: int = 0, years: int | None = None,
    trials: int | None = None, tolerance: float = 0.05, min_samples: int | None = None,
    max_samples: int | None = None,
    policy: Literal['priority', 'pass-1', 'pass-2', 'proportional'] | None = None,
    rating: Literal['emergency', 'continuous', 'none'] = 'emergency',
    perfect: Literal['units', 'lines'] | None = None, repair_h: float | None = None,
    after: TableLike | Result | None = None, horizon: int | None = None, lead_time: float = 60.0,
    response_time: float | None = None, units_down: Sequence[str] | str = (),
    lines_down: Sequence[str] | str = (), repair: bool = True, reserve_margin: float | None = None,
    shortcut: Literal['proved', 'margin', 'off'] = 'proved', exact: bool = True, peak: float | None = None,
    load_model: Literal['sector', 'standard', 'series', 'constant'] | None = None, repair_shape: float = 1.0,
    state_sampling: bool = False, load_steps: int | None = None, well_being: bool = False,
    contingencies: Literal['selected', 'selected-with-line', 'n-1'] = 'selected', voll: float | None = None,
    baseline: TableLike | Result | None = None, alternatives: TableLike | None = None, plan_years: int = 1,
    growth: float = 0.0, min_healthy: float | None = None, discount_rate: float = 0.08,
    maintenance: float = 0.05, wind_correlation: float = 0.0, must_take_wind: bool = False,
    elcc: bool = False, yearly: bool = False,
) -> SimulateResult:
    """Chronological simulation on the network: of a `schedule`, or else of many `years`."""

def fit_wind(
    series: TableLike, *, out: FileName | None = None, timezone: str | dt.tzinfo | None = None,
    day_first: bool | None = None, columns: Sequence[str] | str = (),
    unit: Literal['mw', 'kw', 'km/h', 'm/s', 'mph', 'knots'] | None = None, interval: float | None = None,
    lead_time: float = 60.0, wind: float | None = None, capacity: float | None = None,
    scale_to: float | None = None, classes: int | None = None, states: int | None = None,
    min_samples: int = 100, cut_in: float = 15.0, rated: float = 50.0, cut_out: float = 90.0,
    ramp: Literal['quadratic', 'linear'] = 'quadratic',
) -> WindResult:
    """How far wind may drop within a lead time, from a measured series, as `riskuc wind` fits it."""
