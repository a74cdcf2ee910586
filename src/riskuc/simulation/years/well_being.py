"""The marginal periods: those in which one further listed outage would shed load (Wangdee 2005, chapter 8)."""

from collections.abc import Iterator

import numpy as np

from riskuc.simulation.years.chronology import Chronology, InService, ShedPeriods
from riskuc.simulation.years.model import BulkModel
from riskuc.system.base import Bools, Floats, Ints


def ranked_lines(model: BulkModel) -> Ints:
    """Lines by falling severity, Σ (flow / rating)² after their outage at the peak.

    The one line to a single-circuit point is left out, since it would make every hour marginal.
    """
    grid, load_mw = model.grid, model.demand.load_mw[model.demand.total_mw.argmax()]
    if not grid.line_names:
        return np.zeros(0, dtype=np.int64)
    buses, top_mw = [g.bus for g in model.generators], [g.level_mw[-1] for g in model.generators]
    capacity_mw = np.bincount(buses, top_mw, len(load_mw))
    flow_mw = (
        grid.ptdf @ (capacity_mw * load_mw.sum() / (capacity_mw.sum() or 1.0) - load_mw) + grid.loop_flow_mw
    )
    after_mw = flow_mw[:, None] + grid.lodf * flow_mw
    np.fill_diagonal(after_mw, 0.0)
    severity = ((after_mw / np.maximum(model.rating_mw, 1e-6)[:, None]) ** 2).sum(axis=0)
    radial = np.isin([grid.branches.from_bus, grid.branches.to_bus], model.single_circuit_buses).sum(axis=0)
    order = np.argsort(-severity.round(9), kind="stable")
    return np.asarray(order[radial[order] == 0])


def marginal_periods(chronology: Chronology, outages: InService, at_risk: Ints) -> ShedPeriods:
    """Each marginal period, with what the first failing outage of the list would shed."""
    settled = np.zeros(chronology.years * chronology.year.periods, dtype=bool)
    settled[at_risk] = True
    found = []
    for further in _listed_outages(chronology, outages):
        for periods, shed_mw in chronology.search(further, settled)[0]:
            found.append((periods, shed_mw))
            settled[periods] = True
    return found


def _listed_outages(chronology: Chronology, now: InService) -> Iterator[InService]:
    model, ranked = chronology.model, ranked_lines(chronology.model)
    everything = model.contingencies == "n-1"
    damaged = now.failed_at.any(axis=1) | now.lines_down.any(axis=0)
    touches = np.abs(model.grid.branches.incidence())
    tried = now.lines_down.copy()
    if not everything:
        for line in ranked:
            beside_outage = now.lines_down[touches @ touches[line] > 0].any(axis=0)
            yield _without_line(now, line, beside_outage & ~tried[line])
            tried[line] |= beside_outage
    for line in ranked if everything else ranked[:1]:
        yield _without_line(now, line, ~tried[line] & (damaged | (model.contingencies != "selected")))

    largest_mw = np.zeros(now.capacity_mw.shape[::-1])
    for generator, states in zip(model.generators, chronology.states, strict=False):
        np.maximum(
            largest_mw[generator.bus],
            chronology.available_mw(generator, states),
            out=largest_mw[generator.bus],
        )
    by_size = dict.fromkeys(g.bus for g in sorted(model.generators, key=lambda g: -g.level_mw[-1]))
    for place, bus in enumerate(by_size):
        listed = (largest_mw[bus] > 0) & (damaged | everything | (place == 0))
        yield _without_unit(now, bus, largest_mw[bus], listed)


def _copied(now: InService, chosen: Bools) -> InService:
    rows = np.flatnonzero(chosen)
    return InService(now.stretches[rows], now.capacity_mw[rows], now.failed_at[rows], now.lines_down[:, rows])


def _without_line(now: InService, line: int, chosen: Bools) -> InService:
    further = _copied(now, chosen)
    further.lines_down[line] = True
    return further


def _without_unit(now: InService, bus: int, unit_mw: Floats, chosen: Bools) -> InService:
    further = _copied(now, chosen)
    further.capacity_mw[:, bus] = np.maximum(further.capacity_mw[:, bus] - unit_mw[chosen], 0.0)
    further.failed_at[:, bus] = True
    return further
