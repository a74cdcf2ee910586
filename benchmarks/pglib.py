"""The pglib-uc cases beside Egret, as whole processes: `python -m benchmarks.pglib [gmlc] [ca] [ferc] [deadline]`."""

import sys
import tempfile
from statistics import geometric_mean

from benchmarks.harness import print_header, print_row, run_process, verdict
from benchmarks.solving import CELLS, cells, gap_of, money, pglib_case, solve, write_gmlc_reliability

GMLC_DAYS = (
    "01-27",
    "02-09",
    "03-05",
    "04-03",
    "05-05",
    "06-09",
    "07-06",
    "08-12",
    "09-20",
    "10-27",
    "11-25",
    "12-23",
)
CA_DAYS = ("2014-09-01_reserves_0", "2014-12-01_reserves_1", "2015-03-01_reserves_3", "2015-06-01_reserves_5")
FERC_DAY = "2015-01-01_lw"
LARGE_RISK = ("--failure-rate", 8, "--max-cgrr", 1e-4)
# Where Egret's solver is stopped here its true time is longer, so the ratios err against riskuc.
EGRET_SECONDS = 90


def egret(case):
    return run_process(sys.executable, "-m", "benchmarks.peers.egret_run", case, 0.005, EGRET_SECONDS)


def egret_cells(run):
    cost, bound = run.document["cost"], run.document["lower_bound"]
    stopped = cost is None or bound is None or cost - bound > 0.005 * cost
    return f"{'> ' * stopped}{run.seconds:.0f}", money(cost), money(bound)


def consistent(ours, theirs):
    """Neither's bound lies above the other's cost."""
    pairs = [(a.document["lower_bound"], b.document["cost"]) for a, b in ((ours, theirs), (theirs, ours))]
    return all(bound <= cost * (1 + 1e-7) for bound, cost in pairs if bound is not None and cost is not None)


def gmlc():
    columns = ("Day", "Egret s", "Egret cost $", "Egret bound $", *CELLS, "Consistent")
    print_header("rts_gmlc with no risk limit, gap 0.5%", *columns)
    cases = {day: pglib_case("rts_gmlc", f"2020-{day}") for day in GMLC_DAYS}
    peer, plain, tight, loose = {}, {}, {}, {}
    for day, case in cases.items():
        peer[day], plain[day] = egret(case), solve(case, "--gap", 0.005)
        print_row(day, *egret_cells(peer[day]), *cells(plain[day]), consistent(plain[day], peer[day]))

    print_header("rts_gmlc at CGRR 1e-4 (gap 1%), then at 1e-3 (gap 1.5%, 120 s)", "Day", *CELLS, *CELLS)
    with tempfile.TemporaryDirectory() as folder:
        for day, case in cases.items():
            data = ("--reliability", write_gmlc_reliability(case, folder))
            tight[day] = solve(case, *data, "--max-cgrr", 1e-4, "--gap", 0.01)
            loose[day] = solve(case, *data, "--max-cgrr", 1e-3, "--gap", 0.015, "--time-limit", 120)
            print_row(day, *cells(tight[day]), *cells(loose[day]))

    def mean_seconds(runs):
        return geometric_mean(run.seconds for run in runs.values())

    print_header("Geometric means", "Case", "Seconds", "Of Egret's plain time", "Widest gap", "Target", "")
    print_row("Egret, no limit", f"{mean_seconds(peer):.1f}", "1", "", "", "")
    rows = (("No limit", plain, 0.5, 0.005), ("CGRR 1e-4", tight, 1, 0.01), ("CGRR 1e-3", loose, None, 0.015))
    for label, runs, most, gap in rows:
        ratio, widest = mean_seconds(runs) / mean_seconds(peer), max(map(gap_of, runs.values()))
        target = f"gap {gap:.1%}" + (f", ratio {most}" if most else "")
        met = widest <= gap and ratio <= (most or ratio)
        print_row(label, f"{mean_seconds(runs):.1f}", f"{ratio:.2f}", f"{widest:.2%}", target, verdict(met))


def ca():
    columns = ("Day", "Egret s", "Egret cost $", "Egret bound $", *CELLS, "In Egret's time, under 4 GB")
    print_header("ca at CGRR 1e-4 and gap 1%, beside Egret with no limit at 0.5%", *columns)
    for day in CA_DAYS:
        case = pglib_case("ca", day)
        peer, run = egret(case), solve(case, *LARGE_RISK, "--gap", 0.01)
        met = gap_of(run) <= 0.01 and run.seconds <= peer.seconds and run.peak_mb < 4096
        print_row(day, *egret_cells(peer), *cells(run), verdict(met))


def ferc():
    print_header("ferc at CGRR 1e-4", "Day", *CELLS, "First safe schedule, s", "2% in 15 min, under 8 GB")
    run = solve(pglib_case("ferc", FERC_DAY), *LARGE_RISK, "--gap", 0.02, "--time-limit", 900)
    first = next((f"{step['seconds']:.0f}" for step in run.document["history"] if step["cost"]), "none")
    print_row(FERC_DAY, *cells(run), first, verdict(gap_of(run) <= 0.02 and run.peak_mb < 8192))


def deadline():
    print_header("--time-limit, with --gap 0", "Case", "Limit s", "Seconds", "Status", "Within 10% or 5 s")
    cases = (
        ("rts_gmlc", "2020-01-27", 15),
        ("ca", CA_DAYS[0], 30),
        ("ferc", FERC_DAY, 10),
        ("ferc", FERC_DAY, 60),
    )
    for family, name, limit in cases:
        run = solve(pglib_case(family, name), *LARGE_RISK, "--gap", 0, "--time-limit", limit)
        met = run.seconds <= limit + max(5, limit / 10)
        print_row(family, limit, f"{run.seconds:.1f}", run.document["status"], verdict(met))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (gmlc, ca, ferc, deadline)}
    for name in sys.argv[1:] or parts:
        parts[name]()
