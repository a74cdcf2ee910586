"""The network as a result keeps it, so that a report can draw it with nothing else at hand."""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np

from riskuc.studies.core.result import Record
from riskuc.system.case import Case
from riskuc.system.common_mode import taken_out


class MapBus(Record):
    name: str
    # Of the system's load, as a mean over the periods.
    load_share: float
    x: float | None = None
    y: float | None = None


class MapLine(Record):
    """A rating is one value, or one for each period; None is no limit."""

    name: str
    from_bus: str
    to_bus: str
    rating_mw: tuple[float | None, ...]
    emergency_rating_mw: tuple[float | None, ...]
    # From 1: when it is out of service.
    out_periods: tuple[int, ...] = ()


class NetworkMap(Record):
    buses: tuple[MapBus, ...]
    lines: tuple[MapLine, ...]
    # The bus of each unit, renewable, store and bid; and those of them that each common mode takes out.
    bus_of: dict[str, str]
    common_modes: dict[str, tuple[str, ...]]


def network_map(case: Case) -> NetworkMap:
    from riskuc.network.grid import Grid, ratings_mw

    system, names = case.system, [each.name for each in case.system.scheduled]
    shares = Grid.of(system).load_share.mean(axis=1).round(9).tolist()
    normal_mw, emergency_mw = (map(_rating, mw.tolist()) for mw in ratings_mw(system))
    out = (tuple((np.flatnonzero(row) + 1).tolist()) for row in case.of("lines", "status_out"))
    struck = taken_out(system.common_modes, system.scheduled)
    return NetworkMap(
        buses=tuple(
            MapBus(name=bus.name, load_share=share, x=bus.x, y=bus.y)
            for bus, share in zip(system.buses, shares, strict=True)
        ),
        lines=tuple(
            MapLine(
                name=line.name,
                from_bus=line.from_bus,
                to_bus=line.to_bus,
                rating_mw=normal,
                emergency_rating_mw=emergency,
                out_periods=periods,
            )
            for line, normal, emergency, periods in zip(
                system.lines, normal_mw, emergency_mw, out, strict=True
            )
        ),
        bus_of={each.name: each.bus for each in system.scheduled if each.bus is not None},
        common_modes={
            mode.name: tuple(compress(names, row))
            for mode, row in zip(system.common_modes, struck, strict=True)
        },
    )


def _rating(mw: Sequence[float]) -> tuple[float | None, ...]:
    return tuple(each if math.isfinite(each) else None for each in (mw if len(set(mw)) > 1 else mw[:1]))
