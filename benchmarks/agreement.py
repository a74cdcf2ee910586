"""`simulate` against the network CGRR, on hours of RTS-GMLC. Set RTS_GMLC to the folder that holds SourceData.

Results of `solve` may be named as schedules: python -m benchmarks.agreement day/result.json
"""

import json
import os
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import print_header, print_row, run_riskuc, verdict

DAYS, HOURS = ("2020-01-15", "2020-07-15"), (3, 11, 15, 19)
TRIALS, ERRORS = 1_000_000, 3
SAME_EVENTS = ("--response-time", 10, "--no-repair", "--no-exact", "--trials", TRIALS)


def compare(folder, schedule):
    day = json.loads(schedule.read_text())["periods"][0]["time"][:10]
    for hour in HOURS:
        case = (folder, "--schedule", schedule, "--start", f"{day} {hour:02}:00", "--hours", 1)
        [period] = run_riskuc("assess", *case, "--network", "--outage-model", "exponential").document[
            "periods"
        ]
        # Another seed for each hour, or all would draw the same outages.
        seed = 100 * int(day[5:7]) + hour
        [simulated] = run_riskuc("simulate", *case, *SAME_EVENTS, "--seed", seed).document["by_hour"]
        lower, upper, mean = period["network_cgrr_lower"], period["network_cgrr"], simulated["lolp"]["mean"]
        error = (upper / TRIALS) ** 0.5
        print_row(
            f"{day} {hour:02}:00",
            f"{period['cgrr']:.2e}",
            f"{lower:.2e} to {upper:.2e}",
            f"{mean:.2e} ± {error:.1e}",
            verdict(lower - ERRORS * error <= mean <= upper + ERRORS * error),
        )


def main(folder, schedules):
    columns = ("Hour from", "CGRR", "Network CGRR", "Simulated", f"Within {ERRORS} standard errors")
    print_header("The network CGRR and `simulate`, on schedules of --network --max-cgrr 1e-4", *columns)
    for schedule in schedules:
        compare(folder, Path(schedule))
    for day in () if schedules else DAYS:
        with tempfile.TemporaryDirectory() as out:
            run_riskuc(
                "solve", folder, "--date", day, "--network", "--max-cgrr", 1e-4, "--gap", 0.01, "--out", out
            )
            compare(folder, Path(out) / "result.json")


if __name__ == "__main__":
    if stated := os.environ.get("RTS_GMLC"):
        main(stated, sys.argv[1:])
    else:
        print("\nThe agreement on RTS-GMLC is skipped: set RTS_GMLC to its folder.")
