"""Islands and flow sensitivities of a set of lines in service."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from riskuc.errors import InputError, some_names
from riskuc.system.base import Bools, Floats, Ints
from riskuc.system.network import BASE_MVA, NO_REACTANCE_PU

# More MW than this on a line for each MW that is sent shows a singular matrix, hidden by rounding.
_UNBOUNDED_SHARE = 1e6
_NUDGE = 1e-9


@dataclass(frozen=True)
class Branches:
    """Lines as arrays. Their ends are indices of buses. Flow = BASE_MVA × (angle difference − shift) / reactance."""

    buses: int
    names: tuple[str, ...]
    from_bus: Ints
    to_bus: Ints
    reactance_pu: Floats
    shift_deg: Floats
    # Of the angle difference; infinite where there is no limit.
    angle_min_deg: Floats
    angle_max_deg: Floats

    @property
    def is_tie(self) -> Bools:
        """Lines of no reactance, which fix the angle between their ends and carry whatever that takes."""
        return np.abs(self.reactance_pu) < NO_REACTANCE_PU

    @property
    def is_open(self) -> Bools:
        """Lines that are out of service by plan, which have an infinite reactance."""
        return np.isinf(self.reactance_pu)

    @property
    def shift_mw_pu(self) -> Floats:
        """The shifts in the unit of angle that makes a flow in MW equal to angle / reactance_pu."""
        return BASE_MVA * np.radians(self.shift_deg)

    def without_angle_limits(self) -> Self:
        free_deg = np.full(len(self.names), np.inf)
        return replace(self, angle_min_deg=-free_deg, angle_max_deg=free_deg)

    def neutral(self) -> Self:
        """With nothing that forces a flow: no shift, and angle limits that allow 0."""
        return replace(
            self,
            shift_deg=np.zeros(len(self.names)),
            angle_min_deg=np.minimum(self.angle_min_deg, 0),
            angle_max_deg=np.maximum(self.angle_max_deg, 0),
        )

    def limits_mw(self, rating_mw: Floats) -> tuple[Floats, Floats]:
        """The least and the most flow that the ratings and the angle limits allow."""
        free = self.is_tie | self.is_open
        spread_deg = np.array([self.angle_min_deg, self.angle_max_deg]) - self.shift_deg
        ends_mw = BASE_MVA * np.radians(spread_deg) / np.where(free, 1.0, self.reactance_pu)
        ends_mw[:, free] = [[-np.inf], [np.inf]]
        return np.maximum(ends_mw.min(axis=0), -rating_mw), np.minimum(ends_mw.max(axis=0), rating_mw)

    def islands(self, in_service: Bools) -> Ints:
        """For each bus, the first bus of its island.

        SciPy's connected_components takes seven times as long on the RTS, and a simulation asks thousands of times.
        """
        first, in_service = np.arange(self.buses), in_service & ~self.is_open
        ends = self.from_bus[in_service], self.to_bus[in_service]
        while (first[ends[0]] != first[ends[1]]).any():
            np.minimum.at(first, first[ends[0]], first[ends[1]])
            np.minimum.at(first, first[ends[1]], first[ends[0]])
            while (first[first] != first).any():
                first = first[first]
        return first

    def is_only_path(self, line: int, in_service: Bools) -> bool:
        islands = self.islands(in_service & (np.arange(len(in_service)) != line))
        return bool(islands[self.from_bus[line]] != islands[self.to_bus[line]])

    def incidence(self) -> Floats:
        """(lines, buses): 1 where a line starts and -1 where it ends."""
        matrix = np.zeros((len(self.from_bus), self.buses))
        lines = np.arange(len(matrix))
        matrix[lines, self.from_bus] = 1.0
        matrix[lines, self.to_bus] = -1.0
        return matrix

    def ptdf(self, in_service: Bools, islands: Ints) -> Floats:
        """(lines, buses): flow per MW put in at a bus and taken out at the first bus of its island."""
        ties = self.is_tie & in_service
        if looped := [self.names[k] for k in np.flatnonzero(ties).tolist() if not self.is_only_path(k, ties)]:
            raise InputError(
                f"lines: {some_names(looped)} form a loop with no reactance, so their flows are not defined; "
                "give one of them a small reactance_pu, such as 1e-4"
            )
        try:
            ptdf = self._ptdf(in_service, islands)
            if self.reactance_pu.min(initial=0) >= 0 or np.abs(ptdf).max() < _UNBOUNDED_SHARE:
                return ptdf
        except np.linalg.LinAlgError:
            pass
        raise self._cancelling(in_service, islands)

    def _ptdf(self, in_service: Bools, islands: Ints) -> Floats:
        """The unknowns are the angles and, after them, the flows on ties."""
        free, ties = islands != np.arange(self.buses), self.is_tie & in_service
        incidence = self.incidence()[:, free]
        flow_per_unknown = (in_service / np.where(self.is_tie, np.inf, self.reactance_pu))[
            :, None
        ] * incidence
        matrix = incidence.T @ flow_per_unknown
        if count := ties.sum():
            matrix = np.block([[matrix, incidence[ties].T], [incidence[ties], np.zeros((count, count))]])
            on_ties = np.arange(len(ties))[:, None] == np.flatnonzero(ties)
            flow_per_unknown = np.hstack([flow_per_unknown, on_ties])
        ptdf = np.zeros((len(incidence), self.buses))
        ptdf[:, free] = np.linalg.solve(matrix, flow_per_unknown.T).T[:, : free.sum()]
        return ptdf

    def _cancelling(self, in_service: Bools, islands: Ints) -> InputError:
        """Just off the singular point, a huge flow circles through the lines that are to blame."""
        nudged = replace(self, reactance_pu=self.reactance_pu * (1 + _NUDGE * (self.reactance_pu < 0)))
        share = np.abs(nudged._ptdf(in_service, islands)).max(axis=1)
        names, out = (
            some_names([self.names[k] for k in np.flatnonzero(which)])
            for which in (share > 1e-4 * share.max(), ~in_service)
        )
        return InputError(
            f"lines: the positive and negative reactance_pu of {names} cancel{out and f' while {out} is out'}, "
            "so the flows are not defined"
        )

    def loop_flow_mw(self, in_service: Bools, ptdf: Floats) -> Floats:
        """What the phase shifts drive round the network when nothing is put in."""
        shifting = np.flatnonzero(in_service & (self.shift_deg != 0))
        return np.asarray(self.flow_per_shift(shifting, ptdf, in_service) @ self.shift_mw_pu[shifting])

    def flow_per_shift(self, lines: Ints, ptdf: Floats, in_service: Bools) -> Floats:
        """(all lines, these lines): MW for each unit of `shift_mw_pu` on one of these."""
        flow = ptdf[:, self.from_bus[lines]] - ptdf[:, self.to_bus[lines]]
        flow[lines, np.arange(len(lines))] -= 1
        flow /= np.where(self.is_tie, 1.0, self.reactance_pu)[lines]
        for column in np.flatnonzero(self.is_tie[lines]):
            # A tie's shift is the same as turning every bus on one side of it, and shifting the lines there.
            tie, ties = lines[column], self.is_tie & in_service
            ties[tie] = False
            joined = self.islands(ties)
            turned = (joined == joined[self.to_bus[tie]]).astype(float)
            across = (turned[self.from_bus] - turned[self.to_bus]) * (in_service & ~self.is_tie)
            others = np.flatnonzero(across)
            flow[:, column] = self.flow_per_shift(others, ptdf, in_service) @ across[others]
        return flow

    def hops(self) -> Ints:
        """(buses, buses): the fewest lines between two buses."""
        from scipy.sparse import coo_matrix
        from scipy.sparse.csgraph import shortest_path

        links = coo_matrix((np.ones(len(self.from_bus)), (self.from_bus, self.to_bus)), (self.buses,) * 2)
        hops = shortest_path(links.tocsr(), directed=False, unweighted=True)
        return np.asarray(np.minimum(hops, self.buses), dtype=np.int64)
