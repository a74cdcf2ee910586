"""The report of a long-run simulation."""

from collections.abc import Iterator

from riskuc.report import numbers, traces
from riskuc.report.columns import Column
from riskuc.report.content import Chart, Content, Fact, Section, Table
from riskuc.report.pages.simulate.parts import bus_energy_chart, bus_table, run_fact
from riskuc.studies.simulate.result import Histogram, SimulateResult

_HEADLINES = {
    "lolp": ("LOLP", "share of hours with load shed"),
    "lole_h": ("LOLE, h/yr", ""),
    "lolf": ("LOLF, 1/yr", ""),
    "enlc": ("ENLC, 1/yr", "counts moves between failed states too"),
    "eens_mwh": ("EENS, MWh/yr", ""),
    "dpui_min": ("DPUI, system minutes", ""),
}
_YEARLY_TITLES = {
    "dlc_h": "Hours with load shed",
    "flc": "Events",
    "ens_mwh": "Unserved energy, MWh",
    "cost": "Interruption cost, $",
    "saifi": "SAIFI",
    "saidi_h": "SAIDI, h",
    "sari_h": "SARI, h",
    "dpui_min": "DPUI, system minutes",
}
_STATES = {"healthy": "Healthy", "marginal": "Marginal", "at_risk": "At risk"}
_CHARTED_BUSES = 4
_LISTED_LINES = 10
_THOUSANDS = 1e-3


def years_content(result: SimulateResult) -> Content:
    bus_columns = [Column(key, _HEADLINES[key][0]) for key in ("lole_h", "lolf", "enlc", "eens_mwh")]
    bus_columns.append(Column("ecost", "ECOST, k$/yr", optional=True, scale=_THOUSANDS))
    sections = [
        Section("Reinforcement", _alternatives(result)),
        Section("At each bus", [bus_energy_chart(result, "MWh/yr"), bus_table(result, "Buses", bus_columns)]),
        Section("Well-being", list(_well_being(result))),
        Section("Costs and performance", [_costs(result), _groups(result), _regulation(result)]),
        Section("From year to year", _histograms(result), "The first bar is the years with nothing shed."),
        Section("Lines", [_overloads(result)]),
    ]
    title = "Long-run simulation" if result.mode == "sequential" else "Long-run state sampling"
    return Content(title, list(_facts(result)), sections)


def _facts(result: SimulateResult) -> Iterator[Fact]:
    for key, (label, note) in _HEADLINES.items():
        if key in result.system:
            yield Fact(label, numbers.estimate(result.system[key]), note)
    if (voll := result.voll_per_mwh) is not None:
        yield Fact("Value of lost load, $/MWh", f"{voll:,.0f}", f"solve --voll {voll:.0f}")
    for held, elcc_mw in result.elcc_mw.items():
        yield Fact(f"ELCC by {held.upper()}, MW", numbers.estimate(elcc_mw))
    if result.chosen_alternative is not None:
        yield Fact("Least total cost", result.chosen_alternative)
    yield Fact("Load model", result.load_model, f"peak {result.peak_mw:,.1f} MW; {result.policy} shedding")
    yield run_fact(result, "year")


def _alternatives(result: SimulateResult) -> list[Table]:
    rows = [
        dict(row, tone="good" if row.name == result.chosen_alternative else "plain")
        | ({} if row.saving.mean else {"saving": None})
        for row in result.alternatives
    ]
    columns = [
        Column("name", "Alternative"),
        Column("annual_capital_payment", "ACP, k$/yr", numbers.money, scale=_THOUSANDS),
        Column("present_cost", "Present cost, k$", scale=_THOUSANDS),
        Column("saving", "Saving, k$", scale=_THOUSANDS),
        Column("meets_min_healthy", "Healthy enough"),
    ]
    years = [
        dict(year, alternative=row.name, **year.indices) for row in result.alternatives for year in row.years
    ]
    costs = {"ecost": "ECOST, k$", "epic": "EPIC, k$", "total_cost": "TOC, k$"}
    by_year = [Column(key, name, scale=_THOUSANDS) for key, name in costs.items()]
    note = "Savings are against doing nothing, on the same random streams."
    return [
        Table("Alternatives", columns, rows, note),
        Table(
            "Each year of the plan",
            ["alternative", "year", "eens_mwh", "healthy", *by_year],
            years,
            in_terminal=False,
        ),
    ]


def _well_being(result: SimulateResult) -> Iterator[Table]:
    if "healthy" not in result.system:
        return
    parts = {"": "Probability", "_per_yr": "Entries a year", "_duration_h": "Mean stay, h"}
    rows = [
        {part: result.system.get(key + part) for part in parts} | {"state": n} for key, n in _STATES.items()
    ]
    yield Table("States", ["state", *map(Column, parts, parts.values())], rows)
    columns = [Column(state, name) for state, name in _STATES.items()]
    columns += [Column(f"{state}_per_yr", f"{name}, entries a year") for state, name in _STATES.items()]
    yield bus_table(result, "States of each bus", columns, in_terminal=False)


def _costs(result: SimulateResult) -> Table:
    costs = (
        Column("ecost", "ECOST, k$/yr", scale=_THOUSANDS),
        Column("voll_per_mwh", "Value of lost load, $/MWh"),
    )
    return Table("Interruption cost", ("method", *costs), result.costs)


def _groups(result: SimulateResult) -> Table:
    columns = [
        Column("group", "Delivery points"),
        Column("points", "Number"),
        *(Column(key, _YEARLY_TITLES[key]) for key in ("saifi", "saidi_h", "sari_h")),
        Column("energy_share", "Energy", numbers.percent, optional=True),
    ]
    return Table("Delivery point performance", columns, result.groups)


def _regulation(result: SimulateResult) -> Table:
    columns = ("scheme", Column("saifi", "SAIFI"), Column("saidi", "SAIDI"), "total")
    against = "this run's own years" if result.baseline == result.performance else "the given baseline"
    note = f"Per unit of each index's cap, against {against}; a penalty is negative."
    return Table("Expected reward", columns, result.regulation, note)


def _histograms(result: SimulateResult) -> list[Chart]:
    energy = [h for h in result.histograms if h.bus is not None and h.index == "ens_mwh"]
    worst = sorted(energy, key=lambda histogram: -histogram.mean)[:_CHARTED_BUSES]
    return [_histogram(h) for h in [*(h for h in result.histograms if h.bus is None), *worst]]


def _histogram(histogram: Histogram) -> Chart:
    title, edges = _YEARLY_TITLES.get(histogram.index, histogram.index), histogram.upper_edges
    # The last bin may reach far beyond the others, so it is drawn at the usual spacing.
    places = [number * edges[1] for number in range(len(edges))]
    drawn = [
        traces.bars("Share of years", places, histogram.probability, traces.BLUE),
        traces.line("Share above", places, histogram.exceedance, traces.ORANGE, mode="lines"),
    ]
    note = f"Mean {numbers.plain(histogram.mean)}, deviation {numbers.plain(histogram.deviation)}."
    if edges[-1] > 1.001 * places[-1]:
        note += f" The last bar reaches to {numbers.plain(edges[-1])}."
    heading = title if histogram.bus is None else f"{title}, at bus {histogram.bus}"
    return Chart(heading, drawn, "Upper edge of the bin", "Share of years", note)


def _overloads(result: SimulateResult) -> Table:
    rows = [{"line": line, "hours_a_year": hours} for line, hours in result.overload_h.items()]
    note = "With all units at the same share of their capacity. These are candidates for reinforcement."
    return Table("Overloads before redispatch", ["line", "hours_a_year"], rows[:_LISTED_LINES], note)
