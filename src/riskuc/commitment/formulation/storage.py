"""Storage: power and energy limits, losses, the end state, and never charging and discharging at once."""

from dataclasses import dataclass
from typing import Any

from riskuc.commitment.formulation.variables import Builder, Series
from riskuc.system.storage import Storage


@dataclass(frozen=True)
class StorageVariables:
    charge: Series
    discharge: Series
    charging: Series
    # What the charge at the start of the period can give throughout the lead time.
    sustained: Series

    def net_mw(self, t: int) -> Any:
        return self.discharge[t] - self.charge[t]


def add_storage(build: Builder, store: Storage, lead_time_h: float) -> StorageVariables:
    charge = build.hourly("charge_mw", 0, store.charge_limit_mw)
    discharge = build.hourly("discharge_mw", 0, store.power_mw)
    sustained = build.hourly("sustained_mw", 0, store.power_mw)
    charging = build.hourly_binary("charging")
    level = build.hourly("level_mwh", 0, store.energy_mwh)
    level[-1].lb = store.least_final_mwh
    before = [store.initial_mwh, *level]
    for t in build.periods:
        stored_mwh, drawn_mwh = store.charge_efficiency * charge[t], discharge[t] / store.discharge_efficiency
        build.require(
            "storage",
            [
                level[t] == before[t] + stored_mwh - drawn_mwh,
                charge[t] <= store.charge_limit_mw * charging[t],
                discharge[t] <= store.power_mw * (1 - charging[t]),
                sustained[t] * lead_time_h <= store.discharge_efficiency * before[t],
            ],
        )
    return StorageVariables(charge, discharge, charging, sustained)
