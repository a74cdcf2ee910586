"""Made-up results with every optional part filled in, for testing how results are shown and stored."""

import math

import pandas as pd

from riskuc.studies.core.result import Provenance
from riskuc.studies.frontier.result import FrontierPoint, FrontierResult
from riskuc.studies.operating.result import (
    Estimate,
    ExtraLoad,
    GroupUse,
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


def working_day_result(periods=24, names=("Steam", "Diesel", "GT", "Spare"), stamps=None, **update):
    """Of four units: the first always runs, the second is off as planned, the third trips, the last never runs."""
    base, planned, tripped, spare = names

    def period(at):
        status = {planned: "off"} if at < 2 else {tripped: "out"} if at >= 3 else {base: "on"}
        output_mw = {base: 100 / 3 + at % 24, planned: 0.0 if at == 2 else 20.0, tripped: 15.0}
        output_mw = {name: mw for name, mw in output_mw.items() if status.get(name, "on") == "on"}
        return Period(
            time=stamps and stamps[at],
            load_mw=sum(output_mw.values()) + 7 - 4 - 5,
            output_mw=output_mw,
            starts=(tripped,) if at == 0 else (planned,) if at == 2 else (),
            stops=(planned,) if at == 0 else (tripped,) if at == 3 else (),
            unit_status=status,
            renewable_mw=7,
            renewable_output_mw={"Wind": 7},
            storage_mw={"Dam": -4},
            storage_level_mwh={"Dam": 120},
            spilled_mwh={"Dam": 2.5 * (at == 1)},
            bid_mw={"Export": 5},
            margin_mw={base: 6, spare: 22, "Wind": 1, "Dam": 9, "Export": 5},
            allowance_mw={base: 6, spare: 22},
            reserve_requirement_mw={"Spin": 12},
            reserve_mw={"Spin": {base: 6, "Dam": 6 - 2 * (at == 3)}},
            reserve_shortfall_mw={"Spin": 2 * (at == 3)},
            reserve_price_per_mwh={"Spin": 500 if at == 3 else 4.25},
            cgrr=1e-4 if at == 1 else 5e-5,
            ucr=1e-6,
            cost=8000,
            price_per_mwh=118.5,
            top_outages=(Outage(units=(base,), probability=4e-5, shortfall_mw=3),),
        )

    whole = {"first_period": 1, "last_period": periods}
    fields = {
        "study": "solve",
        "system_name": "Island & Co",
        "status": "optimal",
        "method": "optimal",
        "cost": 192_000,
        "start_cost": 1050,
        "shutdown_cost": 80,
        "reserve_shortfall_cost": 1000,
        "bid_value": 18_000,
        "fuel": 9120.5,
        "emissions_t": 731.2,
        "limits": {"max_cgrr": 1e-4},
        "meets_limits": True,
        "unit_names": names,
        "periods": [period(at) for at in range(periods)],
        "group_limits": [
            GroupUse(name="Water", quantity="energy_mwh", max=120, used=120, used_before=30, **whole),
            GroupUse(name="Inertia", quantity="inertia_mws", min=200, lowest=240, highest=410, **whole),
        ],
        "notices": (f"{base} has no repair time.",),
        "provenance": Provenance(inputs_sha256="0" * 64, settings={"lead_time": 60.0}, versions={}),
    }
    return ScheduleResult(**fields | update)


def least_bad_result(**options):
    result = working_day_result(**options)
    periods = list(result.periods)
    periods[3] = periods[3].model_copy(update={"unserved_mw": 12.5, "load_mw": periods[3].load_mw + 12.5})
    short = {"best_effort": True, "meets_limits": False, "shortfalls": ("Hour 4: 12.5 MW are not served.",)}
    return result.model_copy(update={"periods": tuple(periods), "status": "feasible", **short})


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
