"""Days of RTS-GMLC with its network, and with fitted wind. Set RTS_GMLC to the folder that holds SourceData."""

import os
import tempfile
from pathlib import Path
from statistics import geometric_mean

from benchmarks.harness import print_header, print_row, run_riskuc, verdict
from benchmarks.solving import CELLS, cells, gap_of, solve

DAYS = ("2020-01-15", "2020-04-15", "2020-07-15", "2020-10-15")


def network(folder):
    print_header("An RTS-GMLC day at CGRR 1e-4, with --network", "Day", "Seconds without", *CELLS, "Ratio")
    ratios, gaps = [], []
    for day in DAYS:
        case = (folder, "--date", day, "--max-cgrr", 1e-4, "--gap", 0.01)
        without, held = solve(*case), solve(*case, "--network")
        ratios.append(held.seconds / without.seconds)
        gaps.append(gap_of(held))
        print_row(day, f"{without.seconds:.1f}", *cells(held), f"{ratios[-1]:.2f}")
    ratio = geometric_mean(ratios)
    print(f"\nGeometric mean {ratio:.2f}, target 2 at 1%: {verdict(ratio <= 2 and max(gaps) <= 0.01)}")


def wind(folder):
    title = "An RTS-GMLC day at CGRR 1e-3, with fitted wind and 2% load uncertainty"
    print_header(title, "Day", *CELLS, "3% in 5 min")
    with tempfile.TemporaryDirectory() as out:
        run_riskuc("wind", folder / "timeseries_data_files" / "WIND" / "REAL_TIME_wind.csv", "--out", out)
        uncertain = ("--wind-drop", Path(out) / "wind_drop.csv", "--load-sigma", 0.02)
        for day in DAYS:
            run = solve(folder, "--date", day, "--max-cgrr", 1e-3, *uncertain, "--gap", 0.03)
            print_row(day, *cells(run), verdict(gap_of(run) <= 0.03))


if __name__ == "__main__":
    if stated := os.environ.get("RTS_GMLC"):
        network(Path(stated))
        wind(Path(stated))
    else:
        print("\nRTS-GMLC is skipped: set RTS_GMLC to its folder.")
