"""The result of `riskuc assess`."""

from riskuc.studies.operating.result import ScheduleResult

AssessResult = ScheduleResult
