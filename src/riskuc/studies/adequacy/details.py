"""The parts of an adequacy result beyond its indices."""

from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import islice

import numpy as np

from riskuc.capacity_tables.common_modes import untied
from riskuc.capacity_tables.elcc import load_growth
from riskuc.capacity_tables.evaluation import Evaluation
from riskuc.capacity_tables.loads import LoadSeries
from riskuc.capacity_tables.ranked import lolp_bounds, ranked_states
from riskuc.capacity_tables.table import CapacityTable
from riskuc.errors import InputError, some_names
from riskuc.outages.chain import UP, Chain
from riskuc.outages.common_mode import Mode
from riskuc.outages.component import Component
from riskuc.outages.distribution import MERGE_MW
from riskuc.studies.adequacy.result import Elcc, OutageTable, RankedState, Ranking, RiskAtPeak, RiskInWeek
from riskuc.studies.adequacy.settings import AdequacyStudy
from riskuc.studies.core.prepare import require_known
from riskuc.system.base import HOURS_PER_YEAR

_MOST_TABLE_ROWS = 10_000
_LISTED_STATES = 20
_PEAK_SCALES = (0.85, 0.9, 0.95, 1.0, 1.05, 1.1, 1.15)


def outage_table(table: CapacityTable) -> OutageTable:
    """In a table too long to list, a row also holds the probability of the states down to the next row."""
    mw, probability = table.capacity.mw[::-1], table.capacity.probability[::-1]
    if len(mw) > _MOST_TABLE_ROWS:
        bands = np.floor((mw[0] - mw) / (mw[0] - mw[-1]) * (_MOST_TABLE_ROWS - 1))
        firsts = np.flatnonzero(np.diff(bands, prepend=-1))
        mw, probability = mw[firsts], np.add.reduceat(probability, firsts)
    cumulative, _, frequency = table.deficits(mw + 1.5 * MERGE_MW)
    return OutageTable(
        available_mw=mw.tolist(),
        outage_mw=(mw[0] - mw).round(9).tolist(),
        probability=probability.tolist(),
        cumulative=cumulative.tolist(),
        cumulative_frequency=None if frequency is None else (frequency * HOURS_PER_YEAR).tolist(),
    )


def by_peak(evaluation: Evaluation) -> tuple[RiskAtPeak, ...]:
    peak_mw = evaluation.load.mw.max()
    return tuple(RiskAtPeak(peak_mw=round(peak_mw * s, 9), lole=evaluation.lole(s)) for s in _PEAK_SCALES)


def by_week(evaluation: Evaluation) -> tuple[RiskInWeek, ...]:
    if not isinstance(load := evaluation.load, LoadSeries):
        return ()
    starts, dated = load.day_starts[::7], isinstance(load.time.start, datetime)
    lole_h = np.add.reduceat(evaluation.lolp_by_period(), starts) * load.time.step_h
    weeks = zip(starts.tolist(), np.maximum.reduceat(load.mw, starts), lole_h, strict=True)
    return tuple(
        RiskInWeek(week=week, time=load.time.time(start) if dated else None, peak_mw=mw, lole_h=lole)
        for week, (start, mw, lole) in enumerate(weeks, start=1)
    )


def elcc(
    study: AdequacyStudy, evaluation: Evaluation, wind_mw: dict[str, float], notices: list[str]
) -> Elcc | None:
    capacity_mw = evaluation.fleet.highest_mw | wind_mw
    require_known(study.elcc, [*capacity_mw], "elcc")
    names = tuple(dict.fromkeys(study.elcc or wind_mw))
    if not names:
        if study.elcc_index != "lole":
            raise InputError("elcc_index applies only with --elcc or added wind")
        return None
    risk_with = partial(_risk, evaluation, study.elcc_index)
    risk_without = partial(_risk, evaluation.without(names), study.elcc_index)
    growth = load_growth(risk_with, risk_without)
    if growth is None:
        notices.append(
            f"There is no ELCC: without {some_names(names, 4)} the risk is already at its highest."
        )
    return Elcc(
        names=names,
        index=study.elcc_index,
        capacity_mw=sum(capacity_mw[name] for name in names),
        elcc_mw=None if growth is None else round(growth * evaluation.load.mw.max(), 4),
        risk_without=risk_without(1.0),
        risk_with=risk_with(1.0),
    )


def _risk(evaluation: Evaluation, index: str, scale: float) -> float:
    if index == "lole":
        return evaluation.lole(scale)
    indices = evaluation.indices(scale)
    risk = indices.eens_mwh if index == "eens" else indices.lolf
    if risk is None:
        raise InputError(f"elcc_index: this load and these data yield no {index.upper()}; use lole")
    return risk


def ranking(study: AdequacyStudy, evaluation: Evaluation, notices: list[str]) -> Ranking | None:
    if study.ranked is None:
        return None
    components, modes = tuple(evaluation.at_peak), evaluation.fleet.modes
    if study.ranked_after is not None:
        components = _after(components, study.ranked_after, study.units_down)
        modes = tuple(_mode_after(mode, study.ranked_after) for mode in modes)
    components = tuple(untied(components, modes, evaluation.tabulate))
    bounds = lolp_bounds(components, evaluation.peak_loads(), study.ranked)
    if not bounds.accurate:
        visited = bounds.states_visited
        notices.append(f"Ranked state selection stopped short of its accuracy, at {visited:,} states.")
    load_mw = float(evaluation.load.net_mw.max())
    likeliest = tuple(
        RankedState(
            probability=state.probability,
            available_mw=round(state.available_mw, 9),
            loses_load=state.available_mw < load_mw - MERGE_MW,
            changes=state.changes(),
        )
        for state in islice(ranked_states(components), _LISTED_STATES)
    )
    return Ranking(load_mw=load_mw, after_h=study.ranked_after, **bounds._asdict(), likeliest=likeliest)


def _mode_after(mode: Mode, hours: float) -> Mode:
    chances = Chain.known(mode.name, mode.chain.rates_per_h, UP).chances(hours)
    return replace(mode, chain=replace(mode.chain, initial=chances))


def _after(components: tuple[Component, ...], hours: float, down: tuple[str, ...]) -> tuple[Component, ...]:
    require_known(down, [part.name for part in components], "units_down")
    if rateless := [part.name for part in components if not part.has_rates]:
        raise InputError(f"ranked_after: needs a repair time, and there is none for {some_names(rateless)}")
    if steady := [part.name for part in components if part.name in down and len(part.states) == 1]:
        raise InputError(f"units_down: {some_names(steady)} can never change state")
    return tuple(part.after(hours, part.name in down) for part in components)
