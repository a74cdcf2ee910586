"""Reserve products. A MW of room serves one product, and the products of τ minutes or fewer share ramp × τ."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from riskuc.commitment.formulation.resources import Resources
from riskuc.commitment.formulation.standing_by import StandingBy
from riskuc.commitment.formulation.variables import Builder, Series
from riskuc.risk.room import held_h, idle_ramped_mw, ramped_mw
from riskuc.system.case import Case
from riskuc.system.members import members_of


@dataclass(frozen=True)
class _Offer:
    """What one resource has for one direction: each of `rooms` limits all its products together."""

    row: int
    direction: str
    # 1 where it is there to respond.
    there: list[Any]
    rooms: list[list[Any]]
    idle: bool = False


class Reserves:
    def __init__(self, build: Builder, case: Case, resources: Resources, standing_by: StandingBy) -> None:
        self._build, self._case, self._resources, self._standing_by = build, case, resources, standing_by
        products, self._names = case.system.reserves, [each.name for each in case.system.scheduled]
        self._members = [members_of(product, case.system.scheduled) for product in products]
        self._minutes = minutes = case.of("reserves", "time_min")
        self._within_mw = [
            ramped_mw(case, p.direction, each) for p, each in zip(products, minutes, strict=True)
        ]
        self._idle_within_mw = [idle_ramped_mw(case, each) for each in minutes]
        # (product, row in `System.scheduled`, variables)
        self.awards: list[tuple[int, int, Series]] = []
        # What products take of the units' `ready_mw`.
        self.from_ready_mw: list[Any] = [0] * case.periods
        for offer in self._offers():
            self._add_awards(offer)
        # Variables with equal bounds, whose reduced costs give the prices.
        self.requirement = [self._add_requirement(number) for number in range(len(products))]

    def _offers(self) -> Iterator[_Offer]:
        case, resources, periods, by = self._case, self._resources, self._build.periods, self._standing_by
        always = [1] * case.periods

        def allowed(row: int, more_mw: list[Any]) -> list[list[Any]]:
            return [[by.allowance[row][t] + more_mw[t] for t in periods]] if row in by.allowance else []

        for row, g in enumerate(resources.units):
            if case.system.reserves or g.ready is not g.above:
                rooms = [[g.span_mw[t] * g.on[t] - g.ready[t] for t in periods]]
                yield _Offer(
                    row, "up", g.on, rooms + allowed(row, [g.above[t] - g.ready[t] for t in periods])
                )
                yield _Offer(row, "down", g.on, [g.above])
            if row in by.can_start:
                rooms = [by.idle_allowance[row]] if row in by.idle_allowance else []
                yield _Offer(row, "up", by.can_start[row], rooms, idle=True)
        for index, used in enumerate(resources.renewables if case.system.reserves else ()):
            row = len(resources.units) + index
            low_mw, high_mw = case.renewable_min_mw[index].tolist(), case.renewable_max_mw[index].tolist()
            rooms = [[high_mw[t] - used[t] for t in periods], *allowed(row, [0] * case.periods)]
            yield _Offer(row, "up", always, rooms)
            yield _Offer(row, "down", always, [[used[t] - low_mw[t] for t in periods]])
        for index, store in enumerate(resources.stores if case.system.reserves else ()):
            row, hours = len(resources.units) + len(resources.renewables) + index, held_h(case)
            states = case.as_of("storage")[index]
            now = list(enumerate(states * (case.periods // len(states))))
            net = [store.discharge[t] - store.charge[t] for t in periods]
            stored = [(store.level[t] - s.min_mwh) * s.discharge_efficiency / hours for t, s in now]
            space = [(s.energy_mwh - store.level[t]) / s.charge_efficiency / hours for t, s in now]
            yield _Offer(
                row,
                "up",
                always,
                [[s.power_mw - net[t] for t, s in now], stored, *allowed(row, store.charge)],
            )
            rooms = [[s.charge_limit_mw + net[t] for t, s in now]]
            yield _Offer(
                row, "down", always, rooms if case.system.storage[index].inflow_mw else [*rooms, space]
            )

    def _add_awards(self, offer: _Offer) -> None:
        build, row, products = self._build, offer.row, self._case.system.reserves
        name, prefix = self._names[row], "idle_" * offer.idle
        held = {
            number: build.variables(
                f"{prefix}reserve_mw", dict.fromkeys(build.periods, (0, None)), name, p.name
            )
            for number, p in enumerate(products)
            if p.direction == offer.direction
            and self._members[number][row]
            and not (offer.idle and (p.spinning or p.shares_ramp))
        }
        self.awards += [(number, row, series) for number, series in held.items()]
        is_unit = row < len(self._resources.units)
        if ramped := [held.pop(number) for number in list(held) if products[number].shares_ramp and is_unit]:
            g, taken = self._resources.units[row], [sum(each) for each in zip(*ramped, strict=True)]
            build.require(
                "reserve_in_ramp", {t: taken[t] + g.above[t] <= g.ready[t] for t in build.periods}, name
            )
            self.from_ready_mw = [a + b for a, b in zip(self.from_ready_mw, taken, strict=True)]
        # A unit's second room also holds its `ready_mw` within the allowance.
        for number, room in enumerate(offer.rooms, start=1):
            if held or (is_unit and number > 1):
                rows = {
                    t: build.model.zero + sum(each[t] for each in held.values()) <= room[t]
                    for t in build.periods
                }
                build.require(f"{prefix}reserve_room", rows, name, offer.direction, number)
        for number in held:
            most_mw = (self._idle_within_mw if offer.idle else self._within_mw)[number][row].tolist()
            quicker = self._minutes <= self._minutes[number]
            rows = {
                t: sum(each[t] for other, each in held.items() if quicker[other, t]) <= mw * offer.there[t]
                for t, mw in enumerate(most_mw)
                if mw < np.inf
            }
            build.require(f"{prefix}reserve_in_time", rows, name, products[number].name)

    def _add_requirement(self, number: int) -> Series:
        build, case, product = self._build, self._case, self._case.system.reserves[number]
        bounds = {t: (mw, mw) for t, mw in enumerate(case.of("reserves", "requirement_mw")[number].tolist())}
        required = build.variables("reserve_requirement_mw", bounds, product.name)
        parts = [series for of, _, series in self.awards if of == number]
        if product.shortfall_price is not None or case.elastic:
            short = build.variables(
                "reserve_shortfall_mw", dict.fromkeys(build.periods, (0, None)), product.name
            )
            prices = case.of("reserves", "shortfall_price", 0.0)[number].tolist()
            build.cost_terms += [build.step_h * price * mw for price, mw in zip(prices, short, strict=True)]
            parts.append(short)
        rows = {t: sum(part[t] for part in parts) == required[t] for t in build.periods}
        build.require("reserve_balance", rows, product.name)
        return required
