"""A binary for each period in which the firm renewables could carry the whole load: "they do"."""

from typing import Any

from pyomo.core import Binary

from riskuc.commitment.formulation.variables import Builder, Series, UnitVariables
from riskuc.risk.exposure import leaves_no_load
from riskuc.system.base import TIE_MW
from riskuc.system.case import Case


def add_renewables_alone(
    build: Builder, case: Case, units: list[UnitVariables], net_load_mw: list[Any]
) -> Series:
    charge_mw = case.of_stores("charge_limit_mw").sum(axis=0) + case.of("bids", "max_mw").sum(axis=0)
    # Such a unit, once on, gives more than the stores and bids can take.
    in_the_way = (case.p_min_mw > charge_mw + case.resolution_mw / 2 + TIE_MW) & (not case.elastic)
    possible = leaves_no_load(case.renewable_max_mw[case.is_firm], case.load_mw)
    possible &= ~(in_the_way & case.must_run).any(axis=0)
    periods = {t: (0, 1) for t in build.periods if possible[t]}
    alone = dict(zip(periods, build.variables("renewables_alone", periods, domain=Binary), strict=True))
    # A MW more than the load, so that the row bears on no price where it is not meant to hold.
    most_mw = (case.load_mw + 1).tolist()
    build.require("no_net_load", {t: net_load_mw[t] <= most_mw[t] * (1 - alone[t]) for t in alone})
    for g, bars in zip(units, in_the_way, strict=True):
        build.require("off_when_alone", {t: g.on[t] + alone[t] <= 1 for t in alone if bars[t]}, g.name)
    return [alone.get(t, build.model.zero) for t in build.periods]
