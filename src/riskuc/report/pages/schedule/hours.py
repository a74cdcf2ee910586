"""What the charts and tables of a schedule share: its hours."""

from collections import defaultdict
from typing import Any

from riskuc.studies.operating.result import Period, ScheduleResult

# A unit's output in each hour; None where it is off.
Outputs = dict[str, list[float | None]]


def outputs_by_unit(result: ScheduleResult) -> Outputs:
    """From base load to peak: by hours on, then by energy."""
    outputs: Outputs = defaultdict(lambda: [None] * len(result.periods))
    for index, period in enumerate(result.periods):
        for name, mw in period.output_mw.items():
            outputs[name][index] = mw
    order = sorted(
        outputs, key=lambda name: (outputs[name].count(None), -round(sum(filter(None, outputs[name]))))
    )
    return {name: outputs[name] for name in order}


def hours(result: ScheduleResult) -> list[int]:
    return list(range(1, len(result.periods) + 1))


def hour_axis(result: ScheduleResult) -> dict[str, Any]:
    """Layout that puts the same hour at the same place in every chart."""
    count = len(result.periods)
    step = next((step for step in (1, 2, 6, 24) if count <= 14 * step), None)
    return {"xaxis": {"range": [0.5, count + 0.5], "tick0": 0, "dtick": step}}


def riskiest(result: ScheduleResult, index: str = "cgrr") -> tuple[int, Period]:
    """The hour, counted from 1, in which the index is highest."""
    return max(enumerate(result.periods, start=1), key=lambda item: getattr(item[1], index) or 0.0)


def in_hour(result: ScheduleResult, hour: int) -> str:
    return f" in hour {hour}" if len(result.periods) > 1 else ""
