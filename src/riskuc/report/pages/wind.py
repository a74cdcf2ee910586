"""The report of a fitted wind drop model."""

from itertools import accumulate

from riskuc.report import numbers, traces
from riskuc.report.columns import Column
from riskuc.report.content import Chart, Content, Fact, Section, Table
from riskuc.studies.wind.result import FittedClass, WindResult

_CLASSES_PLOTTED = 6
_DROP_COLUMNS = (
    Column("mean_drop", "Mean drop", numbers.percent),
    Column("half", "P(drop ≥ 50%)", numbers.probability),
)


def content(result: WindResult) -> Content:
    sections = [*([_now(result, result.now)] if result.now else []), _classes(result)]
    return Content("Wind drop model", _facts(result), sections)


def _facts(result: WindResult) -> list[Fact]:
    few = sum(each.too_few for each in result.classes)
    states = f"{len(result.drop_fractions)} drops each" + f"; {few} with too few samples" * bool(few)
    mean = f"mean output {numbers.megawatts(result.mean_output_mw)} MW"
    return [
        Fact("Lead time", f"{result.lead_time_min:g} min", f"from rows {result.interval_min:g} min apart"),
        Fact("Capacity", f"{numbers.megawatts(result.capacity_mw)} MW", mean),
        Fact("Samples", numbers.plain(result.samples), "readings with some output"),
        Fact("Classes", numbers.plain(len(result.classes)), states, "bad" if few else "plain"),
    ]


def _now(result: WindResult, now: FittedClass) -> Section:
    wind_mw = result.wind_mw or 0.0
    states = zip(result.drop_fractions, now.probabilities, _at_least(now), strict=True)
    rows = [
        {"drop": d, "mw": d * wind_mw, "probability": p, "cumulative": tail} for d, p, tail in states if p
    ]
    columns = (Column("drop", "Drop", numbers.percent), Column("mw", "MW lost", numbers.megawatts))
    bars = traces.bars("Probability", (row["mw"] for row in rows), (row["probability"] for row in rows))
    note = f"{now.samples:,} samples of {_range(now)}."
    return Section(
        f"From {numbers.megawatts(wind_mw)} MW",
        [
            Chart("Chance of each drop", [bars], "MW lost", "Probability", log_y=True, wide=True),
            Table(f"Drops from {wind_mw:g} MW", (*columns, "probability", "cumulative"), rows, note),
        ],
    )


def _classes(result: WindResult) -> Section:
    rows = [
        each.model_dump()
        | {"half": sum(p for d, p in zip(result.drop_fractions, each.probabilities, strict=True) if d >= 0.5)}
        | ({"remark": "too few samples", "tone": "bad"} if each.too_few else {})
        for each in result.classes
    ]
    last = len(result.classes) - 1
    plotted = sorted({round(last * step / (_CLASSES_PLOTTED - 1)) for step in range(_CLASSES_PLOTTED)})
    percents = [100 * fraction for fraction in result.drop_fractions]
    tails = [
        traces.line(_range(each), percents, (tail or None for tail in _at_least(each)))
        for each in (result.classes[index] for index in plotted)
    ]
    columns = ("from_mw", "to_mw", "samples", *_DROP_COLUMNS, "remark")
    middles_mw = [(each.from_mw + each.to_mw) / 2 for each in result.classes]
    samples = traces.bars("Samples", middles_mw, (each.samples for each in result.classes))
    return Section(
        "By output now",
        [
            Chart("Chance of this drop or more", tails, "Drop, % of output now", "Probability", log_y=True),
            Chart("Samples in each class", [samples], "Output now, MW", "Samples"),
            Table("Classes", columns, rows, "--out writes wind_drop.csv, which --wind-drop reads."),
        ],
    )


def _at_least(fitted: FittedClass) -> list[float]:
    return [round(tail, 12) for tail in accumulate(reversed(fitted.probabilities))][::-1]


def _range(fitted: FittedClass) -> str:
    return f"{fitted.from_mw:,.4g} to {fitted.to_mw:,.4g} MW"
