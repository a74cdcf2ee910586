"""Nepal's risk indices, priority lists and wind models, and single hours whose optimum is known."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from riskuc.commitment.baselines.priority_list import priority_schedule, suggested_max_cgrr
from riskuc.execution.context import Context
from riskuc.studies.assess.runner import run as run_assess
from riskuc.studies.assess.settings import AssessStudy
from riskuc.studies.core.result import rows_of
from riskuc.studies.operating.case import build_case
from riskuc.studies.operating.describe import describe_periods
from riskuc.studies.operating.result import Period
from riskuc.studies.solve.settings import SolveStudy
from riskuc.system.criteria import Method
from riskuc.system.system import System
from riskuc.system.unit import Unit
from riskuc.system.wind_drop import WindDrop, WindDropModel
from riskuc.validation.figure import Data, Figure, Source, published_data
from riskuc.wind.drop import reduce_states

_NEPAL = Source("Nepal, response risk")
_CHECK = Source("Commitment, separate calculation", "check")

# Each table's method, and the last digit that it prints.
_SWEEPS: dict[str, tuple[Method, float]] = {"3.3": ("ucr-eld", 1e-11), "3.9": ("n-1-eld", 1e-10)}
_UNITS = tuple(f"U{number}" for number in range(1, 33))
_CENT = 0.01
# Each of two solvers may stop 0.01% above the optimum.
_OPTIMUM_TOLERANCE = 2e-4


def figures(long: bool) -> Iterator[Figure]:
    data = published_data("response_risk")
    rts = SolveStudy(system="rts79").with_inputs()
    for part in (_ucr, _response_risk, _cgrr, _reductions):
        yield from part(data)
    yield from _sweeps(data, rts)
    yield from _redispatch(data, rts)
    yield from _optima(data, rts, long)


def _assessed(columns: Mapping[str, Sequence[float]], **settings: Any) -> Period:
    units = tuple(Unit(name=f"U{n}", **row) for n, row in enumerate(rows_of(columns), start=1))
    return run_assess(AssessStudy(system=System(units=units), **settings), Context()).periods[0]


def _listed(rts: SolveStudy, method: Method, **settings: Any) -> Period:
    case = build_case(rts.model_copy(update=settings))
    return describe_periods(case, priority_schedule(case, method))[0]


def _ucr(data: Data) -> Iterator[Figure]:
    units = {**data["six_units"], "output_mw": data["six_units"]["p_max_mw"]}
    for row in data["ucr"]:
        ucr = _assessed(units, load=row["load_mw"], lead_time=row["lead_time_min"]).ucr
        case = f"UCR, {row['load_mw']} MW, {row['lead_time_min']} min"
        yield _NEPAL.printed("Table 2.2", case, row["published"], ucr, row["digit"])


def _response_risk(data: Data) -> Iterator[Figure]:
    for row in data["response_risk"]:
        ramps = [margin_mw / 10 for margin_mw in row["regulating_margin_mw"]]
        units = {**data["six_units"], "ramp_mw_per_min": ramps, "output_mw": [0] * len(ramps)}
        risk = _assessed(units, response=row["response_mw"]).response_risk
        case = f"response risk, dispatch {row['dispatch']}, {row['response_mw']} MW"
        yield _NEPAL.printed("Table 2.6", case, row["published"], risk, row["digit"])


def _cgrr(data: Data) -> Iterator[Figure]:
    for row in data["cgrr"]:
        units = {key: value for key, value in row.items() if isinstance(value, list)}
        wind = {}
        if "wind_mw" in row:
            states = data["wind_drop_models"][row["wind_drop_model"]]
            drops = tuple(WindDrop(drop_fraction=drop, probability=chance) for drop, chance in states)
            wind = {"wind": row["wind_mw"], "wind_drop": WindDropModel(rows=drops)}
        figure = (
            f"Table {row['table']}",
            f"CGRR, {row['case']}",
            row["published"],
            _assessed(units, **wind).cgrr,
        )
        yield _NEPAL.printed(*figure, row["digit"], data["excuses"].get(row.get("excuse")))


def _reductions(data: Data) -> Iterator[Figure]:
    models = data["wind_drop_models"]
    fractions, chances = zip(*models["11"], strict=True)
    for count in (6, 3, 2):
        reduced = reduce_states(fractions, chances, count)[1].tolist()
        excuse = data["excuses"].get(f"{count} states")
        for (drop, published), ours in zip(models[str(count)], reduced, strict=True):
            case = f"11 states to {count}, drop of {drop:.0%}"
            fifth_digit = 10.0 ** (math.floor(math.log10(published)) - 4)
            yield _NEPAL.of_kind("arithmetic").printed(
                "Table 5.1", case, published, ours, fifth_digit, excuse
            )


def _sweeps(data: Data, rts: SolveStudy) -> Iterator[Figure]:
    for row in data["sweeps"]:
        method, digit = _SWEEPS[row["table"]]
        period, case = _listed(rts, method, load=row["load_mw"]), f"{method}, {row['load_mw']} MW"
        listed = partial(_NEPAL.printed, f"Table {row['table']}")
        yield listed(f"units, {case}", row["units"], len(period.output_mw), 0)
        yield listed(
            f"CGRR, {case}", row["published"], period.cgrr, digit, data["excuses"].get(row.get("excuse"))
        )
        if published := row.get("beyond_first_order_pct"):
            share = sum(period.cgrr_by_failures[2:]) / sum(period.cgrr_by_failures)
            yield listed(f"% from several failures, {case}", published, 100 * share, 1e-4)
        yield _CHECK.printed("Economic dispatch", f"cost, {case}", row["eld_cost"], period.cost, _CENT)


def _redispatch(data: Data, rts: SolveStudy) -> Iterator[Figure]:
    benchmark = data["benchmark"]
    limit = suggested_max_cgrr(build_case(rts.model_copy(update={"load": benchmark["load_mw"]})))
    yield _NEPAL.printed("Figure 3.3", "benchmark limit", benchmark["published"], limit, 1e-6)
    for row in data["redispatch"]:
        settings = {"load": 2006, "failure_scale": 1.5, "max_cgrr": benchmark["published"]}
        period = _listed(rts, row["method"], must_run=_UNITS[: row.get("held_on", 0)], **settings)
        listed = partial(_NEPAL.printed, "Table 4.6")
        if "units" in row:
            yield listed(f"units, {row['case']}", row["units"], len(period.output_mw), 0)
        excuse = data["excuses"].get(row.get("excuse"))
        yield listed(f"cost, {row['case']}", row["cost"], period.cost, _CENT, excuse)


def _optima(data: Data, rts: SolveStudy, long: bool) -> Iterator[Figure]:
    from riskuc.studies.solve.runner import run as run_solve

    for row in data["optima"]:
        if row.get("slow") and not long:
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
        case = f"{row['load_mw']} MW, CGRR {row['max_cgrr']:g}, rates × {row['failure_scale']:g}, {units}"
        cost = run_solve(rts.model_copy(update=settings), Context()).cost
        yield _CHECK.within("Optimal single hours", case, row["cost"], cost, _OPTIMUM_TOLERANCE * row["cost"])
