"""The headline of a schedule."""

from collections.abc import Iterator

from riskuc.report import numbers
from riskuc.report.content import Fact, Tone
from riskuc.report.pages.methods import MEANINGS, limits_text
from riskuc.report.pages.schedule.hours import in_hour, riskiest
from riskuc.studies.operating.result import ScheduleResult


def headline_facts(result: ScheduleResult) -> list[Fact]:
    if not result.periods:
        return [Fact("Status", result.status, limits_text(result.limits), "bad")]
    return [*_verdict(result), *_costs(result), *_risks(result), _size(result), *_suggestion(result)]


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


def _costs(result: ScheduleResult) -> Iterator[Fact]:
    if result.cost is None or (result.study == "assess" and not result.cost):
        return
    parts = {"starts": result.start_cost, "unserved energy": result.unserved_cost}
    included = " and ".join(f"{numbers.dollars(cost)} for {name}" for name, cost in parts.items() if cost)
    span = f"over {numbers.count(len(result.periods), 'hour')}"
    yield Fact("Cost", numbers.dollars(result.cost), f"{span}, with {included}" if included else span)
    if result.cost_of_limits is not None and result.cost_without_limits:
        share = numbers.signed_percent(result.cost_of_limits / result.cost_without_limits)
        note = f"{share} on {numbers.dollars(result.cost_without_limits)} without them"
        yield Fact("Cost of the limits", numbers.dollars(result.cost_of_limits), note)


def _risks(result: ScheduleResult) -> Iterator[Fact]:
    for index in ("cgrr", "ucr"):
        yield _index_fact(result, index)
    healthy = [(p.healthy, hour) for hour, p in enumerate(result.periods, start=1) if p.healthy is not None]
    if healthy and (len(result.periods) == 1 or "min_healthy" in result.limits):
        chance, hour = min(healthy)
        yield _against_limit(result, "Healthy", "min_healthy", chance, hour, numbers.probability(chance))
    hour, period = riskiest(result, "eens_mwh")
    if period.eens_mwh is not None and (len(result.periods) == 1 or "max_eens" in result.limits):
        yield _against_limit(
            result, "EENS", "max_eens", period.eens_mwh, hour, f"{numbers.three_digits(period.eens_mwh)} MWh"
        )
    hour, period = riskiest(result, "response_risk")
    if period.response_risk is not None:
        yield Fact("Response risk", numbers.probability(period.response_risk), in_hour(result, hour).strip())


def _index_fact(result: ScheduleResult, index: str) -> Fact:
    hour, period = riskiest(result, index)
    risk, lower = getattr(period, index), getattr(period, f"{index}_lower")
    if risk is None:
        return Fact(index.upper(), numbers.MISSING, "the units lack the data for it")
    shown = numbers.probability(risk)
    bracketed = lower is not None and numbers.probability(lower) != shown
    return _against_limit(
        result, index.upper(), f"max_{index}", risk, hour, f"≤ {shown}" if bracketed else shown
    )


def _against_limit(result: ScheduleResult, label: str, key: str, value: float, hour: int, shown: str) -> Fact:
    notes = [f"worst{in_hour(result, hour)}"] if len(result.periods) > 1 else []
    limit = result.limits.get(key)
    if limit is None:
        return Fact(label, shown, "".join(notes))
    within = result.meets_limits or (value >= limit if key.startswith("min") else value <= limit)
    return Fact(
        label, shown, "; ".join([f"limit {numbers.limit(limit)}", *notes]), "good" if within else "bad"
    )


def _size(result: ScheduleResult) -> Fact:
    counts = sorted(len(period.output_mw) for period in result.periods)
    peak = numbers.plain(max(period.load_mw for period in result.periods))
    units = f"{counts[0]:,}" if counts[0] == counts[-1] else f"{counts[0]:,} to {counts[-1]:,}"
    return Fact("Units on", units, f"for a {'load' if len(counts) == 1 else 'peak'} of {peak} MW")


def _suggestion(result: ScheduleResult) -> Iterator[Fact]:
    if result.suggested_max_cgrr is not None and "max_cgrr" not in result.limits:
        note = "the CGRR of present practice (n-1-eld) at the average load; try it as --max-cgrr"
        yield Fact("Suggested limit", numbers.probability(result.suggested_max_cgrr), note)
