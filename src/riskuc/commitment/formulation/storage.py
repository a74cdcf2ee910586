"""Storage: power and energy limits, losses, the end state, and never charging and discharging at once."""

from pyomo.core import Binary

from riskuc.commitment.formulation.variables import Builder
from riskuc.risk.supply import sustained_mw_per_mwh
from riskuc.system.case import Case


class StorageVariables:
    def __init__(self, build: Builder, case: Case, index: int) -> None:
        store, periods, step_h = case.system.storage[index], build.periods, build.step_h

        def limit(name: str) -> list[float]:
            return list(case.of_stores(name)[index].tolist())

        charge_mw, power_mw, energy_mwh = map(limit, ("charge_limit_mw", "power_mw", "energy_mwh"))
        stored, delivered = limit("charge_efficiency"), limit("discharge_efficiency")
        per_mwh = sustained_mw_per_mwh(case)[index].tolist()
        self.charge = charge = build.up_to("charge_mw", charge_mw, store.name)
        self.discharge = discharge = build.up_to("discharge_mw", power_mw, store.name)
        self.sustained = sustained = build.up_to("sustained_mw", power_mw, store.name)
        self.charging = charging = build.variables(
            "charging", dict.fromkeys(periods, (0, 1)), store.name, domain=Binary
        )
        level = build.up_to("level_mwh", energy_mwh, store.name)
        level[-1].lb = store.least_final_mwh
        before = [store.initial_mwh, *level]
        gain_mwh = [step_h * (stored[t] * charge[t] - discharge[t] / delivered[t]) for t in periods]
        for name, constraints in {
            "storage_level": {t: level[t] == before[t] + gain_mwh[t] for t in periods},
            "charge_limit": {t: charge[t] <= charge_mw[t] * charging[t] for t in periods},
            "discharge_limit": {t: discharge[t] <= power_mw[t] * (1 - charging[t]) for t in periods},
            "sustained_by_charge": {t: sustained[t] <= per_mwh[t] * before[t] for t in periods},
        }.items():
            build.require(name, constraints, store.name)
