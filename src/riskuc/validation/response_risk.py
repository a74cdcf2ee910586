"""Nepal's risk indices, priority lists and wind models, and single hours whose optimum is known."""

import json
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from riskuc.commitment.baselines.priority_list import priority_schedule, suggested_max_cgrr
from riskuc.execution.context import Context
from riskuc.studies.assess.runner import run as run_assess
from riskuc.studies.assess.settings import AssessStudy
from riskuc.studies.operating.case import build_case
from riskuc.studies.operating.describe import describe_periods
from riskuc.studies.operating.result import Period
from riskuc.studies.solve.settings import SolveStudy
from riskuc.system.criteria import Method
from riskuc.system.system import System
from riskuc.system.unit import Unit
from riskuc.system.wind_drop import WindDrop, WindDropModel
from riskuc.validation.figure import Figure
from riskuc.wind.drop import reduce_states

Data = Mapping[str, Any]

_thesis = partial(Figure, source="Nepal, response risk")
_check = partial(Figure, source="Commitment, separate calculation")

# Each table's method, and the last digit that it prints.
_SWEEPS: dict[str, tuple[Method, float]] = {"3.3": ("ucr-eld", 1e-11), "3.9": ("n-1-eld", 1e-10)}
_SWEEP_EXCUSES = {("3.9", 1147): "The printed value counts some ties as safe, unlike the rest of its table."}
_REDUCTION_EXCUSES = {2: "The printed model does not keep the mean drop; it looks rounded to one digit."}
_COST_EXCUSES = {"redispatch": "The thesis moves 18 MW. Steps of 1 MW meet the limit sooner, 0.05% cheaper."}
_UNITS = tuple(f"U{number}" for number in range(1, 33))
_REDUCTION_TOLERANCE = 2e-5
_COST_TOLERANCE = 2e-4
# At the thesis's own limit a free choice of units takes seconds to prove.
_SLOW_ABOVE_CGRR = 1e-3


def figures(long: bool) -> Iterator[Figure]:
    data = json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))
    rts = SolveStudy(system="rts79").with_inputs()
    for part in (_ucr, _response_risk, _cgrr, _reductions):
        yield from part(data)
    yield from _sweeps(data, rts)
    yield from _redispatch(data, rts)
    yield from _optima(data, rts, long)


def _assessed(columns: Mapping[str, Sequence[float]], **settings: Any) -> Period:
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    units = tuple(Unit.model_validate({"name": f"U{n}", **row}) for n, row in enumerate(rows, start=1))
    return run_assess(AssessStudy(system=System(units=units), **settings), Context()).periods[0]


def _listed(rts: SolveStudy, method: Method, **settings: Any) -> Period:
    case = build_case(rts.model_copy(update=settings))
    return describe_periods(case, priority_schedule(case, method))[0]


def _printed(row: Data, table: str, case: str, ours: float | None) -> Figure:
    return _thesis(
        table=f"Table {table}", case=case, published=row["published"], ours=ours, tolerance=row["tolerance"]
    )


def _ucr(data: Data) -> Iterator[Figure]:
    units = {**data["six_units"], "output_mw": data["six_units"]["p_max_mw"]}
    for row in data["ucr"]:
        ucr = _assessed(units, load=row["load_mw"], lead_time=row["lead_time_min"]).ucr
        yield _printed(row, "2.2", f"UCR, {row['load_mw']} MW, {row['lead_time_min']} min", ucr)


def _response_risk(data: Data) -> Iterator[Figure]:
    for row in data["response_risk"]:
        ramps = [margin_mw / 10 for margin_mw in row["regulating_margin_mw"]]
        units = {**data["six_units"], "ramp_mw_per_min": ramps, "output_mw": [0] * len(ramps)}
        risk = _assessed(units, response=row["response_mw"]).response_risk
        yield _printed(
            row, "2.6", f"response risk, dispatch {row['dispatch']}, {row['response_mw']} MW", risk
        )


def _cgrr(data: Data) -> Iterator[Figure]:
    for row in data["cgrr"]:
        units = {key: value for key, value in row.items() if isinstance(value, list)}
        wind = {}
        if "wind_mw" in row:
            states = data["wind_drop_models"][row["wind_drop_model"]]
            drops = tuple(WindDrop(drop_fraction=drop, probability=chance) for drop, chance in states)
            wind = {"wind": row["wind_mw"], "wind_drop": WindDropModel(rows=drops)}
        yield _printed(row, row["table"], f"CGRR, {row['case']}", _assessed(units, **wind).cgrr)


