"""The headline of a schedule."""

from collections.abc import Iterator

from riskuc.report import numbers
from riskuc.report.content import Fact, Tone
from riskuc.report.methods import MEANINGS, limits_text
from riskuc.report.pages.schedule.risk import riskiest
from riskuc.report.periods import PeriodAxis
from riskuc.risk.limits import meets
from riskuc.studies.operating.result import ScheduleResult


def headline(result: ScheduleResult, axis: PeriodAxis) -> list[Fact]:
    facts = [*_verdict(result), *_costs(result, axis), *_risks(result, axis), _size(result), *axis.facts()]
    if result.suggested_max_cgrr is not None and "max_cgrr" not in result.limits:
        note = "the CGRR of present practice (n-1-eld) at the average load; try it as --max-cgrr"
        facts.append(Fact("Suggested limit", numbers.probability(result.suggested_max_cgrr), note))
    return facts


def _verdict(result: ScheduleResult) -> Iterator[Fact]:
    tone: Tone = "bad" if result.meets_limits is False else "good" if result.limits else "plain"
    if result.method not in (None, "optimal"):
        yield Fact("Method", str(result.method), MEANINGS[result.method or "optimal"])
    if result.study == "solve" and result.gap is not None:
        yield Fact("Status", result.status, f"proven within {numbers.gap(result.gap)} of the optimum")
    elif result.study == "solve":
        yield Fact("Status", result.status, "with no proven bound")
    if result.limits and result.meets_limits is not None and (result.method != "optimal" or tone == "bad"):
        yield Fact("Limits", "met" if result.meets_limits else "not met", limits_text(result.limits), tone)


def _costs(result: ScheduleResult, axis: PeriodAxis) -> Iterator[Fact]:
    if result.cost is None or (result.study == "assess" and not result.cost):
        return
    parts = {"starts": result.start_cost, "unserved energy": result.unserved_cost}
    included = " and ".join(f"{numbers.dollars(cost)} for {name}" for name, cost in parts.items() if cost)
    span = f"over {axis.length}"
    yield Fact("Cost", numbers.dollars(result.cost), f"{span}, with {included}" if included else span)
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
    def against_limit(label: str, key: str, value: float, at: int, shown: str) -> Fact:
        worst = axis.when(at) and f"worst{axis.when(at)}"
        if (limit := result.limits.get(key)) is None:
            return Fact(label, shown, worst)
        within = result.meets_limits or meets(key, value, limit)
        note = f"limit {numbers.limit(limit)}; {worst}".removesuffix("; ")
        return Fact(label, shown, note, "good" if within else "bad")

    for index in ("cgrr", "ucr"):
        at, period = riskiest(result, index)
        risk, lower = getattr(period, index), getattr(period, f"{index}_lower")
        if risk is None:
            yield Fact(index.upper(), numbers.MISSING, "the units lack the data for it")
            continue
        shown = numbers.probability(risk)
        bracketed = lower is not None and numbers.probability(lower) != shown
        yield against_limit(index.upper(), f"max_{index}", risk, at, f"≤ {shown}" if bracketed else shown)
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
        yield Fact("Response risk", numbers.probability(period.response_risk), axis.when(at).strip())


def _size(result: ScheduleResult) -> Fact:
    counts = sorted(len(period.output_mw) for period in result.periods)
    peak = numbers.plain(max(period.load_mw for period in result.periods))
    units = f"{counts[0]:,}" if counts[0] == counts[-1] else f"{counts[0]:,} to {counts[-1]:,}"
    return Fact("Units on", units, f"for a {'load' if len(counts) == 1 else 'peak'} of {peak} MW")
