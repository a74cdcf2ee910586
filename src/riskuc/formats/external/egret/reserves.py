"""The reserve requirement, and the ancillary services of the system, its areas and its zones."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from riskuc.formats.external.egret.element import Element
from riskuc.formats.external.egret.offers import Thermal, holds_regulation, note_spinning_offers, start_times
from riskuc.system.base import MAX_COST, Floats
from riskuc.system.reserve import Reserve


class _Service(NamedTuple):
    direction: Literal["up", "down"]
    minutes: int
    price_key: str
    # The price of a shortfall where none is stated, as a share of that of unserved load.
    share: float


_SERVICES = {
    "regulation_up": _Service("up", 5, "regulation_penalty_price", 0.25),
    "regulation_down": _Service("down", 5, "regulation_penalty_price", 0.25),
    "spinning_reserve": _Service("up", 10, "spinning_reserve_penalty_price", 0.2),
    "non_spinning_reserve": _Service("up", 10, "non_spinning_reserve_penalty_price", 0.15),
    "supplemental_reserve": _Service("up", 30, "supplemental_reserve_penalty_price", 0.125),
    "flexible_ramp_up": _Service("up", 20, "flexible_ramp_penalty_price", 0.11),
    "flexible_ramp_down": _Service("down", 20, "flexible_ramp_penalty_price", 0.11),
}
REQUIREMENT_KEYS = tuple(f"{name}_requirement" for name in _SERVICES)
_OFF_LINE = ("non_spinning_reserve", "supplemental_reserve")
_MISMATCH_COST = 1e6
# By service, what each region asks for.
_Needs = Mapping[str, Sequence[tuple[Element, Floats]]]


def add_reserves(system: Element, regions: Sequence[Element], thermals: Sequence[Thermal]) -> None:
    """`regions` are the areas and zones. Units that offer reserve while off get their start times."""
    case, names = system.case, [thermal.fields["name"] for thermal in thermals]
    mismatch_cost = system.series("load_mismatch_cost", _MISMATCH_COST, least=0)
    case.remark(
        f"the load is met exactly here, where it allows a shortage or a surplus at {mismatch_cost.max():g} $/MWh; "
        "--best-effort gives a plan that falls short"
    )

    def price(key: str, share: float) -> Floats:
        return np.minimum(system.series(key, least=0) if system.has(key) else share * mismatch_cost, MAX_COST)

    system.pass_over("reserve_shortfall_cost", *(service.price_key for service in _SERVICES.values()))
    if (need_mw := system.series("reserve_requirement", 0.0, least=0)).any():
        fields = {"direction": "up", "time_min": case.time.step_min, "members": names, "shares_ramp": True}
        shortfall = price("reserve_shortfall_cost", 0.1)
        system.add(
            "reserves", Reserve, name="reserve", requirement_mw=need_mw, shortfall_price=shortfall, **fields
        )
        if case.records["bids"]:
            case.remark("it counts the price-responsive load that is served as reserve, which it is not here")
    needs = _needs(system, regions)
    _note_differences(system, needs)
    note_spinning_offers(thermals, needs.keys())
    start_times(thermals, {_SERVICES[name].minutes for name in needs if name in _OFF_LINE})
    for name, asked in needs.items():
        service = _SERVICES[name]
        able = [each for each in thermals if "regulation" not in name or holds_regulation(each)]
        for region, label, members, own_mw in _products(system, name, asked, able):
            region.add(
                "reserves",
                Reserve,
                name=label,
                direction=service.direction,
                time_min=service.minutes,
                requirement_mw=own_mw,
                members=members,
                spinning=name not in _OFF_LINE,
                shortfall_price=price(service.price_key, service.share),
            )


def _needs(system: Element, regions: Sequence[Element]) -> _Needs:
    needs = {}
    for name in _SERVICES:
        stated = [
            (region, region.series(f"{name}_requirement", 0.0, least=0)) for region in (*regions, system)
        ]
        if asked := [(region, mw) for region, mw in stated if mw.any()]:
            needs[name] = asked
    return needs


def _products(
    system: Element, name: str, asked: Sequence[tuple[Element, Floats]], able: Sequence[Thermal]
) -> list[tuple[Element, str, list[str], Floats]]:
    """A MW counts there for each region that holds it, and here once. So a region asks only for the rest."""
    key = f"{name}_requirement"
    inside = {
        region: {each.fields["name"] for each in able if region is system or each.is_in(region)}
        for region, _ in asked
    }
    products: list[tuple[Element, str, list[str], Floats]] = []
    for region, need_mw in sorted(asked, key=lambda each: len(inside[each[0]])):
        own = inside[region]
        if not own:
            region.unsupported("a reserve that no unit can give", key)
        elif any(own & inside[other] and not inside[other] <= own for other, *_ in products):
            region.unsupported("a reserve of regions that overlap in part", key)
        elif (rest_mw := need_mw - sum(mw for other, *_, mw in products if inside[other] <= own)).max() > 0:
            label = name if region is system else f"{name} of {region.path.split('.')[1]} {region.name}"
            products.append((region, label, sorted(own), rest_mw.clip(0)))
    return products


def _note_differences(system: Element, needs: _Needs) -> None:
    if system.flag("reserve_ramping_constraints") and needs:
        system.unsupported(
            "ramps that ancillary services use up between periods", "reserve_ramping_constraints"
        )
    if "non_spinning_reserve" in needs and not (
        system.has("spinning_reserve_requirement") or "spinning_reserve" in needs
    ):
        region = needs["non_spinning_reserve"][0][0]
        region.unsupported(
            "the rule that only units that are off give a reserve", "non_spinning_reserve_requirement"
        )
    regions = {region for asked in needs.values() for region, _ in asked}
    ways = [_SERVICES[name].direction for name in needs]
    if len(regions) > 1 or any(
        "flexible" in name and ways.count(_SERVICES[name].direction) > 1 for name in needs
    ):
        system.case.remark(
            "here a MW of room or of ramp serves one reserve product, and a region asks only for what the regions "
            "within it do not; its own rules overlap more, so its cost can differ where reserve is scarce"
        )
