"""A network CGRR of 1e-4 on RTS-GMLC days, beside the plain limit with the network held. Set RTS_GMLC to the folder."""

import os
import sys

from benchmarks.harness import print_header, print_row, verdict
from benchmarks.solving import CELLS, cells, gap_of, money, solve

DAYS = ("01-15", "03-15", "05-15", "07-15", "09-15", "11-15")
LIMIT, GAP, SECONDS = 1e-4, 0.01, 60
MOST_TIMES, MOST_MB, WIDEST = 5, 2048, 0.05


def main(folder, days):
    columns = ("2020", "Plain s", "Plain $", "Its network CGRR", *CELLS, "Times", "Bracket", "Further $", "")
    print_header("RTS-GMLC at a network CGRR of 1e-4 and --gap 0.01", *columns)
    for day in days:
        case = (folder, "--date", f"2020-{day}", "--gap", GAP, "--time-limit", SECONDS)
        plain, seen = (
            solve(*case, "--network", "--max-cgrr", LIMIT),
            solve(*case, "--max-network-cgrr", LIMIT),
        )
        times = seen.seconds / plain.seconds
        periods, cost = seen.document["periods"], seen.document["cost"]
        width = max((p["network_cgrr"] - p["network_cgrr_lower"] for p in periods), default=1) / LIMIT
        met = gap_of(seen) <= GAP and times <= MOST_TIMES and seen.peak_mb < MOST_MB and width <= WIDEST
        print_row(
            day,
            f"{plain.seconds:.1f}",
            money(plain.document["cost"]),
            f"{max(p['network_cgrr_lower'] for p in plain.document['periods']):.2g}",
            *cells(seen),
            f"{times:.1f}",
            f"{width:.1%}",
            money(cost and cost - plain.document["cost"]),
            verdict(met),
        )


if __name__ == "__main__":
    if stated := os.environ.get("RTS_GMLC"):
        main(stated, sys.argv[1:] or DAYS)
    else:
        print("\nRTS-GMLC is skipped: set RTS_GMLC to its folder.")
