"""Global constraints and the generators' own limits on energy, as group limits."""

import math
from typing import Any

import numpy as np

from riskuc.formats.core.faults import gathered, shown, validated
from riskuc.formats.external.pypsa.component import Component
from riskuc.formats.external.pypsa.generators import Supplier
from riskuc.formats.external.pypsa.reading import Reading
from riskuc.system.base import Floats
from riskuc.system.group_limit import GroupLimit

_OF_EXPANSION = (
    "tech_capacity_expansion_limit",
    "transmission_volume_expansion_limit",
    "transmission_expansion_cost_limit",
)
_BOUNDS = {
    "<=": ("max",),
    "<": ("max",),
    ">=": ("min",),
    ">": ("min",),
    "==": ("min", "max"),
    "=": ("min", "max"),
}


def _per_carrier(reading: Reading, attribute: str) -> dict[str, float]:
    values = {carrier.name: carrier.number(attribute) for carrier in reading.tables["carriers"]}
    return {name: value for name, value in values.items() if value and not math.isnan(value)}


def _emitted(reading: Reading) -> str | None:
    """The carriers' attribute that the units' emissions stand for, where a constraint counts any."""
    primary = [c for c in reading.tables["global_constraints"] if c.text("type") == "primary_energy"]
    attributes = [constraint.text("carrier_attribute") for constraint in primary]
    return "co2_emissions" if "co2_emissions" in attributes else next(iter(attributes), None)


def _rate(generator: Component, per_mwh_of_fuel: float) -> Floats:
    """For each MWh that it gives to its bus."""
    efficiency = generator.series("efficiency")
    if (efficiency <= 0).any():
        raise generator.fault("efficiency", f"found {efficiency.min():g}, expected above 0")
    return per_mwh_of_fuel / efficiency / (generator.number("sign") or 1)


def emission_rates(reading: Reading) -> dict[str, Floats]:
    """By the label of each generator that emits."""
    attribute = _emitted(reading)
    per_carrier, rates = _per_carrier(reading, attribute or "co2_emissions"), {}
    for generator in reading.tables["generators"]:
        with gathered(reading.faults):
            if per_mwh := per_carrier.get(generator.text("carrier")):
                rate = _rate(generator, per_mwh)
                if rate.min() > 0:
                    rates[generator.label] = rate
    return rates


def add_budgets(reading: Reading, suppliers: list[Supplier]) -> None:
    for supplier in suppliers:
        with gathered(reading.faults):
            generator = supplier.generator
            bounds = {end: generator.number(f"e_sum_{end}") for end in ("min", "max")}
            if any(map(math.isfinite, bounds.values())):
                name = f"{generator.name} e_sum"
                _add(reading, generator, name, [supplier], "energy_mwh", bounds, generator.number("sign"))
    for constraint in reading.tables["global_constraints"]:
        with gathered(reading.faults):
            _add_constraint(reading, constraint, suppliers)


def _add_constraint(reading: Reading, constraint: Component, suppliers: list[Supplier]) -> None:
    kind, attribute, sense = map(constraint.text, ("type", "carrier_attribute", "sense"))
    year = constraint.number("investment_period")
    if kind in _OF_EXPANSION or not (math.isnan(year) or year == reading.clock.investment_period):
        reading.tell(
            "these limit new capacity or another investment period, and are not used", constraint.name
        )
        return
    if kind not in ("primary_energy", "operational_limit"):
        reading.refuse(f"a global constraint of the type {shown(kind)}", constraint)
        return
    if sense not in _BOUNDS:
        raise constraint.fault("sense", f"found {shown(sense)}, expected <=, >= or ==")
    weights = _per_carrier(reading, attribute) if kind == "primary_energy" else {attribute: 1.0}
    members = [supplier for supplier in suppliers if supplier.generator.text("carrier") in weights]
    for table, cyclic in (("storage_units", "cyclic_state_of_charge"), ("stores", "e_cyclic")):
        if any(
            store.text("carrier") in weights and not store.flag(cyclic) for store in reading.tables[table]
        ):
            reading.refuse("a global constraint on what storage is drawn down by", constraint)
            return
    if not members:
        reading.tell("these global constraints count no generator, and are not used", constraint.name)
        return
    bounds = dict.fromkeys(_BOUNDS[sense], constraint.number("constant"))
    generators = [supplier.generator for supplier in members]
    if kind == "primary_energy":
        rates = np.array([_rate(generator, weights[generator.text("carrier")]) for generator in generators])
    else:
        rates = np.array([1 / generator.number("sign") for generator in generators])
    curved = kind == "primary_energy" and any(g.curve("efficiency") is not None for g in generators)
    if curved or rates.min() < 0:
        reading.refuse("a global constraint on negative emissions or a piecewise efficiency", constraint)
    elif kind == "primary_energy" and attribute == _emitted(reading):
        _add(reading, constraint, constraint.name, members, "emissions_t", bounds, 1.0)
    elif not np.ptp(rates):
        _add(reading, constraint, constraint.name, members, "energy_mwh", bounds, 1 / float(rates.min()))
    else:
        reading.refuse("a further global constraint that weighs its generators unequally", constraint)


def _add(
    reading: Reading,
    source: Component,
    name: str,
    members: list[Supplier],
    quantity: str,
    bounds: dict[str, float],
    factor: float,
) -> None:
    """`factor` turns PyPSA's quantity into ours."""
    scale = reading.clock.even_scale("generators")
    if scale is None:
        reading.refuse("a budget over snapshots of unequal weightings", source)
    elif factor < 0 or any(member.consumes for member in members):
        reading.refuse("a budget on negative output", source)
    else:
        binding = {
            end: value for end, value in bounds.items() if (value > 0 if end == "min" else value < math.inf)
        }
        values: dict[str, Any] = {
            "name": name[:200],
            "quantity": quantity,
            "members": [member.name for member in members],
        }
        if binding:
            values |= {end: value * factor / scale for end, value in binding.items()}
            reading.records[GroupLimit].append(validated(GroupLimit, values, source.place))
