"""Budgets and rules for each period that resources share. Each limit is known by its row in the table, from 1."""

from typing import Any

import numpy as np

from riskuc.commitment.formulation.resources import Resources
from riskuc.commitment.formulation.variables import Builder
from riskuc.system.case import Case
from riskuc.system.group_limit import GroupLimit
from riskuc.system.members import members_of
from riskuc.system.usage import least, within


def add_group_limit(build: Builder, case: Case, resources: Resources, row: int) -> dict[int, Any]:
    """For each period of its stretch, the variable that is set against it: as `usage.standing`."""
    limit = case.system.group_limits[row]
    share = within(case, limit).tolist()
    periods = [t for t in build.periods if share[t]]
    bounds = dict.fromkeys(periods, (None if limit.is_budget else limit.min, limit.max))
    if limit.is_budget and periods:
        bounds[periods[-1]] = least(case, limit), limit.max
    standing = dict(zip(periods, build.variables("group_use", bounds, limit.name, row + 1), strict=True))
    used, before, rows = _used(build, case, resources, limit), limit.used_before, {}
    for t, variable in standing.items():
        rows[t] = variable == (before + share[t] * used[t] if limit.is_budget else used[t])
        before = variable
    build.require("group_limit", rows, limit.name, row + 1)
    return standing


def _used(build: Builder, case: Case, resources: Resources, limit: GroupLimit) -> list[Any]:
    members = np.flatnonzero(members_of(limit, case.system.scheduled)).tolist()
    units, ones = resources.units, np.ones((len(case.system.scheduled), case.periods))
    match limit.quantity:
        case "output_mw":
            factor, series = ones, resources.given_mw
        case "energy_mwh":
            factor, series = ones * build.step_h, resources.given_mw
        case "fuel":
            factor, series = ones * build.step_h, [g.fuel for g in units]
        case "emissions_t":
            factor, series = case.of_units("emissions_t_per_mwh") * build.step_h, resources.given_mw
        case "starts":
            factor, series = ones, [g.start for g in units]
        case "units_on":
            factor, series = ones, [g.on for g in units]
        case "inertia_mws":
            factor, series = case.of_units("inertia_mws"), [g.on for g in units]
    return [sum(float(factor[row, t]) * series[row][t] for row in members) for t in build.periods]
