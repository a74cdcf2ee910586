"""Generators as units, renewables and bids."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from riskuc.formats.core.faults import gathered, validated
from riskuc.formats.external.pypsa.commitment import commitment_values
from riskuc.formats.external.pypsa.component import Component
from riskuc.formats.external.pypsa.reading import Reading, capacity, share_of
from riskuc.formats.external.pypsa.technology import needs_a_unit, renewable_kind, seems_no_unit, sheds_load
from riskuc.system.base import MAX_MW, TIE_MW, Floats
from riskuc.system.bid import Bid
from riskuc.system.group_limit import GroupLimit
from riskuc.system.renewable import Renewable
from riskuc.system.unit import Unit


@dataclass(frozen=True)
class Supplier:
    """A generator as a limit on several of them sees it."""

    generator: Component
    name: str
    consumes: bool


def add_generators(
    reading: Reading, most_mw: float, rates: dict[str, Floats]
) -> tuple[list[Supplier], dict[str, Floats]]:
    """The suppliers, and by bus what generators must consume.

    `most_mw` stands for an unbounded capacity, and `rates` are the t/MWh of the generators that emit.
    """
    suppliers: list[Supplier] = []
    loads_mw: dict[str, Floats] = {}
    ranges = []
    for generator in reading.tables["generators"]:
        with gathered(reading.faults):
            ranges.append((generator, *_range_mw(reading, generator, most_mw)))
    for generator, low_mw, high_mw in ranges:
        with gathered(reading.faults):
            consumes = bool((low_mw < 0).any())
            name = ""
            if not consumes or (high_mw > 0).any():
                limits_mw = np.maximum(low_mw, 0), np.maximum(high_mw, 0)
                name = _add_producer(reading, generator, *limits_mw, rates.get(generator.label))
            if consumes:
                bus = generator.text("bus")
                loads_mw[bus] = loads_mw.get(bus, 0) + _add_consumer(
                    reading, generator, low_mw, high_mw, name
                )
            suppliers.append(Supplier(generator, name, consumes))
    return suppliers, loads_mw


def _range_mw(reading: Reading, generator: Component, most_mw: float) -> tuple[Floats, Floats]:
    """The least and the most that it puts into its bus while it is on."""
    nominal, sign = capacity(generator, "p_nom"), generator.number("sign")
    if not sign:
        raise generator.fault("sign", "found 0, expected 1 or -1")
    if generator.flag("maintainable"):
        reading.refuse("the choice of when to maintain, maintainable", generator)
    low, high = (share_of(nominal, generator.series(name)) for name in ("p_min_pu", "p_max_pu"))
    if (points := generator.curve("marginal_cost")) is not None:
        low, high = np.maximum(low, nominal * points[0, 0]), np.minimum(high, nominal * points[-1, 0])
    fixed = generator.series("p_set")
    beyond = (fixed < low - TIE_MW) | (fixed > high + TIE_MW)
    if generator.flag("committable"):
        # Limits that cross hold it off.
        low, high = np.where(np.isnan(fixed), low, np.fmax(low, fixed)), np.fmin(high, fixed)
        beyond &= fixed != 0
    elif (crossed := low > high + TIE_MW).any():
        raise generator.fault("p_min_pu", f"it is above p_max_pu in {_period(generator, crossed)}")
    else:
        low, high = (np.where(np.isnan(fixed), limit, fixed) for limit in (np.minimum(low, high), high))
    if beyond.any():
        raise generator.fault("p_set", f"it is outside p_min_pu and p_max_pu in {_period(generator, beyond)}")
    low, high = (sign * low, sign * high) if sign > 0 else (sign * high, sign * low)
    if high.max() > MAX_MW or low.min() < -MAX_MW:
        reading.tell(f"these have no practical limit, and get one of {most_mw:g} MW", generator.name)
        low, high = np.where(low < -MAX_MW, -most_mw, low), np.where(high > MAX_MW, most_mw, high)
    return low + 0.0, high + 0.0


def _period(generator: Component, flagged: Any) -> str:
    return f"snapshot {generator.clock.rows[flagged.argmax()] + 1}"


def _price(generator: Component) -> Floats:
    return generator.series("marginal_cost") / generator.number("sign") * generator.clock.scales["objective"]


def _add_producer(
    reading: Reading, generator: Component, low_mw: Floats, high_mw: Floats, emitted: Floats | None
) -> str:
    values: dict[str, Any] = {"bus": generator.text("bus"), "cost_linear": _price(generator)}
    if emitted is None and (kind := renewable_kind(generator)):
        what = "load shedding is a renewable here, so that it is no reserve"
        reading.tell(what if sheds_load(generator) else "these are renewables", generator.name)
        values |= {"kind": kind, "max_mw": high_mw, "min_mw": low_mw if low_mw.any() else None}
        return reading.add(Renewable, generator, values)
    if seems_no_unit(generator):
        reading.tell("these have to be units, so what they hold back counts as firm reserve", generator.name)
    scale, sign = generator.clock.scales["objective"], generator.number("sign")
    values["cost_quadratic"] = generator.series("marginal_cost_quadratic") / sign**2 * scale
    if generator.flag("committable"):
        values["cost_fixed"] = generator.series("stand_by_cost") * scale
    values |= commitment_values(reading, generator, low_mw, high_mw)
    if (points := generator.curve("marginal_cost")) is not None:
        values |= _curve_values(reading, generator, points, values)
    caps_mw = values.pop("caps_mw")
    name = reading.add(Unit, generator, values | {"emissions_t_per_mwh": emitted})
    for period, mw in caps_mw.items():
        limit = {
            "name": f"{name[:170]} p_max_pu {period + 1}",
            "members": [name],
            "quantity": "output_mw",
            "max": mw,
        }
        limit |= generator.clock.stretch(period)
        reading.records[GroupLimit].append(validated(GroupLimit, limit, generator.place))
    return name


def _curve_values(
    reading: Reading, generator: Component, points: Floats, values: dict[str, Any]
) -> dict[str, Any]:
    """Each breakpoint has the marginal cost of the stretch that ends there."""
    scale, fixed = generator.clock.even_scale("objective"), values.get("cost_fixed", np.zeros(1))
    if scale is None or np.ptp(fixed) or values["cost_quadratic"].any() or generator.number("sign") != 1:
        reading.refuse(
            "a piecewise marginal_cost beside a sign, a quadratic cost or one that varies", generator
        )
        return {}
    output_mw = capacity(generator, "p_nom") * points[:, 0]
    cost = fixed[0] + scale * np.concatenate([[0], np.cumsum(np.diff(output_mw) * points[1:, 1])])
    curve = list(zip(output_mw.tolist(), cost.tolist(), strict=True))
    return {"cost_curve": curve, "cost_fixed": None, "cost_linear": None}


def _add_consumer(
    reading: Reading, generator: Component, low_mw: Floats, high_mw: Floats, producer: str
) -> Floats:
    """A bid for what it may consume. Returns what it must."""
    if needs_a_unit(generator):
        reading.refuse("commitment, ramps or a cost that is not linear on negative output", generator)
    forced_mw, price = np.maximum(-high_mw, 0), _price(generator)
    if (forced_mw * price).any():
        reading.refuse("the marginal_cost of negative output that cannot be avoided", generator)
    if (free_mw := np.maximum(-low_mw, 0) - forced_mw).any():
        name = f"{generator.name} (bid)" if producer else generator.name
        values = {"name": name, "bus": generator.text("bus"), "max_mw": free_mw, "price_per_mwh": price}
        reading.tell(
            "negative output is a bid", reading.add(Bid, generator, values, own_columns=not producer)
        )
    return forced_mw
