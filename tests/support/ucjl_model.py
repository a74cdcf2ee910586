"""The default formulation of UnitCommitment.jl on one bus, written plainly from its JSON, with no load shed."""

from itertools import pairwise

from pyomo import core as pyo

from tests.support.peer_cases import least_cost


def at(value, t):
    return value[t] if isinstance(value, list) else value


class PlainModel:
    def __init__(self, document):
        step_min = document["Parameters"]["Time step (min)"]
        self.per_hour, self.steps = (
            60 // step_min,
            range(document["Parameters"]["Time horizon (min)"] // step_min),
        )
        self.model = model = pyo.ConcreteModel()
        model.real, model.binary = pyo.VarList(domain=pyo.NonNegativeReals), pyo.VarList(domain=pyo.Binary)
        model.rows = pyo.ConstraintList()
        self.require, self.cost, self.net = model.rows.add, 0, [0 for _ in self.steps]
        self.held = {name: [0 for _ in self.steps] for name in document.get("Reserves", {})}
        for unit in document["Generators"].values():
            (self.add_thermal if unit["Type"] == "Thermal" else self.add_profiled)(unit)
        for store in document.get("Storage units", {}).values():
            self.add_store(store)
        for t in self.steps:
            for bid in document.get("Price-sensitive loads", {}).values():
                self.net[t] -= self.priced(-at(bid["Revenue ($/MW)"], t), at(bid["Demand (MW)"], t))
            for name, reserve in document.get("Reserves", {}).items():
                penalty = reserve.get("Shortfall penalty ($/MW)", -1)
                short = self.priced(penalty, 0 if penalty < 0 else None)
                self.require(self.held[name][t] + short >= at(reserve["Amount (MW)"], t))
            self.require(self.net[t] == sum(at(bus["Load (MW)"], t) for bus in document["Buses"].values()))

    def least_cost(self):
        self.model.cost = pyo.Objective(expr=self.cost)
        return least_cost(self.model)

    def priced(self, price, most=None, least=0):
        variable = self.model.real.add()
        variable.bounds = least, most
        self.cost += price * variable
        return variable

    def add_profiled(self, unit):
        for t in self.steps:
            keys = "Cost ($/MW)", "Maximum power (MW)", "Minimum power (MW)"
            self.net[t] += self.priced(*(at(unit.get(key, 0), t) for key in keys))

    def add_store(self, store):
        level = store.get("Initial level (MWh)", 0)
        for t in self.steps:
            now = {key: at(value, t) for key, value in store.items()}
            charge = self.priced(now["Charge cost ($/MW)"], now["Maximum charge rate (MW)"])
            discharge = self.priced(now["Discharge cost ($/MW)"], now["Maximum discharge rate (MW)"])
            charging = self.model.binary.add()
            self.require(charge <= charge.ub * charging)
            self.require(discharge <= discharge.ub * (1 - charging))
            gain = charge * now["Charge efficiency"] - discharge / now["Discharge efficiency"]
            before, level = level, self.priced(0, now["Maximum level (MWh)"], now["Minimum level (MWh)"])
            self.require(level == (1 - now["Loss factor"]) * before + gain / self.per_hour)
            self.net[t] += discharge - charge
        self.require(
            (store["Last period minimum level (MWh)"], level, store["Last period maximum level (MWh)"])
        )

    def add_thermal(self, unit):
        on, was_on = self.add_status(unit), unit["Initial status (h)"] > 0
        limit = {
            key: unit.get(f"{key} limit (MW)", 1e3) for key in ("Ramp up", "Ramp down", "Startup", "Shutdown")
        }
        output = unit["Initial power (MW)"]
        above = output - unit["Production cost curve (MW)"][0] * was_on
        for t in self.steps:
            mw, cost = ([at(v, t) for v in unit[f"Production cost curve ({key})"]] for key in ("MW", "$"))
            self.require(output <= limit["Shutdown"] + 1e3 * (1 - on[t - 1] + on[t]))
            pieces = pairwise(zip(mw, cost, strict=True))
            before = above
            above = self.priced(0, 0) + sum(
                self.priced((c2 - c1) / (p2 - p1), p2 - p1) for (p1, c1), (p2, c2) in pieces if p2 > p1
            )
            output, reserve = mw[0] * on[t] + above, 0
            for name in unit.get("Reserve eligibility", []):
                self.held[name][t] += (share := self.priced(0))
                reserve += share
            self.require(output + reserve <= mw[-1] * on[t])
            self.require(output + reserve <= limit["Startup"] + 1e3 * on[t - 1])
            if t or was_on:
                self.require(above + reserve - before <= limit["Ramp up"])
                self.require(before - above <= limit["Ramp down"])
            self.cost += cost[0] * on[t]
            self.net[t] += output

    def add_status(self, unit):
        """By step, also before the first, whether the unit is on."""
        since = round(unit["Initial status (h)"] * self.per_hour)
        on = {t: int((t >= -abs(since)) == (since > 0)) for t in range(-100, 0)}
        up, down = (round(unit.get(f"Minimum {way}time (h)", 1) * self.per_hour) for way in ("up", "down"))
        for t in self.steps:
            on[t] = self.model.binary.add()
            if (status := at(unit.get("Commitment status"), t)) is not None:
                self.require(on[t] == int(status))
            self.require(on[t] >= int(at(unit.get("Must run?", False), t)))
            for first in range(t - up + 1, t):
                self.require(on[t] >= on[first] - on[first - 1])
            for first in range(t - down + 1, t):
                self.require(1 - on[t] >= on[first - 1] - on[first])
            paid = self.priced(1)
            for hours, cost in zip(
                unit.get("Startup delays (h)", [1]), unit.get("Startup costs ($)", [0]), strict=True
            ):
                recent = range(t - round(hours * self.per_hour), t)
                self.require(paid >= cost * (on[t] - sum(on[earlier] for earlier in recent)))
        return on
