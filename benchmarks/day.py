"""The 24 hours of `rts79-day` under three limits."""

from benchmarks.harness import print_header, print_row, verdict
from benchmarks.solving import CELLS, cells, gap_of, solve

# Limit, seconds allowed, gap asked for, and the targets for cost and gap.
CASES = (
    (1e-4, 60, 0.001, 481_000, 0.002),
    (0.002698, 120, 0.01, 457_100, 0.015),
    (1e-5, 120, 0.01, 508_100, 0.03),
)


def main():
    print_header("rts79-day", "CGRR", "--gap", *CELLS, "Target", "")
    for limit, seconds, asked, cost, gap in CASES:
        run = solve("rts79-day", "--max-cgrr", limit, "--gap", asked, "--time-limit", seconds)
        met = gap_of(run) <= gap and run.document["cost"] <= cost and run.seconds <= seconds + 5
        print_row(
            f"{limit:g}", f"{asked:.1%}", *cells(run), f"{cost:,}, {gap:.1%}, {seconds} s", verdict(met)
        )


if __name__ == "__main__":
    main()
