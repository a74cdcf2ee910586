"""Line flows of a schedule from bus angles, apart from the sensitivities that the model uses."""

from collections.abc import Iterator

import numpy as np

from riskuc.commitment.verify.units import TOLERANCE_MW, Fault, over_limit
from riskuc.network.grid import Grid, ratings_mw
from riskuc.system.base import Bools, Floats
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule

# A line that takes all but this share of a transfer between its own ends has no parallel path.
_NO_OTHER_PATH = 1e-9
_BINDING_MW = 100 * TOLERANCE_MW


class Flows:
    """`mw` is (lines, periods), from `from_bus` to `to_bus`. The first bus takes up any imbalance."""

    def __init__(self, case: Case, schedule: Schedule) -> None:
        system = case.system
        self._grids, self._which = Grid.by_reactances(system)
        self.grid = grid = self._grids[0]
        self.rating_mw, self.emergency_mw = ratings_mw(system)
        self._line_outages = case.line_outages
        sources = system.resources[: len(system.resources) - len(system.standby)]
        injection_mw = -grid.load_share * case.load_mw
        np.add.at(
            injection_mw,
            [grid.bus_index(source.bus) for source in sources],
            np.vstack([schedule.output_mw, schedule.renewable_mw, schedule.storage_mw]),
        )
        self.mw = np.empty((len(system.lines), case.periods))
        for index, each in enumerate(self._grids):
            self.mw[:, self._which == index] = _flows_mw(each, injection_mw[:, self._which == index])

    def after_outages(self) -> Iterator[tuple[str, Floats]]:
        """Each line outage that the case must survive and that leaves the network whole, with its flows."""
        if not self._line_outages:
            return
        # An outage acts as the transfer between the line's ends that the line would carry alone.
        transfers = np.array([_flows_mw(grid, grid.branches.incidence().T) for grid in self._grids])
        for line, name in enumerate(self.grid.line_names):
            per_transfer = transfers[self._which, :, line].T
            elsewhere = 1 - per_transfer[line]
            if np.abs(elsewhere).min() > _NO_OTHER_PATH:
                flow_mw = self.mw + per_transfer * (self.mw[line] / elsewhere)
                flow_mw[line] = 0
                yield name, flow_mw

    def binding(self) -> Bools:
        """Lines at their rating, now or after an outage."""
        binding = np.abs(self.mw) >= self.rating_mw - _BINDING_MW
        for _, flow_mw in self.after_outages():
            binding |= np.abs(flow_mw) >= self.emergency_mw - _BINDING_MW
        return binding


def _flows_mw(grid: Grid, injection_mw: Floats) -> Floats:
    branches = grid.branches
    incidence, reactance_pu = branches.incidence(), branches.reactance_pu[:, None]
    susceptance = incidence.T @ (incidence / reactance_pu)
    angle = np.zeros_like(injection_mw)
    angle[1:] = np.linalg.solve(susceptance[1:, 1:], injection_mw[1:])
    return np.asarray((angle[branches.from_bus] - angle[branches.to_bus]) / reactance_pu)


def line_faults(case: Case, schedule: Schedule) -> Iterator[Fault]:
    flows = Flows(case, schedule)
    names = [f"line {name}" for name in flows.grid.line_names]
    cause = "carries {} MW, above its rating of {} MW"
    yield from over_limit(names, np.abs(flows.mw), flows.rating_mw, cause)
    cause = "carries {} MW, above its emergency rating of {} MW"
    for failed, flow_mw in flows.after_outages():
        for fault in over_limit(names, np.abs(flow_mw), flows.emergency_mw, cause):
            yield fault._replace(cause=f"{fault.cause}, if line {failed} fails")
