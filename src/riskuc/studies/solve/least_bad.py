"""What a result says of a least bad schedule, and of the flag that gives one."""

from collections.abc import Iterator, Sequence

from riskuc.commitment.outcome import Outcome
from riskuc.risk.limits import meets
from riskuc.studies.operating.case import stated_limits
from riskuc.studies.operating.dispatch import Fields
from riskuc.studies.operating.result import Period, limited_values
from riskuc.studies.solve.settings import SolveStudy
from riskuc.system.case import Case

_WORDS = {
    "max_cgrr": "the CGRR",
    "max_ucr": "the UCR",
    "min_healthy": "the chance of being healthy",
    "max_eens": "the expected unserved energy an hour",
}


def reason_of(study: SolveStudy, outcome: Outcome) -> str | None:
    if outcome.status != "infeasible" or study.best_effort:
        return outcome.reason
    return f"{outcome.reason}\n--best-effort gives the least bad schedule."


def least_bad_fields(study: SolveStudy, case: Case, outcome: Outcome, periods: Sequence[Period]) -> Fields:
    if not outcome.least_bad:
        # Whoever asks for the least bad schedule reads this key, also where no risk limit is set.
        asked = study.best_effort and study.method == "optimal" and not stated_limits(study)
        return {"meets_limits": True} if asked else {}
    shortfalls = (*outcome.shortfalls, *_excesses(study, case, periods))
    return {"best_effort": True, "meets_limits": False, "shortfalls": shortfalls}


def _excesses(study: SolveStudy, case: Case, periods: Sequence[Period]) -> Iterator[str]:
    for t, period in enumerate(periods):
        values = limited_values(period, case.axis.step_h)
        for name, limit in stated_limits(study).items():
            if (value := values[name]) is not None and not meets(name, value, limit):
                side, digits = ("below", 8) if name.startswith("min") else ("above", 4)
                idle = len(case.system.units) - len(period.output_mw) - int(case.unavailable[:, t].sum())
                cause = (
                    ", since load is not served" if period.unserved_mw else ", with every available unit on"
                )
                yield (
                    f"{case.axis.label(t)}: {_WORDS.get(name, name)} is {value:.{digits}g}, {side} "
                    f"--{name.replace('_', '-')} {limit:.10g}{cause * bool(period.unserved_mw or not idle)}"
                )
        if period.load_headroom_mw and period.lacks(study.clearance):
            yield (
                f"{case.axis.label(t)}: the load headroom is {period.load_headroom_mw:.6g} MW, "
                f"which does not exceed --clearance {study.clearance:g}"
            )
