"""Load or export that is served where it pays."""

from riskuc.system.base import Cost, Megawatts, Name
from riskuc.system.series import Varying


class Bid(Varying):
    """It comes on top of the load, and is dropped first in an outage."""

    name: Name
    max_mw: Megawatts
    price_per_mwh: Cost
    bus: Name | None = None
