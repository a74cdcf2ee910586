"""The headline of a schedule."""

from collections.abc import Iterator

from riskuc.report import numbers
from riskuc.report.content import Fact, Tone
from riskuc.report.methods import MEANINGS, limits_text
from riskuc.report.pages.schedule import headroom, network_risk
from riskuc.report.pages.schedule.risk import riskiest
from riskuc.report.periods import PeriodAxis
from riskuc.report.recurrence import in_words, lead_time_min
from riskuc.risk.limits import meets
from riskuc.studies.operating.result import ScheduleResult


def title(result: ScheduleResult) -> str:
    if result.best_effort:
        return "Least bad schedule"
    return "Schedule" if result.study == "solve" else "Risk of a schedule"


def warnings(result: ScheduleResult) -> list[str]:
    shortfalls = set(result.shortfalls)
    return [text for text in result.violations if text not in shortfalls]


def headline(result: ScheduleResult, axis: PeriodAxis) -> list[Fact]:
    facts = [*_verdict(result), *_amounts(result, axis), *_costs(result, axis), *_risks(result, axis)]
    facts += [*headroom.facts(result, axis), *_burnt(result), _size(result), *axis.facts()]
    if result.suggested_max_cgrr is not None and "max_cgrr" not in result.limits:
        note = "the CGRR of present practice (n-1-eld) at the average load; try it as --max-cgrr"
        facts.append(Fact("Suggested limit", numbers.probability(result.suggested_max_cgrr), note))
    return facts


def _verdict(result: ScheduleResult) -> Iterator[Fact]:
    tone: Tone = "bad" if result.meets_limits is False else "good" if result.limits else "plain"
    if result.method not in (None, "optimal"):
        yield Fact("Method", str(result.method), MEANINGS[result.method or "optimal"])
    if result.best_effort:
        yield Fact(
            "Status", "least bad", "least unserved load, then least excess of risk, then least cost", "bad"
        )
    elif result.study == "solve" and result.gap is not None:
        yield Fact("Status", result.status, f"proven within {numbers.gap(result.gap)} of the optimum")
    elif result.study == "solve":
        yield Fact("Status", result.status, "with no proven bound")
    if result.limits and result.meets_limits is not None and (result.method != "optimal" or tone == "bad"):
        yield Fact("Limits", "met" if result.meets_limits else "not met", limits_text(result.limits), tone)


def _amounts(result: ScheduleResult, axis: PeriodAxis) -> Iterator[Fact]:
    """What the schedule leaves open."""
    short_mw = {
        "Unserved load": [period.unserved_mw for period in result.periods],
        "Surplus": [period.surplus_mw for period in result.periods],
        "Reserve short": [sum(period.reserve_shortfall_mw.values()) for period in result.periods],
    }
    for label, mw in short_mw.items():
        if any(mw):
            note = f"up to {numbers.three_digits(max(mw))} MW{axis.when(mw.index(max(mw)))}"
            yield Fact(label, f"{numbers.three_digits(sum(mw) * axis.step_h)} MWh", note, "bad")


def _burnt(result: ScheduleResult) -> Iterator[Fact]:
    if result.fuel:
        yield Fact("Fuel", numbers.plain(result.fuel), "in the units of fuel_curve")
    if result.emissions_t:
        yield Fact("Emissions", f"{numbers.plain(result.emissions_t)} t")


def _costs(result: ScheduleResult, axis: PeriodAxis) -> Iterator[Fact]:
    if result.cost is None or (result.study == "assess" and not result.cost):
        return
    parts = {
        "starts": result.start_cost,
        "stops": result.shutdown_cost,
        "unserved energy": result.unserved_cost,
        "reserve that is short": result.reserve_shortfall_cost,
        "your own terms": result.custom_cost,
    }
    note = f"over {axis.length}"
    if named := [f"{numbers.dollars(cost)} for {name}" for name, cost in parts.items() if cost]:
        note += ", with " + " and ".join(filter(None, (", ".join(named[:-1]), named[-1])))
    if result.bid_value:
        note += f"; net of {numbers.dollars(result.bid_value)} from bids"
    yield Fact("Cost", numbers.dollars(result.cost), note)
    if result.cost_of_limits is not None and result.cost_without_limits is not None:
        yield _cost_of_limits(result, result.cost_of_limits, result.cost_without_limits)


def _cost_of_limits(result: ScheduleResult, found: float, without: float) -> Fact:
    share = f"{numbers.signed_percent(found / abs(without))} " if without else ""
    shown, note = numbers.dollars(found), f"{share}on {numbers.dollars(without)} without them"
    if result.cost_of_limits_lower is None or result.cost_of_limits_upper is None:
        return Fact("Cost of the limits", shown, f"{note}; as found, with no proven range")
    proven = numbers.dollar_range(result.cost_of_limits_lower, result.cost_of_limits_upper)
    return Fact("Cost of the limits", proven, note if proven == shown else f"{shown} as found, {note}")


def _risks(result: ScheduleResult, axis: PeriodAxis) -> Iterator[Fact]:
    lead_min = lead_time_min(result)

    def against_limit(label: str, key: str, value: float, at: int, shown: str, words: str = "") -> Fact:
        limit = result.limits.get(key)
        notes = (
            limit is not None and f"limit {numbers.limit(limit)}",
            axis.when(at) and f"worst{axis.when(at)}",
        )
        note = "; ".join(text for text in (words, *notes) if text)
        if limit is None:
            return Fact(label, shown, note)
        return Fact(label, shown, note, "good" if result.meets_limits or meets(key, value, limit) else "bad")

    for index in ("cgrr", "ucr"):
        at, period = riskiest(result, index)
        risk, lower = getattr(period, index), getattr(period, f"{index}_lower")
        if risk is None:
            yield Fact(index.upper(), numbers.MISSING, "the units lack the data for it")
            continue
        shown = numbers.probability(risk)
        bracketed = lower is not None and numbers.probability(lower) != shown
        shown = f"≤ {shown}" if bracketed else shown
        yield against_limit(index.upper(), f"max_{index}", risk, at, shown, in_words(risk, lead_min))
    yield from network_risk.facts(result, axis)
    single = len(result.periods) == 1
    healthy = [(period.healthy, at) for at, period in enumerate(result.periods) if period.healthy is not None]
    if healthy and (single or "min_healthy" in result.limits):
        chance, at = min(healthy)
        yield against_limit("Healthy", "min_healthy", chance, at, numbers.probability(chance))
    at, period = riskiest(result, "eens_mwh")
    if period.eens_mwh is not None and (single or "max_eens" in result.limits):
        # Its limit is for an hour, whatever the step.
        hourly_mwh, unit = period.eens_mwh / axis.step_h, "MWh" if axis.step_min == 60 else "MWh/h"
        yield against_limit("EENS", "max_eens", hourly_mwh, at, f"{numbers.three_digits(hourly_mwh)} {unit}")
    at, period = riskiest(result, "response_risk")
    if period.response_risk is not None:
        notes = filter(None, (in_words(period.response_risk, lead_min), axis.when(at).strip()))
        yield Fact("Response risk", numbers.probability(period.response_risk), "; ".join(notes))


def _size(result: ScheduleResult) -> Fact:
    counts = sorted(len(period.output_mw) for period in result.periods)
    peak = numbers.plain(max(period.load_mw for period in result.periods))
    units = f"{counts[0]:,}" if counts[0] == counts[-1] else f"{counts[0]:,} to {counts[-1]:,}"
    return Fact("Units on", units, f"for a {'load' if len(counts) == 1 else 'peak'} of {peak} MW")
