"""What schedule.xlsx holds: the sheets that a control room prints."""

from riskuc.report.periods import PeriodAxis
from riskuc.report.sheets import grids, lists
from riskuc.report.sheets.sheet import Sheet
from riskuc.studies.operating.result import ScheduleResult

_SHEETS = (
    grids.schedule,
    lists.summary,
    lists.switching,
    lists.risk_and_prices,
    lists.network_outages,
    grids.reserves,
    grids.stores,
    lists.budgets,
    grids.bus_prices,
)


def sheets_of(result: ScheduleResult) -> list[Sheet]:
    """Without those for which the case has nothing."""
    axis = PeriodAxis(result.step_min, [period.time for period in result.periods])
    return [sheet for make in _SHEETS if (sheet := make(result, axis)).rows]
