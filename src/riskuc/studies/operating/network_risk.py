"""What a result says of the network CGRR: its bracket, the outages behind it, and the units that run for it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from riskuc.errors import some_names
from riskuc.network.policy import Policy
from riskuc.network.shedding import DcShedding
from riskuc.network.states import States as BusStates
from riskuc.risk.limits import ceiling, meets
from riskuc.risk.network.assessment import NetworkOracle, decided, shown
from riskuc.risk.network.examination import Examination, Findings
from riskuc.risk.network.headroom import FurtherNetworkLoad
from riskuc.risk.tail import Bracket
from riskuc.studies.operating.dispatch import Fields
from riskuc.studies.operating.result import NetworkDuty, NetworkOutage, Period
from riskuc.system.base import TIE_MW, Floats
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule

_TOP_OUTAGES = 8
# An outage explains a unit's running if it is likelier than this share of the limit.
_TELLING = 0.03


def network_fields(case: Case, schedule: Schedule, explain: bool) -> list[Fields]:
    """For each period. The headroom is that of the network limit alone."""
    stated, clearance_mw = case.limits.max_network_cgrr, case.conditions.clearance_mw
    limit = stated and ceiling("max_network_cgrr", stated)
    periods: list[Fields] = []
    for further in further_network_loads(case, schedule):
        examination = further.now
        # A row that compares methods needs only the verdict.
        roughly = limit and not explain and not examination.has_few_states
        lower, upper = decided(examination, limit, limit) if limit and roughly else shown(examination, limit)
        periods.append({"network_cgrr": upper, "network_cgrr_lower": lower})
        if explain:
            periods[-1]["network_outages"] = _outages(examination)
        if limit and (explain or clearance_mw):
            periods[-1]["load_headroom_mw"] = (
                further.headroom_mw(limit, clearance_mw) if upper <= limit else 0.0
            )
    return periods


def further_network_loads(case: Case, schedule: Schedule) -> list[FurtherNetworkLoad]:
    oracle = NetworkOracle(case.with_clearance(0.0))
    return list(map(FurtherNetworkLoad, oracle.examinations(schedule), oracle.exposures(schedule)))


def network_notices(case: Case, periods: Sequence[Period]) -> Iterator[str]:
    known = [
        (t, p.cgrr, p.network_cgrr_lower) for t, p in enumerate(periods) if p.network_cgrr_lower is not None
    ]
    if not known:
        return
    if case.system.standby:
        yield "The network CGRR gives no credit for stand-by resources or interruptible load."
    if not any(line.failure_rate_per_yr for line in case.system.lines):
        yield "No line has a failure rate, so none fails in the network CGRR."
    limit = case.limits.max_cgrr
    if limit and not case.limits.max_network_cgrr:
        worse = [
            (lower, t) for t, cgrr, lower in known if not meets("max_cgrr", lower, max(limit, cgrr or 0))
        ]
        if worse:
            lower, t = max(worse)
            causes = [
                " + ".join(each.units + each.lines) or "no outage" for each in periods[t].network_outages
            ]
            yield (
                f"The network makes the risk worse: the network CGRR is above {limit:g} in {len(worse)} of "
                f"{len(periods)} periods, and at least {lower:.3g} in {case.axis.label(t)}"
                f"{f', mostly by {some_names(causes, 4)}' if causes else ''}. --max-network-cgrr limits that."
            )


def _outages(examination: Examination) -> tuple[NetworkOutage, ...]:
    """Each set of events once, with its chance whatever else fails, and with the likeliest shock that costs load."""
    period, found = examination.period, examination.first_network_losses(50 * _TOP_OUTAGES)
    events, grid = period.events, period.grid
    chance: dict[tuple[int, ...], float] = defaultdict(float)
    row_of: dict[tuple[int, ...], int] = {}
    for row, (drop, happened) in enumerate(found.states.keys(events.none)):
        alone = events.drops.probability[drop] * events.chance[list(happened)].prod()
        chance[happened] += float(alone * (found.least[row] - found.plain[row]))
        row_of.setdefault(happened, row)
    shedding, outages = DcShedding(grid, period.rating_mw, Policy.proportional(len(period.share))), []
    for happened in sorted(chance, key=chance.__getitem__, reverse=True)[:_TOP_OUTAGES]:
        state = found.only(np.array([row_of[happened]]))
        [lines], capacity_mw = (
            events.lines_out(state.states),
            period.capacity_mw(examination.credited_mw, state.states),
        )
        out = tuple(lines[lines < len(grid.line_names)].tolist())
        load_mw = (period.load_mw + _telling_error_mw(examination, state)) * period.share
        [shed_mw] = shedding.shed(out, BusStates(capacity_mw, load_mw[None])).shed_mw.round(6)
        served = period.served(lines, capacity_mw[0])
        # At a tie nothing is shed yet, and the duals tell where it would be.
        losing = (
            shed_mw > 0 if shed_mw.any() else (served.price > served.price.max() / 2) & (period.share > 0)
        )
        outages.append(
            NetworkOutage(
                units=tuple(
                    events.names[e] for e in happened if not events.first_line <= e < events.first_mode
                ),
                lines=tuple(grid.line_names[line] for line in out),
                probability=chance[happened],
                shortfall_mw=float(shed_mw.sum()),
                shed_mw={grid.bus_names[bus]: float(shed_mw[bus]) for bus in np.flatnonzero(losing)},
                binding_lines=tuple(grid.line_names[line] for line in served.binding),
            )
        )
    return tuple(outages)


def _telling_error_mw(examination: Examination, state: Findings) -> float:
    """The forecast, if that loses load; else the middle of the errors that do."""
    error = examination.period.error
    return 0.0 if state.headroom_mw[0] <= TIE_MW else float(error.level_mw(state.least / 2)[0])


def network_duties(case: Case, schedule: Schedule, price_per_mwh: Floats | None) -> tuple[NetworkDuty, ...]:
    """The units that run out of merit, and without which a likely outage would lose load on the network alone."""
    limit = case.limits.max_network_cgrr
    duties: dict[str, dict[str, list[int]]] = defaultdict(dict)
    if limit is None:
        return ()
    idling = schedule.output_mw <= case.p_min_mw + case.resolution_mw + 1e-3
    if price_per_mwh is not None:
        hourly = [
            unit.running_cost(mw) for unit, mw in zip(case.system.units, schedule.output_mw, strict=True)
        ]
        idling |= hourly > np.median(price_per_mwh, axis=0) * schedule.output_mw
    idling &= schedule.on & ~case.must_run
    for t, whole in enumerate(NetworkOracle(case).examinations(schedule, lambda _: Bracket(0.0, 0.0))):
        events = whole.period.events
        before = whole.of_likely(_TELLING * limit)
        lost = dict(zip(before.states.keys(events.none), before.least.tolist(), strict=True))
        for unit in np.flatnonzero(idling[:, t]).tolist():
            without = Examination(
                whole.period,
                whole.supply_mw * (np.arange(len(whole.supply_mw)) != unit),
                whole.cgrr,
                whole.ties_pass,
            )
            without.of_likely(_TELLING * limit)
            found = without.first_network_losses(_TOP_OUTAGES * 4)
            for key, least, chance in zip(
                found.states.keys(events.none), found.least, found.probability, strict=True
            ):
                if chance * (least - lost.get(key, 0.0)) > _TELLING * limit:
                    name = " + ".join(events.names[event] for event in key[1]) or "no outage"
                    duties[case.system.units[unit].name].setdefault(name, []).append(t + 1)
    return tuple(
        NetworkDuty(
            name=name, periods=tuple(sorted({t for each in by.values() for t in each})), outages=tuple(by)
        )
        for name, by in duties.items()
    )
