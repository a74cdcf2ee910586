"""What the reports of both simulations share."""

from collections.abc import Iterable, Sequence
from typing import Any

from riskuc.report import numbers, traces
from riskuc.report.content import Chart, Column, Fact, Table
from riskuc.studies.simulate.result import SimulateResult
from riskuc.system.estimate import Estimate


def shown(index: Estimate, scale: float = 1.0) -> str:
    """An estimate with its standard error, or the bound on what was never seen."""
    if index.stderr:
        return numbers.with_error(index.mean * scale, index.stderr * scale)
    if index.upper_bound:
        return f"< {numbers.plain(float(f'{index.upper_bound * scale:.2g}'))}"
    return numbers.plain(index.mean * scale) if index.mean or index.stderr is not None else "none seen"


class _Estimate(float):
    """Counts as a number, so that its column is aligned as one, and shows its error."""

    index: Estimate


def estimate_column(key: str, heading: str, scale: float = 1.0, optional: bool = False) -> Column:
    return Column(key, heading, lambda value: shown(value.index, scale), optional)


def estimate_row(values: Iterable[tuple[str, Any]], **more: Any) -> dict[str, Any]:
    """A table's row from a record or from pairs, for `estimate_column`."""
    row = dict(values) | more
    for key, value in row.items():
        if isinstance(value, Estimate):
            row[key] = _Estimate(value.mean)
            row[key].index = value
    return row


def bus_table(
    result: SimulateResult, title: str, columns: Sequence[Column], in_terminal: bool = True
) -> Table:
    rows = [estimate_row(indices.items(), bus=bus) for bus, indices in result.buses.items()]
    note = "± is one standard error; < is a 95% upper bound where nothing was seen."
    return Table(title, [Column("bus", "Bus"), *columns], rows, note, in_terminal)


def bus_energy_chart(result: SimulateResult, unit: str) -> Chart:
    energy = [indices["eens_mwh"] for indices in result.buses.values()]
    errors = {"type": "data", "array": [index.stderr or 0.0 for index in energy], "thickness": 1}
    bars = traces.bars("EENS", result.buses, [index.mean for index in energy], traces.BLUE, error_y=errors)
    drawn = [bars] if any(index.mean for index in energy) else []
    return Chart("Unserved energy by bus", drawn, "Bus", f"EENS, {unit}", wide=True, layout=traces.NAMED_X)


def run_fact(result: SimulateResult, noun: str) -> Fact:
    error = "" if result.relative_error is None else f"; EENS to ±{result.relative_error:.1%}"
    return Fact("Simulated", numbers.count(result.samples, noun), f"seed {result.seed}{error}")
