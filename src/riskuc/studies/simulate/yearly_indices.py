"""Adequacy, well-being and cost indices from the values of each year."""

from collections.abc import Iterator

import numpy as np

from riskuc.simulation.core.estimate import Moments, estimate, estimates, jackknife
from riskuc.simulation.years.damage import fixed_costs_per_kw, restoration_costs
from riskuc.simulation.years.model import BulkModel
from riskuc.simulation.years.years import Measure, Years
from riskuc.studies.simulate.network import Columns, with_system
from riskuc.studies.simulate.result import Cost
from riskuc.system.base import Floats

_COST_KEYS: dict[Measure, str] = {"event_cost": "ecost", "average_demand_cost": "ecost_average_demand"}


def index_columns(years: Years, model: BulkModel) -> Columns:
    """Each index at every point that `years` holds."""
    year_h, points = model.demand.hours, years["hours"].shape[1]
    demand_mwh = with_system(model.demand.energy_mwh.sum(axis=1)[model.grid.load_buses])[-points:]
    hours = Moments.of(years["hours"])
    columns: Columns = {"lolp": estimates(hours, year_h, 1 / year_h)}
    if "events" in years.values:
        columns["lolf"] = estimates(Moments.of(years["events"]), 1.0)
    elif not any(chain.lacks_rates for chain in model.chains):
        columns["enlc"] = estimates(Moments.of(years["departures"]))
    columns["eens_mwh"] = estimates(Moments.of(years["energy_mwh"]), demand_mwh)
    columns["lole_h"] = estimates(hours, year_h)
    columns |= {key: estimates(Moments.of(years[m])) for m, key in _COST_KEYS.items() if m in years.values}
    return columns | (_well_being(years, year_h) if "marginal_hours" in years.values else {})


def _well_being(years: Years, year_h: float) -> Columns:
    columns: Columns = {}
    for state, hours, entries in (
        ("healthy", year_h - years["marginal_hours"] - years["hours"], years["healthy_entries"]),
        ("marginal", years["marginal_hours"], years["marginal_entries"]),
        ("at_risk", years["hours"], years["events"]),
    ):
        columns[state] = estimates(Moments.of(hours), year_h, 1 / year_h)
        columns[f"{state}_per_yr"] = estimates(Moments.of(entries), 1.0)
        columns[f"{state}_duration_h"] = [
            estimate(spent[count > 0] / count[count > 0]) if count.any() else None
            for spent, count in zip(hours.T, entries.T, strict=True)
        ]
    return columns


def interruption_costs(years: Years, model: BulkModel) -> Iterator[Cost]:
    """The system's cost by each of the four methods, with the value of lost load that it implies."""
    if "event_cost" not in years.values or model.demand.cost_per_kw is None or not years["hours"].any():
        return
    energy_mwh = years["energy_mwh"][:, -1]
    for method, yearly in (("event", years["event_cost"]), ("average demand", years["average_demand_cost"])):
        voll = jackknife(_ratio, yearly[:, -1], energy_mwh)
        yield Cost(method=method, ecost=estimate(yearly[:, -1]), voll_per_mwh=voll)
    fixed = fixed_costs_per_kw(model.demand, model.demand.cost_per_kw, model.grid.load_buses)
    yield _restoration_cost("bus restoration time", years, fixed, slice(None, -1))
    yield _restoration_cost("system restoration time", years, fixed, slice(-1, None))


def _restoration_cost(method: str, years: Years, fixed_per_kw: Floats, points: slice) -> Cost:
    def ecost(*means: Floats) -> float:
        return float(restoration_costs(fixed_per_kw, *means)[points].sum())

    samples = years["hours"], years["events"], years["energy_mwh"]
    voll = jackknife(lambda *means: _ratio(ecost(*means), means[-1][-1]), *samples)
    return Cost(method=method, ecost=jackknife(ecost, *samples), voll_per_mwh=voll)


def _ratio(top: float, bottom: float) -> float:
    return float(top / bottom) if bottom else 0.0


def overload_hours(years: Years, model: BulkModel) -> dict[str, float]:
    """Hours a year before redispatch, the worst line first."""
    order = np.argsort(-years.overload_hours, kind="stable")[: np.count_nonzero(years.overload_hours)]
    return {model.grid.line_names[line]: years.overload_hours[line] / len(years) for line in order}