def _reductions(data: Data) -> Iterator[Figure]:
    models = data["wind_drop_models"]
    fractions, chances = zip(*models["11"], strict=True)
    for count in (6, 3, 2):
        reduced = reduce_states(fractions, chances, count)[1].tolist()
        for (drop, published), ours in zip(models[str(count)], reduced, strict=True):
            yield _thesis(
                table="Table 5.1",
                case=f"11 states to {count}, drop of {drop:.0%}",
                published=published,
                ours=ours,
                tolerance=_REDUCTION_TOLERANCE,
                excuse=_REDUCTION_EXCUSES.get(count, ""),
            )


def _sweeps(data: Data, rts: SolveStudy) -> Iterator[Figure]:
    for row in data["sweeps"]:
        method, digit = _SWEEPS[row["table"]]
        period, case = _listed(rts, method, load=row["load_mw"]), f"{method}, {row['load_mw']} MW"
        figure = partial(_thesis, table=f"Table {row['table']}")
        yield figure(case=f"units, {case}", published=row["units"], ours=len(period.output_mw), tolerance=0)
        excuse = _SWEEP_EXCUSES.get((row["table"], row["load_mw"]), "")
        yield figure(
            case=f"CGRR, {case}", published=row["published"], ours=period.cgrr, tolerance=digit, excuse=excuse
        )
        if published := row.get("beyond_first_order_pct"):
            share = sum(period.cgrr_by_failures[2:]) / sum(period.cgrr_by_failures)
            yield figure(
                case=f"% from several failures, {case}", published=published, ours=100 * share, tolerance=1e-4
            )
        yield _check(
            table="Economic dispatch",
            case=f"cost, {case}",
            published=row["eld_cost"],
            ours=period.cost,
            tolerance=0.01,
        )


def _redispatch(data: Data, rts: SolveStudy) -> Iterator[Figure]:
    benchmark = data["benchmark"]
    limit = suggested_max_cgrr(build_case(rts.model_copy(update={"load": benchmark["load_mw"]})))
    yield _thesis(
        table="Figure 3.3",
        case="benchmark limit",
        published=benchmark["published"],
        ours=limit,
        tolerance=5e-7,
    )
    for row in data["redispatch"]:
        settings = {"load": 2006, "failure_scale": 1.5, "max_cgrr": benchmark["published"]}
        period = _listed(rts, row["method"], must_run=_UNITS[: row.get("held_on", 0)], **settings)
        figure = partial(_thesis, table="Table 4.6")
        if "units" in row:
            yield figure(
                case=f"units, {row['case']}", published=row["units"], ours=len(period.output_mw), tolerance=0
            )
        yield figure(
            case=f"cost, {row['case']}",
            published=row["cost"],
            ours=period.cost,
            tolerance=_COST_TOLERANCE * row["cost"],
            excuse=_COST_EXCUSES.get(row["method"], ""),
        )


def _optima(data: Data, rts: SolveStudy, long: bool) -> Iterator[Figure]:
    from riskuc.studies.solve.runner import run as run_solve

    for row in data["optima"]:
        if (
            row["max_cgrr"] > _SLOW_ABOVE_CGRR
            and row["failure_scale"] == 1
            and not row["all_on"]
            and not long
        ):
            continue
        settings = {
            "load": row["load_mw"],
            "max_cgrr": row["max_cgrr"],
            "failure_scale": row["failure_scale"],
            "units_out": _UNITS[row["units"] :],
            "must_run": _UNITS[: row["units"]] if row["all_on"] else (),
            "compare": (),
            "price_risk": False,
        }
        units = f"units 1-{row['units']}{' on' * row['all_on']}"
        yield _check(
            table="Optimal single hours",
            case=f"{row['load_mw']} MW, CGRR {row['max_cgrr']:g}, rates × {row['failure_scale']:g}, {units}",
            published=row["cost"],
            ours=run_solve(rts.model_copy(update=settings), Context()).cost,
            tolerance=_COST_TOLERANCE * row["cost"],
        )
