"""The report of a long-run adequacy study."""

from collections.abc import Iterator

from riskuc.report import numbers, traces
from riskuc.report.columns import Column
from riskuc.report.content import Chart, Content, Fact, Section, Table
from riskuc.studies.adequacy.result import AdequacyResult

# The table and its chart stop where an outage is this unlikely; the CSV file goes on.
_RAREST_SHOWN = 1e-9
_MOST_ROWS_SHOWN = 200

_OUTAGE_COLUMNS = (Column("outage_mw", "Out MW"), Column("available_mw", "Available MW"), "probability")
_FREQUENCY = Column("cumulative_frequency", "Begins, times a year")
_WIND_COLUMNS = (Column("name", "Farm"), "capacity_mw", Column("mean_output_mw", "Mean MW"))
_NO_OUTPUT = Column("no_output", "P(no output)", numbers.probability)
_CHANGES = Column("changes", "Away from the likeliest state (MW left)")


def content(result: AdequacyResult) -> Content:
    farms = Table("Wind farms", (*_WIND_COLUMNS, _NO_OUTPUT, "model"), result.wind)
    states = result.rows_by_table().get("ranked_states", [])
    ranked = Table("The likeliest states", ("probability", "available_mw", "loses_load", _CHANGES), states)
    sections = [_load(result), Section("Wind", [farms]), Section("Ranked states", [ranked]), _outages(result)]
    return Content("Generation adequacy", [*_indices(result), *_further_facts(result)], sections)


def _indices(result: AdequacyResult) -> Iterator[Fact]:
    if result.lole_h is not None:
        yield Fact("LOLE", f"{numbers.plain(result.lole_h)} h/yr", f"LOLP {numbers.probability(result.lolp)}")
    if result.lole_days is not None:
        yield Fact("LOLE on daily peaks", f"{numbers.plain(result.lole_days)} days/yr")
    if result.eens_mwh is not None:
        note = "" if result.loep is None else f"LOEP {numbers.probability(result.loep)}"
        yield Fact("EENS", f"{numbers.plain(result.eens_mwh)} MWh/yr", note)
    if result.lolf is not None:
        note = "" if result.mean_duration_h is None else f"{result.mean_duration_h:,.4g} h each on average"
        yield Fact("LOLF", f"{numbers.plain(result.lolf)} times/yr", note)


def _further_facts(result: AdequacyResult) -> Iterator[Fact]:
    peak = f"{numbers.megawatts(result.peak_mw)} MW"
    yield Fact("Peak load", peak, f"LOLP at the peak {numbers.probability(result.lolp_at_peak)}")
    states = numbers.count(result.capacity_states, "capacity state")
    yield Fact("Installed units", f"{numbers.megawatts(result.installed_mw)} MW", states)
    if result.lole_bounds:
        low, high = map(numbers.plain, result.lole_bounds)
        grid = f"on a grid of {result.step_mw:g} MW"
        yield Fact("Exact LOLE", f"{low} to {high} {_lole_unit(result)}", grid)
    if elcc := result.elcc:
        subject = ", ".join(elcc.names) if len(elcc.names) <= 4 else f"{len(elcc.names)} sources"
        held = f"{elcc.index.upper()} of {numbers.plain(elcc.risk_without)}"
        note = f"of {numbers.megawatts(elcc.capacity_mw)} MW ({subject}), at the {held} without"
        yield Fact("ELCC", numbers.plain(elcc.elcc_mw) + " MW" * (elcc.elcc_mw is not None), note)
    if ranked := result.ranking:
        when = "" if ranked.after_h is None else f", {ranked.after_h:g} h after the start"
        note = f"at {numbers.megawatts(ranked.load_mw)} MW{when}, from {numbers.count(ranked.states_visited, 'state')}"
        bounds = " to ".join(map(numbers.probability, (ranked.lolp_lower, ranked.lolp_upper)))
        yield Fact("LOLP by ranked states", bounds, note, "plain" if ranked.accurate else "bad")
    yield Fact("Load model", result.load_model, result.load_note)


def _lole_unit(result: AdequacyResult) -> str:
    return "days/yr" if result.lole_h is None else "h/yr"


def _load(result: AdequacyResult) -> Section:
    lole = f"LOLE, {_lole_unit(result)}"
    peaks, weeks = result.by_peak, result.by_week
    curve = traces.line("LOLE", (row.peak_mw for row in peaks), (row.lole or None for row in peaks))
    dates = [row.time[:10] for row in weeks if row.time]
    bars = traces.bars("LOLE", dates or (row.week for row in weeks), (row.lole_h for row in weeks))
    week = "Week beginning" if dates else "Week"
    blocks = (
        Chart("Risk against the peak load", [curve], "Peak load, MW", lole, log_y=True),
        Chart("Risk by week", [bars] if len(weeks) > 1 else [], week, "Hours of loss expected"),
        Table("If the peak were different", ("peak_mw", Column("lole", lole)), peaks),
    )
    return Section("Load", blocks)


def _outages(result: AdequacyResult) -> Section:
    rows = [row for row in result.outage_table.rows() if row["cumulative"] >= _RAREST_SHOWN]
    outage_mw, cumulative = ([row[key] for row in rows] for key in ("outage_mw", "cumulative"))
    steps = traces.line(
        "This outage or more", outage_mw, cumulative, line={"shape": "vh", "color": traces.BLUE}
    )
    shown = rows[:_MOST_ROWS_SHOWN]
    note = "outage_table.csv holds the rest." if len(shown) < len(result.outage_table.outage_mw) else ""
    chart = Chart(
        "Chance of an outage or more", [steps], "Capacity out, MW", "Probability", log_y=True, wide=True
    )
    columns = (*_OUTAGE_COLUMNS, "cumulative", _FREQUENCY)
    return Section(
        "Capacity outages", [chart, Table("Capacity outage table", columns, shown, note, in_terminal=False)]
    )
