"""The 24 hours of `rts79-day` under three limits, in quarter hours, and with a clearance or a load error."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import print_header, print_row, verdict
from benchmarks.solving import CELLS, cells, gap_of, solve

# Limit, seconds allowed, gap asked for, and the targets for cost and gap.
CASES = (
    (1e-4, 60, 0.001, 481_000, 0.002),
    (0.002698, 120, 0.01, 457_100, 0.015),
    (1e-5, 120, 0.01, 508_100, 0.03),
)


# A day of 96 periods may take so many times as long as the same day of 24.
MOST_TIMES = 6
# And a day with a clearance or a normal load error, so many times as long as one without.
MOST_TIMES_SAFE = 3


def quarter_hours(folder):
    settings = ("rts79-day", "--max-cgrr", 1e-4, "--gap", 0.005)
    hourly = solve(*settings)
    load_mw = np.interp(
        np.arange(96) / 4 - 0.375, np.arange(24), [p["load_mw"] for p in hourly.document["periods"]]
    )
    path = Path(folder) / "load.csv"
    path.write_text(
        "time,load_mw\n" + "".join(f"{t // 4:02}:{t % 4 * 15:02},{mw:.1f}\n" for t, mw in enumerate(load_mw))
    )
    print_header("rts79-day at CGRR 1e-4 and --gap 0.005", "Load", "Periods", *CELLS, "Times as long", "")
    for name, run in (
        ("hourly", hourly),
        ("flat within the hour", solve(*settings, "--step", 15)),
        ("varying within the hour", solve(*settings, "--load", path)),
    ):
        times = run.seconds / hourly.seconds
        met = gap_of(run) <= 0.005 and times <= MOST_TIMES
        print_row(name, len(run.document["periods"]), *cells(run), f"{times:.1f}", verdict(met))


def safety():
    settings = ("rts79-day", "--max-cgrr", 1e-4, "--gap", 0.005)
    plain = solve(*settings)
    print_header("rts79-day at CGRR 1e-4 and --gap 0.005", "With", *CELLS, "Times as long", "")
    for name, run in (
        ("neither", plain),
        ("a clearance of 5 MW", solve(*settings, "--clearance", 5)),
        ("a normal load error of 1%", solve(*settings, "--load-sigma", 0.01, "--load-error", "normal")),
    ):
        times = run.seconds / plain.seconds
        print_row(
            name, *cells(run), f"{times:.1f}", verdict(gap_of(run) <= 0.005 and times <= MOST_TIMES_SAFE)
        )


def main():
    print_header("rts79-day", "CGRR", "--gap", *CELLS, "Target", "")
    for limit, seconds, asked, cost, gap in CASES:
        run = solve("rts79-day", "--max-cgrr", limit, "--gap", asked, "--time-limit", seconds)
        met = gap_of(run) <= gap and run.document["cost"] <= cost and run.seconds <= seconds + 5
        print_row(
            f"{limit:g}", f"{asked:.1%}", *cells(run), f"{cost:,}, {gap:.1%}, {seconds} s", verdict(met)
        )
    with tempfile.TemporaryDirectory() as folder:
        quarter_hours(folder)
    safety()


if __name__ == "__main__":
    main()
