"""Storage units and stores."""

from typing import Any

import numpy as np

from riskuc.formats.core.faults import gathered
from riskuc.formats.external.pypsa.component import Component
from riskuc.formats.external.pypsa.reading import Reading, capacity, share_of
from riskuc.system.base import MAX_MW, TIE_MW, Floats
from riskuc.system.storage import Storage

_NOT_EXPRESSED = (
    "p_set",
    "p_dispatch_set",
    "p_store_set",
    "marginal_cost_quadratic",
    "marginal_cost_storage",
)


def add_storage(reading: Reading) -> None:
    for table, values_of in (("storage_units", _storage_unit), ("stores", _store)):
        for store in reading.tables[table]:
            with gathered(reading.faults):
                for name in filter(store.is_set, _NOT_EXPRESSED):
                    reading.refuse(f"{name} on storage", store)
                if store.number("sign") != 1:
                    reading.refuse("a sign on storage", store)
                if store.curve("marginal_cost") is not None:
                    reading.refuse("a piecewise marginal_cost on storage", store)
                reading.add(Storage, store, {"bus": store.text("bus")} | values_of(reading, store))
    for record in reading.records[Storage]:
        if _may_burn_energy(record):
            reading.tell(
                "unlike PyPSA's, these cannot waste energy by charging and discharging at once", record.name
            )
        if record.inflow_mw:
            reading.tell("unlike PyPSA's, these may spill more than flows in", record.name)


def _may_burn_energy(store: Storage) -> bool:
    return (
        bool(store.charge_limit_mw and store.power_mw)
        and store.charge_efficiency * store.discharge_efficiency < 1
    )


def _storage_unit(reading: Reading, store: Component) -> dict[str, Any]:
    nominal, inflow_mw = capacity(store, "p_nom"), store.series("inflow")
    if inflow_mw.any() and store.is_set("spill_cost"):
        reading.refuse("spill_cost", store)
    if (inflow_mw < 0).any():
        reading.refuse("a negative inflow", store)
    most_mwh = share_of(nominal, np.full(len(inflow_mw), store.number("max_hours", least=0)))
    names = ("state_of_charge_initial", "state_of_charge_set", "cyclic_state_of_charge")
    values = _levels(reading, store, np.zeros_like(most_mwh), most_mwh, *names)
    values |= {
        "power_mw": share_of(nominal, store.series("p_max_pu")),
        "charge_mw": share_of(nominal, -store.series("p_min_pu")) + 0.0,
        "charge_efficiency": store.series("efficiency_store"),
        "discharge_efficiency": store.series("efficiency_dispatch"),
        "inflow_mw": np.maximum(inflow_mw, 0),
        "discharge_cost": store.series("marginal_cost") * store.clock.scales["objective"],
    }
    if not values["charge_efficiency"].any():
        # That is how a reservoir is told from a pumped one.
        values |= {"charge_efficiency": 1.0, "charge_mw": np.zeros(1)}
    return values | {name: np.minimum(values[name], MAX_MW) for name in ("power_mw", "charge_mw")}


def _store(reading: Reading, store: Component) -> dict[str, Any]:
    """Its power has no limit, unless links give it one. Its cost is on what it gives, less what it takes."""
    low_mwh, high_mwh = (
        share_of(capacity(store, "e_nom"), store.series(name)) for name in ("e_min_pu", "e_max_pu")
    )
    if (low_mwh < 0).any():
        reading.refuse("a negative e_min_pu", store)
    values = _levels(reading, store, np.maximum(low_mwh, 0), high_mwh, "e_initial", "e_set", "e_cyclic")
    whole_mw = max(values["energy_mwh"].max(), values["initial_mwh"]) / store.clock.timing.step_h
    ports = {"power_mw": np.inf, "charge_mw": np.inf, "charge_efficiency": 1.0, "discharge_efficiency": 1.0}
    ports |= {"charge_cost": 0.0, "discharge_cost": 0.0} | store.stated.get("ports", {})
    price, scale = store.series("marginal_cost"), store.clock.scales["objective"]
    stored, delivered = ports["charge_efficiency"], ports["discharge_efficiency"]
    return (values | ports) | {
        "power_mw": np.minimum(ports["power_mw"], min(whole_mw, MAX_MW)),
        "charge_mw": np.minimum(ports["charge_mw"], np.minimum(whole_mw / stored, MAX_MW)),
        "charge_cost": (ports["charge_cost"] - price * stored) * scale,
        "discharge_cost": (ports["discharge_cost"] + price / delivered) * scale,
    }


def _levels(
    reading: Reading,
    store: Component,
    low_mwh: Floats,
    high_mwh: Floats,
    initial: str,
    fixed: str,
    cyclic: str,
) -> dict[str, Any]:
    """The last three name the attributes, which differ between the two tables."""
    clock = store.clock
    if (scale := clock.even_scale("stores")) is None:
        reading.refuse("storage over snapshots of unequal weightings", store)
        scale = float(clock.scales["stores"].mean())
    initial_mwh, fixed_mwh = store.number(initial, least=0), store.series(fixed)
    if ((fixed_mwh < low_mwh - TIE_MW) | (fixed_mwh > high_mwh + TIE_MW)).any():
        raise store.fault(fixed, "it lies outside what the store can hold")
    # A snapshot that is repeated has its level at its end.
    fixed_mwh = np.where(np.diff(clock.rows, append=-1) != 0, fixed_mwh, np.nan)
    low_mwh, high_mwh = (np.where(np.isnan(fixed_mwh), mwh, fixed_mwh) for mwh in (low_mwh, high_mwh))
    kept = (1 - store.series("standing_loss")).clip(0) ** scale
    final_mwh = 0.0
    if not store.flag(cyclic):
        # PyPSA takes no loss from the initial charge.
        kept[clock.rows == clock.rows[0]] = 1
    elif low_mwh[-1] == high_mwh[-1]:
        initial_mwh = float(high_mwh[-1])
    else:
        reading.refuse(f"a free initial charge, {cyclic}, but only a return to {initial}", store)
        final_mwh = initial_mwh = float(np.clip(initial_mwh, low_mwh[-1], high_mwh[[0, -1]].min()))
    if initial_mwh > high_mwh[0] + TIE_MW:
        reading.refuse("an initial charge above what the store may hold after the first snapshot", store)
    energy_mwh = np.minimum(high_mwh / scale, MAX_MW)
    return {
        "energy_mwh": energy_mwh,
        "min_mwh": low_mwh / scale,
        "initial_mwh": min(initial_mwh / scale, float(energy_mwh[0])),
        "final_mwh": final_mwh / scale,
        "loss_per_h": 1 - kept,
    }
