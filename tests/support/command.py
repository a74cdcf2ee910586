"""Running the command line in a test."""

import json
import time
from dataclasses import dataclass

from riskuc.cli.app import run_command

UNITS_CSV = """name,p_max_mw,p_min_mw,ramp_mw_per_min,failure_rate_per_yr,cost_fixed,cost_linear,output_mw
A,100,20,5,8,100,10,60
B,100,20,5,8,100,20,40
C,80,10,8,6,50,30,10
"""


@dataclass(frozen=True)
class Outcome:
    status: int
    stdout: str
    stderr: str

    @property
    def document(self):
        return json.loads(self.stdout)


def riskuc(capsys, *arguments):
    """Run one command in this process."""
    status = run_command([str(argument) for argument in arguments], time.monotonic())
    return Outcome(status, *capsys.readouterr())
