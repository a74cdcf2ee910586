"""Delivery point performance: SAIFI, SAIDI, SARI and DPUI, their distributions, and what a regulator pays."""

from collections.abc import Iterator
from typing import get_args

import numpy as np

from riskuc.simulation.core.estimate import estimate, histogram
from riskuc.simulation.years.economics import Scheme, payment
from riskuc.simulation.years.model import BulkModel
from riskuc.simulation.years.years import Years
from riskuc.studies.simulate.result import Group, Histogram, Payment
from riskuc.system.base import Bools, Floats
from riskuc.system.simulation_plans import Baseline
from riskuc.system.system import System

Series = dict[str, Floats]

_VOLTAGE_CLASSES = {
    "under 60 kV": (0, 60),
    "60-99 kV": (60, 100),
    "100-199 kV": (100, 200),
    "200-299 kV": (200, 300),
    "300 kV and over": (300, np.inf),
}


def point_series(years: Years, point: int) -> Series:
    """A point's values in each year."""
    return {
        "dlc_h": years["hours"][:, point],
        "flc": years["events"][:, point],
        "ens_mwh": years["energy_mwh"][:, point],
    } | ({"cost": years["event_cost"][:, point]} if "event_cost" in years.values else {})


def system_series(years: Years, model: BulkModel) -> Series:
    everyone = np.ones(len(model.grid.load_buses), dtype=bool)
    dpui_min = 60 * years["energy_mwh"][:, -1] / model.demand.total_mw.max()
    return point_series(years, -1) | _group_series(years, everyone) | {"dpui_min": dpui_min}


def _group_series(years: Years, members: Bools) -> Series:
    events, hours = years["events"][:, :-1] @ members, years["hours"][:, :-1] @ members
    return {
        "saifi": events / members.sum(),
        "saidi_h": hours / members.sum(),
        "sari_h": hours / np.maximum(events, 1),
    }


def groups(years: Years, model: BulkModel, system: System) -> Iterator[Group]:
    """The first is all delivery points. SARI is a mean over the years with curtailment anywhere."""
    energy_mwh = model.demand.energy_mwh.sum(axis=1)[model.grid.load_buses]
    troubled = years["events"][:, -1] > 0
    for name, members in _memberships(model, system).items():
        if name == "all" or 0 < members.sum() < len(members):
            series = _group_series(years, members)
            yield Group(
                group=name,
                points=int(members.sum()),
                energy_share=energy_mwh @ members / energy_mwh.sum(),
                saifi=estimate(series["saifi"], 1.0),
                saidi_h=estimate(series["saidi_h"], model.demand.hours),
                sari_h=estimate(series["sari_h"][troubled]) if troubled.any() else None,
            )


def _memberships(model: BulkModel, system: System) -> dict[str, Bools]:
    buses = model.grid.load_buses
    single = np.isin(buses, model.single_circuit_buses)
    members = {"all": np.ones(len(buses), dtype=bool), "single circuit": single, "multi-circuit": ~single}
    if system.lines:
        kv = np.array([system.buses[bus].voltage_kv for bus in buses], dtype=float)
        members |= {name: (low <= kv) & (kv < high) for name, (low, high) in _VOLTAGE_CLASSES.items()}
    return members


def histograms(of_system: Series, by_bus: dict[str, Series]) -> Iterator[Histogram]:
    for bus, series in [(None, of_system), *by_bus.items()]:
        for index, values in series.items():
            if values.any():
                edges, shares = histogram(values)
                yield Histogram(
                    index=index,
                    bus=bus,
                    mean=values.mean(),
                    deviation=values.std(ddof=1),
                    upper_edges=tuple(edges),
                    probability=tuple(shares),
                    exceedance=tuple(np.append(shares[:0:-1].cumsum()[::-1], 0.0)),
                )


def as_baseline(series: Series) -> Baseline | None:
    saifi, saidi_h = series["saifi"], series["saidi_h"]
    if len(saifi) < 2:
        return None
    return Baseline(
        saifi_mean=saifi.mean(),
        saifi_sd=saifi.std(ddof=1),
        saidi_h_mean=saidi_h.mean(),
        saidi_h_sd=saidi_h.std(ddof=1),
    )


def payments(series: Series, baseline: Baseline) -> Iterator[Payment]:
    """The narrow reward is for SAIDI alone, whose usual ramp often starts below 0."""
    for scheme in get_args(Scheme):
        usual: Scheme = "standard" if scheme == "narrow reward" else scheme
        saifi = payment(series["saifi"], baseline.saifi_mean, baseline.saifi_sd, usual)
        saidi = payment(series["saidi_h"], baseline.saidi_h_mean, baseline.saidi_h_sd, scheme)
        yield Payment(
            scheme=scheme, saifi=estimate(saifi), saidi=estimate(saidi), total=estimate(saifi + saidi)
        )
