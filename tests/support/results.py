"""Made-up results with every optional part filled in, for testing how results are shown and stored."""

import math

import pandas as pd

from riskuc.studies.frontier.result import FrontierPoint, FrontierResult
from riskuc.studies.operating.result import (
    Estimate,
    ExtraLoad,
    Iteration,
    MethodSummary,
    Outage,
    Period,
    ScheduleResult,
)
from riskuc.studies.sweep.result import SweepResult, SweepRow

AWKWARD_NAMES = (
    "<script>window.obeyed=1</script>",
    "[red]x[/red]",
    "=1+1",
    "007",
    '<a href="http://localhost/">link</a>',
    "Köln & Süd",
    "\x1b[31m",
    "%{y}",
)
BASELINES = (
    MethodSummary(
        method="n-1", status="optimal", cost=15_000, cgrr=6e-3, ucr=2e-6, units=9, meets_limits=False
    ),
    MethodSummary(
        method="n-1-eld", status="feasible", cost=19_505, cgrr=2.7e-3, units=13, remark="U3 stops early"
    ),
    MethodSummary(method="redispatch", status="infeasible", remark="no unit is left to add"),
)


def times(start, count, step_min):
    """In Berlin, whose clocks change on 29 March and 25 October 2026."""
    return [
        t.isoformat() for t in pd.date_range(start, periods=count, freq=f"{step_min}min", tz="Europe/Berlin")
    ]


def made_up_period(hour, names):
    share = 0.8 + 0.2 * math.sin(hour / 4)
    output_mw = {
        name: share * (40 + 37 * index % 300)
        for index, name in enumerate(names)
        if index <= share * len(names)
    }
    estimate = Estimate(mean=9e-4, stderr=1e-6, low=8.98e-4, high=9.02e-4, samples=10**6)
    return Period(
        load_mw=sum(output_mw.values()) + 120 + 50 * math.sin(hour / 2),
        renewable_mw=120,
        output_mw=output_mw,
        cgrr=9e-4 * share,
        ucr=2e-6 * share,
        healthy=0.9971,
        marginal=0.002898,
        at_risk=2e-6,
        eens_mwh=0.0123,
        cost=123_456 * share,
        price_per_mwh=20 * share,
        margin_mw=dict.fromkeys(output_mw, 12.0),
        top_outages=(Outage(units=names[:2], probability=5e-4, shortfall_mw=31),),
        cgrr_by_failures=(0, 6e-4 * share, 3e-4 * share),
        check_simultaneous=estimate,
        extra_load=(ExtraLoad(extra_mw=40, interrupt_min=10, ucr=9e-4),),
        storage_mw={f"{names[0]} store": 50 * math.sin(hour / 2)},
        storage_level_mwh={f"{names[0]} store": 100 + 100 * math.cos(hour / 2)},
        flow_mw={names[0]: 175 * share, "L2": -20},
        binding_lines=names[:1],
        bus_price_per_mwh={names[0]: 18 * share, "B2": 25 * share},
    )


def schedule_result(hours=1, names=("A", "B", "C")):
    return ScheduleResult(
        study="solve",
        system_name=names[0],
        status="optimal",
        method="optimal",
        cost=16_546.7,
        lower_bound=16_546.1,
        gap=4e-5,
        limits={"max_cgrr": 1e-3},
        meets_limits=True,
        notices=(f"{names[0]} has no ramp rate.",),
        baselines=BASELINES,
        periods=[made_up_period(hour, names) for hour in range(hours)],
        history=[
            Iteration(seconds=0.1, stage="cuts", lower_bound=15_000, risk_over_limit=6),
            Iteration(
                seconds=0.4, stage="cuts", cost=16_546.7, lower_bound=16_546.1, cuts=4, risk_over_limit=0.9
            ),
        ],
    )


def infeasible_result():
    reason = "Hour 2: the load is above the capacity."
    return ScheduleResult(study="solve", status="infeasible", method="optimal", reason=reason)


def sweep_result(values=(None,)):
    rows = [
        SweepRow(**summary.model_dump(), load_mw=load_mw, value=value)
        for load_mw in (1000, 1500)
        for value in values
        for summary in (MethodSummary(method="optimal", status="optimal", cost=12_000, cgrr=9e-4), *BASELINES)
    ]
    return SweepResult(rows=rows, limits={"max_cgrr": 1e-3}, vary=values[0] and "lead_time")


def frontier_result():
    rows = [
        FrontierPoint(method="optimal", status="optimal", limit=1e-2, cost=14_000, cgrr=8e-3),
        FrontierPoint(method="optimal", status="optimal", limit=1e-3, cost=16_500, cgrr=9e-4, step_cost=2500),
        FrontierPoint(method="optimal", status="infeasible", limit=1e-7, remark="the lowest CGRR is 2e-6"),
    ]
    return FrontierResult(index="cgrr", rows=rows, baselines=BASELINES)
