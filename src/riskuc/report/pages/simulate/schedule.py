"""The report of a simulated schedule."""

from riskuc.report import numbers, traces
from riskuc.report.columns import Column
from riskuc.report.content import Chart, Content, Fact, Section, Table
from riskuc.report.pages.simulate.parts import bus_energy_chart, bus_table, run_fact
from riskuc.report.periods import PeriodAxis
from riskuc.studies.simulate.result import SimulateResult

_CHARTED_BUSES = 6
_CLASSES = (
    ("Reliable", "reliable", traces.GREEN),
    ("Marginal", "marginal", traces.ORANGE),
    ("Failure", "lolp", traces.RED),
)


def schedule_content(result: SimulateResult) -> Content:
    axis = PeriodAxis(result.step_min, [risk.time for risk in result.by_hour], "Hours from now")
    bus_columns = [Column("lole_h", "LOLE, h"), Column("lolf", "LOLF"), Column("eens_mwh", "EENS, MWh")]
    by_bus = (
        bus_energy_chart(result, "MWh"),
        _bus_lolp_chart(result, axis),
        bus_table(result, "Buses", bus_columns),
    )
    sections = [
        Section(
            "Through the hours", (_lolp_chart(result, axis), _class_chart(result, axis), _table(result, axis))
        ),
        Section("At each bus", by_bus),
        Section("Providers and wind", [_provider_table(result), _wind_chart(result, axis)]),
    ]
    return Content("Simulation of a schedule", [*_facts(result, axis), *axis.facts()], sections)


def _facts(result: SimulateResult, axis: PeriodAxis) -> list[Fact]:
    def beside(key: str) -> str:
        return f"{getattr(result.exact, key):.4g} exactly, without the network" if result.exact else ""

    return [
        Fact("LOLE, h", numbers.estimate(result.system["lole_h"]), beside("lole_h")),
        Fact("EENS, MWh", numbers.estimate(result.system["eens_mwh"]), beside("eens_mwh")),
        Fact("LOLF", numbers.estimate(result.system["lolf"]), f"events in {axis.length}"),
        run_fact(result, "trial"),
        Fact("Linear programs", f"{result.programs_solved:,}", f"{result.programs_saved or 0:,} not needed"),
    ]


def _lolp_chart(result: SimulateResult, axis: PeriodAxis) -> Chart:
    lolp = [risk.lolp for risk in result.by_hour]
    low = [max(index.mean - 1.96 * (index.stderr or 0.0), 0.0) for index in lolp]
    high = [index.upper_bound or index.mean + 1.96 * (index.stderr or 0.0) for index in lolp]
    drawn = [
        traces.band("95% interval", axis.x, low, high),
        traces.line("Simulated", axis.x, [index.mean for index in lolp], traces.BLUE),
    ]
    if result.exact:
        exact = [risk.exact_lolp for risk in result.by_hour]
        drawn.append(traces.line("Exact, without the network", axis.x, exact, traces.ORANGE))
    return axis.chart("Loss of load probability", drawn, "LOLP", f"At the end of each {axis.noun}.")


def _class_chart(result: SimulateResult, axis: PeriodAxis) -> Chart:
    drawn = [
        traces.bars(name, axis.x, [getattr(risk, key).mean for risk in result.by_hour], colour)
        for name, key, colour in _CLASSES
    ]
    note = f"Reliable: every line is in, nothing is shed, and {result.reserve_margin_mw or 0:,g} MW is spare."
    return axis.chart("State classes", drawn, "Probability", note)


def _table(result: SimulateResult, axis: PeriodAxis) -> Table:
    classes = [Column(key, name, optional=True) for name, key, _ in _CLASSES[1::-1]]
    columns = ("load_mw", "lolp", Column("exact_lolp", "Exact, no network", "{:.4g}".format))
    return axis.table((*columns, *classes), result.by_hour, f"At the end of each {axis.noun}.")


def _bus_lolp_chart(result: SimulateResult, axis: PeriodAxis) -> Chart:
    worst = sorted(result.buses, key=lambda bus: -result.buses[bus]["lole_h"].mean)[:_CHARTED_BUSES]
    drawn = [
        traces.line(f"Bus {bus}", axis.x, [risk.bus_lolp[bus].mean for risk in result.by_hour])
        for bus in worst
        if result.buses[bus]["lole_h"].mean
    ]
    return axis.chart("LOLP of the buses most at risk", drawn, "LOLP", wide=True)


def _provider_table(result: SimulateResult) -> Table:
    short = (
        Column("energy_shortfall_h", "Short of energy, h"),
        Column("reserve_shortfall_h", "Short of reserve only, h"),
    )
    rows = result.exact.providers if result.exact else ()
    return Table(
        "Shortfalls against what was sold", ("provider", *short), rows, "Expected hours, computed exactly."
    )


def _wind_chart(result: SimulateResult, axis: PeriodAxis) -> Chart:
    mw = [risk.wind_imbalance_mw for risk in result.by_hour]
    drawn = [traces.line("Imbalance", axis.x, mw, traces.TEAL)] if set(mw) - {None} else []
    note = "Expected output less the schedule; below 0 it calls for up-regulation."
    return axis.chart("Wind imbalance", drawn, "MW", note, wide=True)
