"""Many scenarios as one run, in which each can fail alone."""

from riskuc.studies.batch.members import Scenario, read_scenarios
from riskuc.studies.batch.results import BatchResult, MemberRow
from riskuc.studies.batch.runner import BatchSettings, run_batch

__all__ = ["BatchResult", "BatchSettings", "MemberRow", "Scenario", "read_scenarios", "run_batch"]
