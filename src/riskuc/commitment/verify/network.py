"""Line flows of a schedule from bus angles, apart from the sensitivities that the model uses."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from riskuc.commitment.verify.units import TOLERANCE_MW, Fault, over_limit
from riskuc.errors import some_names
from riskuc.network.grid import Grid, ratings_mw
from riskuc.system.base import Bools, Floats
from riskuc.system.case import Case
from riskuc.system.network import BASE_MVA
from riskuc.system.schedule import Schedule

_BINDING_MW = 100 * TOLERANCE_MW


class Flows:
    """`mw` is (lines, periods), from `from_bus` to `to_bus`. The first bus of an island takes up any imbalance."""

    def __init__(self, case: Case, schedule: Schedule) -> None:
        system = case.system
        self._grids, self._which = Grid.distinct(system)
        self.grid = grid = self._grids[0]
        for each in self._grids:
            each.require_defined_flows(case.line_outages)
        self.subjects = [f"line {name}" for name in grid.line_names]
        self.rating_mw, self.emergency_mw = ratings_mw(system)
        self._line_outages = case.line_outages
        sources = system.scheduled
        injection_mw = -grid.load_share * case.load_mw
        np.add.at(
            injection_mw,
            [grid.bus_index(source.bus) for source in sources],
            schedule.injected_mw,
        )
        if len(schedule.unserved_mw):
            injection_mw += schedule.unserved_mw
        self.injection_mw = injection_mw
        self.mw = np.empty((len(system.lines), case.periods))
        for index, each in enumerate(self._grids):
            periods, shift = self._which == index, each.branches.shift_mw_pu[:, None]
            self.mw[:, periods] = _flows_mw(each, injection_mw[:, periods], shift)
        self._reactance_pu, self._shift_deg, self.angle_min_deg, self.angle_max_deg = (
            np.array([getattr(each.branches, name) for each in self._grids])[self._which].T
            for name in ("reactance_pu", "shift_deg", "angle_min_deg", "angle_max_deg")
        )

    def angle_deg(self, flow_mw: Floats) -> Floats:
        reactance_pu = np.nan_to_num(self._reactance_pu, posinf=0.0)  # An open line has no angle limit.
        return np.asarray(np.degrees(flow_mw * reactance_pu / BASE_MVA) + self._shift_deg)

    def after_outages(self) -> Iterator[tuple[str, Floats]]:
        """Each line outage that the case must survive and that makes no island, with its flows: NaN on itself."""
        if not self._line_outages:
            return
        every_line = np.ones(len(self.mw), dtype=bool)
        nothing_mw, shifts = np.zeros((len(self.injection_mw), len(self.mw))), np.eye(len(self.mw))
        # An outage acts as the phase shift that leaves the line with no flow.
        per_shifts = np.array([_flows_mw(grid, nothing_mw, shifts) for grid in self._grids])
        for line, name in enumerate(self.grid.line_names):
            spared = np.array(
                [g.branches.is_open[line] or g.branches.is_only_path(line, every_line) for g in self._grids]
            )[self._which]
            if spared.all():
                continue
            per_shift = per_shifts[self._which, :, line].T
            flow_mw = self.mw - per_shift * (self.mw[line] / np.where(spared, np.nan, per_shift[line]))
            flow_mw[line] = np.nan
            yield name, flow_mw

    def islands(self) -> Iterator[tuple[Bools, Bools]]:
        """The buses of each, and the periods in which it stands apart."""
        for index, grid in enumerate(self._grids):
            if len(islands := np.unique(grid.islands)) > 1:
                yield from ((grid.islands == island, self._which == index) for island in islands)

    def binding(self) -> Bools:
        """Lines at their rating or an angle limit, now or after an outage."""
        binding = self._at_a_limit(self.mw, self.rating_mw)
        for _, flow_mw in self.after_outages():
            binding |= self._at_a_limit(flow_mw, self.emergency_mw)
        return binding

    def _at_a_limit(self, flow_mw: Floats, rating_mw: Floats) -> Bools:
        binding: Bools = np.abs(flow_mw) >= rating_mw - _BINDING_MW
        for nudge_mw in (-_BINDING_MW, _BINDING_MW):
            angle_deg = self.angle_deg(flow_mw + nudge_mw)
            binding |= (angle_deg < self.angle_min_deg) | (angle_deg > self.angle_max_deg)
        return binding


def _flows_mw(grid: Grid, injection_mw: Floats, shift: Floats) -> Floats:
    """Kirchhoff's laws, solved for the angles and the flows on ties."""
    branches, free = grid.branches, grid.islands != np.arange(len(grid.islands))
    incidence, ties = branches.incidence()[:, free], branches.is_tie
    susceptance = 1 / np.where(ties, np.inf, branches.reactance_pu)[:, None]
    matrix = np.block(
        [
            [incidence.T @ (susceptance * incidence), incidence[ties].T],
            [incidence[ties], np.zeros((ties.sum(),) * 2)],
        ]
    )
    shift = np.broadcast_to(shift, (len(ties), injection_mw.shape[1]))
    known = np.vstack([injection_mw[free] + incidence.T @ (susceptance * shift), shift[ties]])
    angle, on_ties_mw = np.split(np.linalg.solve(matrix, known), [free.sum()])
    flow_mw = susceptance * (incidence @ angle - shift)
    flow_mw[ties] = on_ties_mw
    return np.asarray(flow_mw)


def line_faults(case: Case, schedule: Schedule) -> Iterator[Fault]:
    flows = Flows(case, schedule)
    yield from _island_faults(flows, case.resolution_mw / 2)
    yield from _limit_faults(flows, flows.mw, flows.rating_mw, "rating")
    for failed, flow_mw in flows.after_outages():
        for fault in _limit_faults(flows, flow_mw, flows.emergency_mw, "emergency rating"):
            yield fault._replace(cause=f"{fault.cause}, if line {failed} fails")


def _island_faults(flows: Flows, allowed_mw: float) -> Iterator[Fault]:
    for in_island, periods in flows.islands():
        grid, buses = flows.grid, np.flatnonzero(in_island)
        names = [f"the island of bus {some_names([grid.bus_names[bus] for bus in buses], 3)}"]
        surplus_mw = flows.injection_mw[buses].sum(axis=0, keepdims=True) * periods
        yield from over_limit(names, surplus_mw, allowed_mw, "gives {} MW more than its load")
        yield from over_limit(names, -surplus_mw, allowed_mw, "gives {} MW less than its load")


def _limit_faults(flows: Flows, flow_mw: Floats, rating_mw: Floats, rating: str) -> Iterator[Fault]:
    check, angle_deg = partial(over_limit, flows.subjects), flows.angle_deg(flow_mw)
    yield from check(np.abs(flow_mw), rating_mw, f"carries {{}} MW, above its {rating} of {{}} MW")
    yield from check(angle_deg, flows.angle_max_deg, "has an angle of {} degrees, above its limit of {}")
    yield from check(flows.angle_min_deg, angle_deg, "has an angle of {1} degrees, below its limit of {0}")
