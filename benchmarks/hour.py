"""One hour of the IEEE RTS: whole-process time over a range of loads, with wind, and along the frontier."""

import tempfile
from pathlib import Path
from statistics import median

from benchmarks.harness import print_header, print_row, run_riskuc, verdict
from benchmarks.solving import gap_of, solve

LOADS_MW = range(950, 2851, 170)
# The 11-state drop model of Nepal's Table 5.1.
DROPS = (
    0.62173,
    0.18895,
    0.093498,
    0.037044,
    0.021008,
    0.010827,
    0.0066472,
    0.0060946,
    0.0064831,
    0.0030801,
    0.0046339,
)


def over_loads(label, seconds, gap, *arguments):
    runs = [solve("rts79", "--load", load_mw, "--time-limit", 60, *arguments) for load_mw in LOADS_MW]
    worst, widest = max(run.seconds for run in runs), max(map(gap_of, runs))
    peak_mb = max(run.peak_mb for run in runs)
    met = worst <= seconds and widest <= gap and peak_mb < 500
    typical = f"{median(run.seconds for run in runs):.1f}"
    print_row(
        label,
        typical,
        f"{worst:.1f}",
        f"{widest:.3%}",
        f"{peak_mb:.0f}",
        f"{seconds} s, {gap:.2%}",
        verdict(met),
    )


def frontier(load_mw):
    together = run_riskuc("frontier", "rts79", "--load", load_mw, "--gap", 0.005)
    limits = [row["limit"] for row in together.document["rows"]]
    apart = sum(
        solve("rts79", "--load", load_mw, "--gap", 0.005, "--max-cgrr", limit).seconds for limit in limits
    )
    ratio = together.seconds / apart
    print_row(load_mw, f"{together.seconds:.1f}", f"{apart:.1f}", f"{ratio:.2f}", verdict(ratio <= 0.5))


def main():
    columns = ("Case", "Median s", "Worst s", "Widest gap", "MB", "Target", "")
    print_header(f"One RTS hour at {len(LOADS_MW)} loads", *columns)
    over_loads("CGRR 1e-3", 2, 1e-4, "--max-cgrr", 1e-3)
    over_loads("CGRR 0.002698", 10, 1e-4, "--max-cgrr", 0.002698)
    with tempfile.TemporaryDirectory() as folder:
        drops = Path(folder) / "drops.csv"
        drops.write_text(
            "drop_fraction,probability\n" + "".join(f"{k / 10},{p}\n" for k, p in enumerate(DROPS))
        )
        wind = ("--wind", 330, "--wind-drop", drops)
        over_loads("330 MW of wind, CGRR 5e-4", 60, 0.01, "--max-cgrr", 5e-4, "--gap", 0.01, *wind)
    print_header(
        "A 12-point frontier, gap 0.5%", "Load MW", "Frontier s", "12 solves s", "Ratio", "At most 0.5"
    )
    for load_mw in (1400, 1900, 1995, 2050, 2200, 2400):
        frontier(load_mw)


if __name__ == "__main__":
    main()
