"""Outages that lose load on the network whatever the schedule, since they do with every source at its most."""

import numpy as np

from riskuc.commitment.diagnosis.wording import listed, periods_named
from riskuc.risk.limits import ceiling
from riskuc.risk.network.assessment import NetworkOracle, shown
from riskuc.risk.network.examination import Examination
from riskuc.risk.supply import first_idle, top_mw
from riskuc.risk.tail import Bracket
from riskuc.system.case import Case
from riskuc.system.criteria import Method

# A first look is at the states that are likelier than this share of the limit; a thorough one goes further.
_FIRST, _THOROUGH = 0.03, 3e-4
_MOST_NAMED = 6


def beyond_reach(case: Case, method: Method, thorough: bool = False) -> str | None:
    """Why no schedule can meet the network limit, where that alone shows it."""
    stated = case.limits.max_network_cgrr
    if stated is None or method != "optimal" or case.elastic:
        return None
    limit, oracle = ceiling("max_network_cgrr", stated), NetworkOracle(case)
    source_mw = top_mw(case, "reach")
    source_mw[: len(case.unavailable)] *= ~case.unavailable
    source_mw[first_idle(case) :] *= ~case.must_run[case.is_quick]
    supply_mw = oracle.supplies.mw(list(source_mw.T), case.renewable_max_mw)
    alone = case.renewable_max_mw[case.is_firm].sum(axis=0) >= case.load_mw

    def examination(t: int) -> Examination:
        return Examination(oracle.periods[t], supply_mw[:, t], Bracket(0.0, 0.0), bool(alone[t]))

    def least(t: int) -> float:
        if thorough and (each := examination(t)).has_few_states:
            return each.narrow_to(0.0).lower
        found = examination(t).of_likely((_THOROUGH if thorough else _FIRST) * limit)
        return float(found.probability @ found.least)

    floors = np.array([least(t) for t in range(case.periods)])
    if floors.max() <= limit:
        return None
    worst = examination(int(floors.argmax()))
    floor = max(shown(worst, None).lower, floors.max())
    return (
        f"{periods_named(case, np.flatnonzero(floors > limit).tolist())}: the network CGRR cannot be held to "
        f"--max-network-cgrr {stated:g}. In {case.axis.label(worst.period.period)}, these lose load even with "
        f"every unit at its maximum: {listed(_causes(worst), _MOST_NAMED)}. The least limit that can hold is "
        f"{_rounded_up(floor)}, or more if the units' other rules leave less than that reach."
    )


def _causes(examination: Examination) -> list[str]:
    events, found = examination.period.events, examination.findings
    chance: dict[tuple[int, ...], float] = {}
    for (drop, happened), least in zip(found.states.keys(events.none), found.least.tolist(), strict=True):
        alone = events.drops.probability[drop] * events.chance[list(happened)].prod()
        chance[happened] = chance.get(happened, 0.0) + float(alone * least)

    def is_first(happened: tuple[int, ...]) -> bool:
        fewer = ((happened[:k] + happened[k + 1 :], events.chance[e]) for k, e in enumerate(happened))
        return all(chance.get(each, 0.0) * more < 0.99 * chance[happened] for each, more in fewer)

    def named(event: int) -> str:
        return "line " * (events.first_line <= event < events.first_mode) + events.names[event]

    firsts = sorted(
        filter(is_first, filter(chance.__getitem__, chance)), key=chance.__getitem__, reverse=True
    )
    return [f"{' + '.join(map(named, each)) or 'no outage at all'} ({chance[each]:.3g})" for each in firsts]


def _rounded_up(chance: float) -> str:
    digit = 10.0 ** (np.floor(np.log10(chance)) - 3)
    return f"{np.ceil(chance / digit - 1e-9) * digit:.4g}"
