"""Many scenarios as one run, in which each can fail alone."""

from riskuc.batches.members import Scenario, read_scenarios
from riskuc.batches.results import BatchResult, MemberRow
from riskuc.batches.runner import BatchSettings, run_batch

__all__ = ["BatchResult", "BatchSettings", "MemberRow", "Scenario", "read_scenarios", "run_batch"]
