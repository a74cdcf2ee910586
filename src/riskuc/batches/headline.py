"""A result in a few numbers, by which runs of any study are compared."""

from riskuc.studies.core.result import Result
from riskuc.studies.operating.result import ScheduleResult

_NOT_FIGURES = ("format", "seconds", "seed")
_LONG_RUN_INDICES = ("lole_h", "lole_days", "lolp", "lolf", "eens_mwh", "plc", "eflc")
# Earlier names, which stay in what programs read.
_RENAMED = {"plc": "lolp", "plc_stderr": "lolp_stderr", "eflc": "lolf", "eflc_stderr": "lolf_stderr"}


def headline_status(result: Result) -> str:
    """The result's own status, where it has one."""
    return str(getattr(result, "status", "done" if result.failure is None else "no answer"))


def headline_figures(result: Result) -> dict[str, float]:
    """Of a schedule, the risks are those of its worst period. An estimate comes with its standard error."""
    found = _of_schedule(result) if isinstance(result, ScheduleResult) else _of_any(result)
    return {key: value for key, value in found.items() if value is not None}


def shown_figures(figures: dict[str, float]) -> dict[str, float]:
    """Each index once, under its present name."""
    return {_RENAMED.get(key, key): value for key, value in figures.items()}


def _of_schedule(result: ScheduleResult) -> dict[str, float | None]:
    def known(key: str) -> list[float]:
        return [value for period in result.periods if (value := getattr(period, key)) is not None]

    return {
        "peak_load_mw": max(known("load_mw"), default=None),
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "cgrr": max(known("cgrr"), default=None),
        "network_cgrr": max(known("network_cgrr"), default=None),
        "network_cgrr_lower": max(known("network_cgrr_lower"), default=None),
        "ucr": max(known("ucr"), default=None),
        "healthy": min(known("healthy"), default=None),
        "load_headroom_mw": min(known("load_headroom_mw"), default=None),
        "unserved_mwh": sum(known("unserved_mw")) * result.step_min / 60 if result.best_effort else None,
        "units": max((len(period.output_mw) for period in result.periods), default=None),
    }


def _of_any(result: Result) -> dict[str, float | None]:
    document = result.model_dump(exclude=set(_NOT_FIGURES))
    if isinstance(document.get("system"), dict):
        document = document["system"] | document
    if indices := {key: document[key] for key in _LONG_RUN_INDICES if key in document}:
        document = {"peak_load_mw": document.get("peak_mw"), **indices}
    figures: dict[str, float | None] = {}
    for key, value in document.items():
        if isinstance(value, dict) and "mean" in value:
            figures |= {key: value["mean"], f"{key}_stderr": value.get("stderr")}
        elif isinstance(value, int | float) and not isinstance(value, bool):
            figures[key] = value
    return figures
