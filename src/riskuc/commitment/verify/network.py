"""Line flows of a schedule from bus angles, apart from the sensitivities that the model uses."""

from collections.abc import Iterator

import numpy as np

from riskuc.commitment.verify.units import TOLERANCE_MW, Fault, over_limit
from riskuc.network.grid import Grid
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
        self.grid = grid = Grid.of(system)
        self._line_outages = case.line_outages
        sources = system.resources[: len(system.resources) - len(system.standby)]
        injection_mw = -grid.load_share * case.load_mw
        np.add.at(
            injection_mw,
            [grid.bus_index(source.bus) for source in sources],
            np.vstack([schedule.output_mw, schedule.renewable_mw, schedule.storage_mw]),
        )
        self.mw = self._flows_mw(injection_mw)

    def _flows_mw(self, injection_mw: Floats) -> Floats:
        branches = self.grid.branches
        incidence, reactance_pu = branches.incidence(), branches.reactance_pu[:, None]
        susceptance = incidence.T @ (incidence / reactance_pu)
        angle = np.zeros_like(injection_mw)
        angle[1:] = np.linalg.solve(susceptance[1:, 1:], injection_mw[1:])
        return np.asarray((angle[branches.from_bus] - angle[branches.to_bus]) / reactance_pu)

    def after_outages(self) -> Iterator[tuple[str, Floats]]:
        """Each line outage that the case must survive and that leaves the network whole, with its flows."""
        if not self._line_outages:
            return
        # An outage acts as the transfer between the line's ends that the line would carry alone.
        per_transfer = self._flows_mw(self.grid.branches.incidence().T)
        for line, name in enumerate(self.grid.line_names):
            elsewhere = 1 - per_transfer[line, line]
            if abs(elsewhere) > _NO_OTHER_PATH:
                flow_mw = self.mw + np.outer(per_transfer[:, line], self.mw[line] / elsewhere)
                flow_mw[line] = 0
                yield name, flow_mw

    def binding(self) -> Bools:
        """Lines at their rating, now or after an outage."""
        binding = np.abs(self.mw) >= self.grid.rating_mw[:, None] - _BINDING_MW
        for _, flow_mw in self.after_outages():
            binding |= np.abs(flow_mw) >= self.grid.emergency_rating_mw[:, None] - _BINDING_MW
        return binding


def line_faults(case: Case, schedule: Schedule) -> Iterator[Fault]:
    flows = Flows(case, schedule)
    grid = flows.grid
    names = [f"line {name}" for name in grid.line_names]
    cause = "carries {} MW, above its rating of {} MW"
    yield from over_limit(names, np.abs(flows.mw), grid.rating_mw[:, None], cause)
    cause = "carries {} MW, above its emergency rating of {} MW"
    for failed, flow_mw in flows.after_outages():
        for fault in over_limit(names, np.abs(flow_mw), grid.emergency_rating_mw[:, None], cause):
            yield fault._replace(cause=f"{fault.cause}, if line {failed} fails")
