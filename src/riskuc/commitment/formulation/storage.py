"""Storage: power and energy limits, inflow and losses, the end state, and never charging and discharging at once."""

from pyomo.core import Binary

from riskuc.commitment.formulation.variables import Builder
from riskuc.risk.supply import sustained_terms
from riskuc.system.case import Case


class StorageVariables:
    def __init__(self, build: Builder, case: Case, index: int) -> None:
        store, periods, step_h = case.system.storage[index], build.periods, build.step_h

        def limit(name: str) -> list[float]:
            return list(case.of_stores(name)[index].tolist())

        charge_mw, power_mw, energy_mwh = map(limit, ("charge_limit_mw", "power_mw", "energy_mwh"))
        stored, delivered = limit("charge_efficiency"), limit("discharge_efficiency")
        per_mwh, fixed_mw = (table[index].tolist() for table in sustained_terms(case))
        self.charge = charge = build.up_to("charge_mw", charge_mw, store.name)
        self.discharge = discharge = build.up_to("discharge_mw", power_mw, store.name)
        self.sustained = sustained = build.up_to("sustained_mw", power_mw, store.name)
        self.charging = charging = build.variables(
            "charging", dict.fromkeys(periods, (0, 1)), store.name, domain=Binary
        )
        least_mwh = limit("min_mwh")
        least_mwh[-1] = max(least_mwh[-1], store.least_final_mwh)
        bounds_mwh = dict(enumerate(zip(least_mwh, energy_mwh, strict=True)))
        self.level = level = build.variables("level_mwh", bounds_mwh, store.name)
        before = [store.initial_mwh, *level]
        gain_mwh = [step_h * (stored[t] * charge[t] - discharge[t] / delivered[t]) for t in periods]
        if store.inflow_mw:
            spill = build.variables("spill_mwh", dict.fromkeys(periods, (0, None)), store.name)
            gain_mwh = [gain_mwh[t] + step_h * mw - spill[t] for t, mw in enumerate(limit("inflow_mw"))]
        kept = [(1 - loss) ** step_h for loss in limit("loss_per_h")]
        for name, flow in (("charge_cost", charge), ("discharge_cost", discharge)):
            build.cost_terms += [
                step_h * cost * mw for cost, mw in zip(limit(name), flow, strict=True) if cost
            ]
        for name, constraints in {
            "storage_level": {t: level[t] == kept[t] * before[t] + gain_mwh[t] for t in periods},
            "charge_limit": {t: charge[t] <= charge_mw[t] * charging[t] for t in periods},
            "discharge_limit": {t: discharge[t] <= power_mw[t] * (1 - charging[t]) for t in periods},
            "sustained_by_charge": {t: sustained[t] <= per_mwh[t] * before[t] + fixed_mw[t] for t in periods},
        }.items():
            build.require(name, constraints, store.name)
