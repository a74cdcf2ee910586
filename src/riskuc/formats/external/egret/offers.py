"""What each thermal generator offers as ancillary services. Here a unit gives what its room and its ramp allow."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from riskuc.formats.external.egret.element import Element
from riskuc.formats.external.peer_json.entry import ENDLESS
from riskuc.formats.external.peer_json.units import Fields
from riskuc.system.base import TIE_MW, Floats

# Without the requirement that they serve, they have no effect.
OFFER_KEYS = (
    *(
        "agc_capable",
        "p_min_agc",
        "p_max_agc",
        "ramp_agc",
        "agc_fixed_cost",
        "agc_marginal_cost",
        "fixed_regulation",
    ),
    *("spinning_capacity", "spinning_cost", "fast_start", "non_spinning_capacity", "non_spinning_cost"),
    *("supplemental_start", "supplemental_spinning_capacity", "supplemental_non_spinning_capacity"),
    "supplemental_cost",
)
_PRICES = {
    "regulation_up": ("agc_fixed_cost", "agc_marginal_cost"),
    "regulation_down": ("agc_fixed_cost", "agc_marginal_cost"),
    "spinning_reserve": ("spinning_cost",),
    "non_spinning_reserve": ("non_spinning_cost",),
    "supplemental_reserve": ("supplemental_cost",),
}
_CAPS = {
    "spinning_reserve": ("spinning_capacity", 10),
    "supplemental_reserve": ("supplemental_spinning_capacity", 30),
}
# By minutes: what says that it starts in time, and what it then gives.
_OFF_LINE = {
    10: ("fast_start", "non_spinning_capacity"),
    30: ("supplemental_start", "supplemental_non_spinning_capacity"),
}


class Thermal(NamedTuple):
    element: Element
    fields: Fields

    def is_in(self, region: Element) -> bool:
        return str(self.element.get(region.path.split(".")[1])) == region.name

    @property
    def mw_per_min(self) -> Floats:
        return np.asarray(self.fields.get("ramp_mw_per_min", self.fields["ramp_up_mw_per_h"] / 60))

    def moves_mw(self, minutes: float) -> Floats:
        span_mw = self.fields["p_max_mw"] - self.fields["p_min_mw"]
        return np.asarray(np.minimum(self.mw_per_min * minutes, span_mw))


def note_spinning_offers(thermals: Sequence[Thermal], services: Collection[str]) -> None:
    for thermal in thermals:
        element = thermal.element
        for key in (key for name in services for key in _PRICES.get(name, ())):
            if element.series(key, 0.0).any():
                element.unsupported("a unit's price for reserve", key)
        for key, minutes in (_CAPS[name] for name in services if name in _CAPS):
            if (element.series(key, ENDLESS) < thermal.moves_mw(minutes) - TIE_MW).any():
                element.unsupported("a cap on a unit's reserve below its ramp", key)


def holds_regulation(thermal: Thermal) -> bool:
    element, fields = thermal
    fixed = element.states("fixed_regulation")
    if not element.flag("agc_capable") or (fixed == 0).all():
        return False
    low_mw, high_mw = element.series("p_min_agc"), element.series("p_max_agc")
    # It gives no more than half of its range either way.
    most_mw = np.minimum(5 * element.series("ramp_agc"), (high_mw - low_mw) / 2)
    narrower = (low_mw > fields["p_min_mw"] + TIE_MW) | (high_mw < fields["p_max_mw"] - TIE_MW)
    if (narrower | (most_mw < thermal.moves_mw(5) - TIE_MW) | ~np.isnan(fixed)).any():
        element.unsupported("a unit's own range, rate or status for regulation")
    return True


def start_times(thermals: Sequence[Thermal], minutes: Collection[int]) -> None:
    """For each unit, the start time at which its reach while off is just what it offers, if there is one."""
    for thermal in thermals:
        element, fields = thermal
        offers_mw = {
            time: element.series(capacity, 0.0, least=0) * element.flag(starts)
            for time, (starts, capacity) in _OFF_LINE.items()
            if time in minutes
        }
        # What starts within ten minutes serves the slower product too.
        if len(offers_mw) == 2 and not element.flag("supplemental_start"):
            offers_mw[30] = offers_mw[10]
        if not (offered := [time for time, mw in offers_mw.items() if mw.any()]):
            continue
        low_mw, rate = fields["p_min_mw"], thermal.mw_per_min
        start_min = min(
            max(offered[0] - ((offers_mw[offered[0]] - low_mw) / rate.clip(1e-9)).max(), 0), offered[0]
        )
        reach_mw = {
            time: np.minimum(fields["p_max_mw"], low_mw + rate * (time - start_min)) * (start_min <= time)
            for time in offers_mw
        }
        if all(np.allclose(reach_mw[time], mw) for time, mw in offers_mw.items()):
            fields["start_time_min"] = start_min
            element.case.remark(
                "these get the start time that fits their reserve while off, "
                "and give none within their minimum down time",
                element.name,
            )
        else:
            element.unsupported("reserve while off that no start time and ramp would give")
