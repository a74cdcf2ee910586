"""What the reports of both simulations share."""

from collections.abc import Sequence

from riskuc.report import numbers, traces
from riskuc.report.columns import Column
from riskuc.report.content import Chart, Fact, Table
from riskuc.studies.simulate.result import SimulateResult


def bus_table(
    result: SimulateResult, title: str, columns: Sequence[Column], in_terminal: bool = True
) -> Table:
    rows = [{"bus": bus, **indices} for bus, indices in result.buses.items()]
    note = "± is one standard error; < is a 95% upper bound where nothing was seen."
    return Table(title, ["bus", *columns], rows, note, in_terminal=in_terminal)


def bus_energy_chart(result: SimulateResult, unit: str) -> Chart:
    energy = [indices["eens_mwh"] for indices in result.buses.values()]
    errors = {"type": "data", "array": [index.stderr or 0.0 for index in energy], "thickness": 1}
    bars = traces.bars("EENS", result.buses, [index.mean for index in energy], traces.BLUE, error_y=errors)
    drawn = [bars] if any(index.mean for index in energy) else []
    return Chart("Unserved energy by bus", drawn, "Bus", f"EENS, {unit}", wide=True, layout=traces.NAMED_X)


def run_fact(result: SimulateResult, noun: str) -> Fact:
    error = "" if result.relative_error is None else f"; EENS to ±{result.relative_error:.1%}"
    return Fact("Simulated", numbers.count(result.samples, noun), f"seed {result.seed}{error}")
