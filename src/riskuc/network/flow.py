"""Islands and flow sensitivities of a set of lines in service."""

from dataclasses import dataclass

import numpy as np

from riskuc.errors import InputError
from riskuc.system.base import Bools, Floats, Ints


@dataclass(frozen=True)
class Branches:
    """Lines as arrays. Their ends are indices of buses."""

    buses: int
    from_bus: Ints
    to_bus: Ints
    reactance_pu: Floats

    def islands(self, in_service: Bools) -> Ints:
        """For each bus, the first bus of its island.

        SciPy's connected_components takes seven times as long on the RTS, and a simulation asks thousands of times.
        """
        first = np.arange(self.buses)
        ends = self.from_bus[in_service], self.to_bus[in_service]
        while (first[ends[0]] != first[ends[1]]).any():
            np.minimum.at(first, first[ends[0]], first[ends[1]])
            np.minimum.at(first, first[ends[1]], first[ends[0]])
            while (first[first] != first).any():
                first = first[first]
        return first

    def incidence(self) -> Floats:
        """(lines, buses): 1 where a line starts and -1 where it ends."""
        matrix = np.zeros((len(self.from_bus), self.buses))
        lines = np.arange(len(matrix))
        matrix[lines, self.from_bus] = 1.0
        matrix[lines, self.to_bus] = -1.0
        return matrix

    def ptdf(self, in_service: Bools, islands: Ints) -> Floats:
        """(lines, buses): flow per MW put in at a bus and taken out at the first bus of its island."""
        free = islands != np.arange(self.buses)
        incidence = self.incidence()[:, free]
        flow_per_angle = (in_service / self.reactance_pu)[:, None] * incidence
        ptdf = np.zeros((len(incidence), self.buses))
        try:
            ptdf[:, free] = np.linalg.solve(incidence.T @ flow_per_angle, flow_per_angle.T).T
        except np.linalg.LinAlgError:
            raise InputError(
                "lines: negative and positive values of reactance_pu cancel, so the flows are not defined"
            ) from None
        return ptdf

    def hops(self) -> Ints:
        """(buses, buses): the fewest lines between two buses."""
        from scipy.sparse import coo_matrix
        from scipy.sparse.csgraph import shortest_path

        links = coo_matrix((np.ones(len(self.from_bus)), (self.from_bus, self.to_bus)), (self.buses,) * 2)
        hops = shortest_path(links.tocsr(), directed=False, unweighted=True)
        return np.asarray(np.minimum(hops, self.buses), dtype=np.int64)
