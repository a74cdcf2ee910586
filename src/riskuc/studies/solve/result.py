"""The result of `riskuc solve`."""

from riskuc.studies.operating.result import ScheduleResult

SolveResult = ScheduleResult
