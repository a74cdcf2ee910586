"""The operating-state tables of the RBTS and the RTS, with unit counts from the ucr-eld priority list."""

from collections.abc import Iterator

import numpy as np

from riskuc.commitment.baselines.priority_list import DEFAULT_MAX_UCR, priority_schedule
from riskuc.risk.exposure import Exposure, exposures
from riskuc.risk.extra_load import extra_loads
from riskuc.risk.operating_states import operating_states
from riskuc.studies.operating.case import build_case
from riskuc.studies.operating.settings import OperatingStudy
from riskuc.system.case import Case
from riskuc.system.quick_start import QuickStart, QuickStartKind
from riskuc.system.schedule import Schedule
from riskuc.system.system import System
from riskuc.system.unit import Unit
from riskuc.validation.figure import Data, Excuse, Figure, Source, published_data

_SOURCE = Source("Saskatchewan thesis, operating states")
_DIGIT = 1e-8
_INEXACT = "The source's eighth decimal is not exact: Tables 3.2 and 3.8 print one case as 0.99099006 and 0.99099008."
# Our name for each printed result, and the distance that `_INEXACT` excuses.
_RESULTS = {
    "p_normal": ("healthy", 1e-7),
    "p_alert": ("marginal", 1e-7),
    "p_emergency": ("emergency", 3e-8),
    "p_extreme": ("extreme", 3e-8),
    "gsosr": ("at_risk", 3e-8),
}
_STANDBY_COUNTS: dict[QuickStartKind, str] = {"rapid_start": "n_rapid", "hot_reserve": "n_hot"}
_EXTRA_LOAD_TABLE = "Table 5.6"


def figures(long: bool) -> Iterator[Figure]:
    data = published_data("operating_states")
    for table in data["tables"]:
        for values in table["rows"]:
            printed = dict(zip(table["columns"], values, strict=True))
            row = table["fixed"] | printed
            results = list(_results(data["systems"][row["system"]], row, table["table"]))
            found = {key for key, *_ in results}
            given = [f"{key} {value:g}" for key, value in printed.items() if key not in {*found, *_RESULTS}]
            for key, name, ours, excuse in results:
                if printed.get(key) is not None:
                    case = ", ".join([name, row["system"], *given])
                    digit = _DIGIT if key in _RESULTS else 0
                    yield _SOURCE.printed(table["table"], case, printed[key], ours, digit, excuse)


def _results(system: Data, row: Data, table: str) -> Iterator[tuple[str, str, float | None, Excuse | None]]:
    """(the source's key, our name, our value, excuse)."""
    case, count = _case(system, row), row["n_units"]
    if "max_gsosr" in row:
        count = int(priority_schedule(case, "ucr-eld").on.sum())
        yield "n_units", "units", count, None
    if table == _EXTRA_LOAD_TABLE:
        firm_mw = row["load_mw"] - row["interruptible_mw"]
        firm = _case(system, row | {"load_mw": firm_mw, "interruptible_mw": 0})
        latest = {mw: minute for mw, minute, _ in extra_loads(_exposure(firm, count), DEFAULT_MAX_UCR)}
        yield "interrupt_min", "latest minute", latest.get(row["interruptible_mw"]), None
    states = operating_states(_exposure(case, count))
    for key, (name, distance) in _RESULTS.items():
        yield key, name.replace("_", " "), getattr(states, name), Excuse(_INEXACT, distance)


def _case(system: Data, row: Data) -> Case:
    units = []
    for number, (size_mw, rate) in enumerate(system["units"], start=1):
        fields = {"name": f"U{number}", "p_max_mw": size_mw, "failure_rate_per_yr": rate}
        if number in system["postponable"]:
            fields["postponable_fraction"] = row.get("beta", 0)
        if row.get("derated") and number in system["derated"]["units"]:
            fields |= {key: value for key, value in system["derated"].items() if key != "units"}
        units.append(Unit.model_validate(fields))
    standby = [
        QuickStart(name=f"{kind} {number}", kind=kind, p_max_mw=system[f"{kind}_mw"])
        for kind, key in _STANDBY_COUNTS.items()
        for number in range(row.get(key, 0))
    ]
    study = OperatingStudy(
        study="assess",
        system=System(units=tuple(units), standby=tuple(standby)),
        load=row["load_mw"],
        lead_time=60 * row["lead_time_h"],
        load_sigma=row.get("sigma_pct", 0) / 100,
        interruptible=row.get("interruptible_mw", 0),
        interrupt_time=row.get("interrupt_min", 0),
        healthy_tie="healthy" if row.get("normal_tie") == "normal" else "marginal",
        max_ucr=row.get("max_gsosr"),
        min_healthy=row.get("min_normal"),
    )
    return build_case(study)


def _exposure(case: Case, count: int) -> Exposure:
    on = np.arange(len(case.system.units))[:, None] < count
    nothing = np.zeros((0, 1))
    schedule = Schedule(on, np.zeros(on.shape), nothing, nothing)
    return exposures(case, schedule, "capacity")[0]
