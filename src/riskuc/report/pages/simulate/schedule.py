"""The report of a simulated schedule."""

from riskuc.report import numbers, traces
from riskuc.report.content import Chart, Column, Content, Fact, Section, Table
from riskuc.report.pages.simulate.parts import (
    bus_energy_chart,
    bus_table,
    estimate_column,
    estimate_row,
    run_fact,
    shown,
)
from riskuc.studies.simulate.result import SimulateResult

_CHARTED_BUSES = 6


def schedule_content(result: SimulateResult) -> Content:
    bus_columns = [
        estimate_column("lole_h", "LOLE, h"),
        estimate_column("lolf", "LOLF"),
        estimate_column("eens_mwh", "EENS, MWh"),
    ]
    by_bus: list[Chart | Table] = [
        bus_energy_chart(result, "MWh"),
        _bus_lolp_chart(result),
        bus_table(result, "Buses", bus_columns),
    ]
    return Content(
        "Simulation of a schedule",
        _facts(result),
        [
            Section("Through the hours", [_lolp_chart(result), _class_chart(result), _hour_table(result)]),
            Section("At each bus", by_bus),
            Section("Providers and wind", [_provider_table(result), _wind_chart(result)]),
        ],
    )


def _facts(result: SimulateResult) -> list[Fact]:
    def beside(key: str) -> str:
        return f"{getattr(result.exact, key):.4g} exactly, without the network" if result.exact else ""

    return [
        Fact("LOLE, h", shown(result.system["lole_h"]), beside("lole_h")),
        Fact("EENS, MWh", shown(result.system["eens_mwh"]), beside("eens_mwh")),
        Fact("LOLF", shown(result.system["lolf"]), f"events in {result.hours:,g} h"),
        run_fact(result, "trial"),
        Fact(
            "Linear programs",
            f"{result.programs_solved:,}",
            f"{result.programs_saved or 0:,} were not needed",
        ),
    ]


def _lolp_chart(result: SimulateResult) -> Chart:
    hours, lolp = [hour.hour for hour in result.by_hour], [hour.lolp for hour in result.by_hour]
    low = [max(index.mean - 1.96 * (index.stderr or 0.0), 0.0) for index in lolp]
    high = [index.upper_bound or index.mean + 1.96 * (index.stderr or 0.0) for index in lolp]
    drawn = [
        traces.band("95% interval", hours, low, high),
        traces.line("Simulated", hours, [index.mean for index in lolp], traces.BLUE),
    ]
    if result.exact:
        exact = [hour.exact_lolp for hour in result.by_hour]
        drawn.append(traces.line("Exact, without the network", hours, exact, traces.ORANGE))
    return Chart("Loss of load probability", drawn, "Hours from now", "LOLP")


def _class_chart(result: SimulateResult) -> Chart:
    hours = [hour.hour for hour in result.by_hour]
    classes = (
        ("Reliable", "reliable", traces.GREEN),
        ("Marginal", "marginal", traces.ORANGE),
        ("Failure", "lolp", traces.RED),
    )
    drawn = [
        traces.bars(name, hours, [getattr(hour, key).mean for hour in result.by_hour], colour)
        for name, key, colour in classes
    ]
    note = f"Reliable: every line is in, nothing is shed, and {result.reserve_margin_mw or 0:,g} MW is spare."
    return Chart("State classes", drawn, "Hours from now", "Probability", note, layout={"barmode": "stack"})


def _hour_table(result: SimulateResult) -> Table:
    columns = [
        Column("hour", "Hour"),
        Column("load_mw", "Load, MW", numbers.megawatts),
        estimate_column("lolp", "LOLP"),
        Column("exact_lolp", "Exact, no network", lambda lolp: f"{lolp:.4g}"),
        estimate_column("marginal", "Marginal", optional=True),
        estimate_column("reliable", "Reliable", optional=True),
    ]
    return Table(
        "Hours", columns, [estimate_row(hour) for hour in result.by_hour], "At the end of each hour."
    )


def _bus_lolp_chart(result: SimulateResult) -> Chart:
    hours = [hour.hour for hour in result.by_hour]
    worst = sorted(result.buses, key=lambda bus: -result.buses[bus]["lole_h"].mean)[:_CHARTED_BUSES]
    drawn = [
        traces.line(f"Bus {bus}", hours, [hour.bus_lolp[bus].mean for hour in result.by_hour])
        for bus in worst
        if result.buses[bus]["lole_h"].mean
    ]
    return Chart("LOLP of the buses most at risk", drawn, "Hours from now", "LOLP", wide=True)


def _provider_table(result: SimulateResult) -> Table:
    columns = [
        Column("provider", "Provider"),
        Column("energy_shortfall_h", "Short of energy, h"),
        Column("reserve_shortfall_h", "Short of reserve only, h"),
    ]
    rows = [dict(row) for row in result.exact.providers] if result.exact else []
    return Table("Shortfalls against what was sold", columns, rows, "Expected hours, computed exactly.")


def _wind_chart(result: SimulateResult) -> Chart:
    known = {
        hour.hour: hour.wind_imbalance_mw for hour in result.by_hour if hour.wind_imbalance_mw is not None
    }
    drawn = [traces.line("Imbalance", known, known.values(), traces.TEAL)] if known else []
    note = "Expected output less the schedule; below 0 it calls for up-regulation."
    return Chart("Wind imbalance", drawn, "Hours from now", "MW", note, wide=True)
