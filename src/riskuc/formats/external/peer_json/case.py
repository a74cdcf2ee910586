"""A peer's case while it is read: its periods, the records so far, and what there is to tell."""

from collections import defaultdict
from typing import Any

import numpy as np

from riskuc.errors import InputError, some_names
from riskuc.formats.core.faults import raise_faults, validated
from riskuc.formats.core.limits import MAX_CELLS
from riskuc.formats.core.notices import notify
from riskuc.formats.external.unsupported import Unsupported
from riskuc.system.base import MAX_HOURS, MAX_PERIODS, Floats
from riskuc.system.system import System
from riskuc.system.time import STEPS_MIN, Timing


class PeerCase:
    def __init__(self, tool: str, place: str, skip_unsupported: bool) -> None:
        self.tool, self.place = tool, place
        self.unsupported = Unsupported(place, skip_unsupported)
        self.faults: list[str] = []
        self.periods, self.time = 1, Timing()
        # By table of the system.
        self.records: dict[str, list[Any]] = defaultdict(list)
        # By bus.
        self.load_mw: dict[str, Floats] = {}
        self._names: set[str] = set()
        self._remarks: dict[str, dict[str, None]] = defaultdict(dict)
        self._cells = 0

    @property
    def step_h(self) -> float:
        return self.time.step_h

    def set_periods(self, periods: float, step_min: float, place: str) -> None:
        if step_min not in STEPS_MIN:
            raise InputError(f"{place}: a step of {step_min:g} minutes does not divide an hour")
        if periods > MAX_PERIODS or periods * step_min > 60 * MAX_HOURS:
            raise InputError(
                f"{place}: longer than the limit of {MAX_HOURS:,} hours or {MAX_PERIODS:,} periods"
            )
        if periods < 1 or abs(periods - round(periods)) > 1e-6:
            raise InputError(f"{place}: found {periods:g} steps, expected a whole number from 1")
        self.periods, self.time = round(periods), Timing(step_min=int(step_min))

    def count_series(self, count: int = 1) -> None:
        """A short file can state constants for a long horizon."""
        self._cells += count * self.periods
        if self._cells > 10 * MAX_CELLS:
            raise InputError(
                f"{self.place}: its series have more values than the limit of {10 * MAX_CELLS:,}"
            )

    def remark(self, text: str, name: str = "") -> None:
        """One notice for each text, which ends with the names that it holds for."""
        self._remarks[text] |= {name if name.isprintable() else repr(name): None} if name else {}

    def own_name(self, name: str, kind: str) -> str:
        """Each kind of resource has its own names there, and all share them here."""
        if name in self._names:
            name = f"{name} ({kind})"
            self.remark("resources of two kinds share a name, so these are renamed", name)
        self._names.add(name)
        return name

    def system(self) -> System:
        raise_faults(self.faults)
        self.unsupported.settle()
        if not self.records["units"]:
            raise InputError(f"{self.place}: it has no thermal generator in service, so nothing is to commit")
        if self.step_h < 1 and any(reserve.shares_ramp for reserve in self.records["reserves"]):
            # There, spinning reserve has one step in which to come.
            window_h = (self.step_h,) * self.periods
            self.records["units"] = [
                unit.updated(reserve_window_h=window_h) for unit in self.records["units"]
            ]
        drawn_mw = {bus: np.maximum(mw, 0) for bus, mw in self.load_mw.items()}
        buses = [{"name": b, "load_mw": mw.tolist(), "peak_load_mw": mw.max()} for b, mw in drawn_mw.items()]
        for bus, mw in self.load_mw.items():
            if mw.min() < 0:
                self.remark("negative loads are taken as fixed injections, at bus", bus)
                name, fed_mw = self.own_name(f"injection {bus}", "load"), np.maximum(-mw, 0).tolist()
                self.records["renewables"].append(
                    {"name": name, "bus": bus, "max_mw": fed_mw, "min_mw": fed_mw}
                )
        load_mw = np.sum(list(drawn_mw.values()), axis=0).round(9).tolist()
        system = validated(
            System, dict(self.records, buses=buses, load_mw=load_mw, time=self.time), self.place
        )
        for text, names in self._remarks.items():
            notify(f"{self.tool}: {text}{': ' * bool(names)}{some_names(list(names))}.")
        return system
