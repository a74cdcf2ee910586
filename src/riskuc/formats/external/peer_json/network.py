"""Lines and contingencies, which both peers always hold and riskuc holds where it is asked to."""

from collections.abc import Collection
from typing import Any

import numpy as np

from riskuc.formats.external.peer_json.case import PeerCase
from riskuc.formats.external.peer_json.entry import Entry
from riskuc.system.base import MAX_MW, Floats
from riskuc.system.network import Line


def add_line(entry: Entry, normal_mw: Floats, emergency_mw: Floats, **fields: Any) -> None:
    if normal_mw.min() < MAX_MW:
        fields["rating_mw"] = np.minimum(normal_mw, MAX_MW)
    # A blank would stand for the normal rating.
    if min(normal_mw.min(), emergency_mw.min()) < MAX_MW:
        fields["emergency_rating_mw"] = np.minimum(emergency_mw, MAX_MW)
        entry.case.remark(
            "the limits of lines hold only with --network, and then no penalty lets a flow pass them"
        )
    entry.add("lines", Line, name=entry.name, **fields)


def remark_on_outages(case: PeerCase, listed: Collection[str]) -> None:
    """`listed` are the lines whose single outage is a contingency."""
    if not listed:
        return
    text = "the contingencies hold only with --network --line-outages"
    others = [line.name for line in case.records["lines"] if line.name not in listed]
    if not others:
        case.remark(text)
    for name in others:
        case.remark(f"{text}, which also takes out each of these, unless that splits the network", name)
