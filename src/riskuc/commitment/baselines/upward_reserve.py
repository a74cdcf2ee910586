"""How far a list's dispatch falls short of the reserve products that are up."""

import numpy as np

from riskuc.commitment.baselines.listing import Dispatch, idle_schedule
from riskuc.risk.room import Room, ramped_mw
from riskuc.system.case import Case
from riskuc.system.members import members_of


class UpwardReserve:
    """A quick test. The awards are made afterwards, and the check of the schedule has the last word."""

    def __init__(self, case: Case) -> None:
        system, self._case = case.system, case
        up = np.flatnonzero([product.direction == "up" for product in system.reserves]).tolist()
        self._required_mw = case.of("reserves", "requirement_mw")[up]
        self._minutes = case.of("reserves", "time_min")[up]
        self._members = np.array([members_of(system.reserves[n], system.scheduled) for n in up])
        # With everything off, this is the room of stores and of quick starts.
        room = Room(case.with_system(group_limits=()), idle_schedule(case))
        self._idle_mw = [
            np.minimum(room.mw["up"], room.within_mw("up", minutes)) * room.serves(n)
            for n, minutes in zip(up, self._minutes, strict=True)
        ]
        self._ramped_mw = [
            case.ramp_up_mw if system.reserves[n].shares_ramp else ramped_mw(case, "up", minutes)
            for n, minutes in zip(up, self._minutes, strict=True)
        ]

    def short_mw(self, period: int, dispatch: Dispatch) -> float:
        """The quickest product takes its room first, from each member in proportion."""
        case, units, short_mw = self._case, len(dispatch.on), 0.0
        headroom_mw = case.p_max_mw[:, period] - dispatch.output_mw
        curtailed_mw = case.renewable_max_mw[:, period] - dispatch.renewable_mw
        renewables, taken_mw = slice(units, units + len(curtailed_mw)), np.zeros(len(case.system.scheduled))
        for n in self._minutes[:, period].argsort(kind="stable").tolist():
            room_mw = self._idle_mw[n][:, period].copy()
            running_mw = np.minimum(headroom_mw, self._ramped_mw[n][:units, period])
            room_mw[:units] = np.where(dispatch.on, running_mw, room_mw[:units])
            room_mw[renewables] = np.minimum(room_mw[renewables], curtailed_mw)
            room_mw = np.maximum(room_mw * self._members[n] - taken_mw, 0)
            held_mw = min(room_mw.sum(), self._required_mw[n, period])
            taken_mw += room_mw * held_mw / (room_mw.sum() or 1.0)
            short_mw += self._required_mw[n, period] - held_mw
        return short_mw
