"""Generation adequacy of the RTS beside gen-adequacy, and of large fleets. Needs the `peers` extra."""

import sys
from statistics import median

import numpy as np
from gen_adequacy import ieee_rts

import riskuc
from benchmarks.harness import median_seconds, print_header, print_row, run_process, run_riskuc, verdict
from riskuc.system.system import System

PEER_SCRIPT = "from gen_adequacy import ieee_rts; s = ieee_rts(); print(s.lole(), s.epns() * 8736)"
REPEATS = 15


def peer(areas=1):
    system = ieee_rts(areas=areas)
    return system.lole(), system.epns() * 8736


def several_areas(areas):
    units = riskuc.read_system("rts79").units
    return System(units=[u.model_copy(update={"name": f"{u.name}.{n}"}) for n in range(areas) for u in units])


def in_process(label, system, areas=1):
    def ours():
        return riskuc.adequacy(system, peak=2850 * areas)

    result, (lole_h, _) = ours(), peer(areas)
    if abs(result.lole_h / lole_h - 1) > 1e-6:
        sys.exit(f"{label}: LOLE is {result.lole_h}, but gen-adequacy gives {lole_h}")
    seconds = [(median_seconds(ours, 1), median_seconds(lambda: peer(areas), 1)) for _ in range(REPEATS)]
    compare(label, seconds, result.lole_h)


def whole_process():
    runs = [
        (run_riskuc("adequacy", "rts79"), run_process(sys.executable, "-c", PEER_SCRIPT)) for _ in range(7)
    ]
    seconds = [(ours.seconds, theirs.seconds) for ours, theirs in runs]
    compare("RTS, a new process each", seconds, runs[0][0].document["lole_h"])


def compare(label, seconds, lole_h):
    ours_ms, peer_ms = (1000 * median(column) for column in zip(*seconds, strict=True))
    print_row(label, f"{lole_h:.7g}", f"{ours_ms:.1f}", f"{peer_ms:.1f}", verdict(ours_ms <= peer_ms))


def uneven_fleet(count):
    sizes = np.random.default_rng(0).uniform(10, 400, count)
    units = [
        {"name": f"G{n}", "p_max_mw": mw, "forced_outage_rate": 0.05, "repair_h": 50}
        for n, mw in enumerate(sizes)
    ]
    result = riskuc.adequacy(System(units=units), peak=0.93 * sizes.sum())
    low, high = result.lole_bounds
    print_row(
        count, result.step_mw, f"{result.lole_h:.5g}", f"{low:.5g} to {high:.5g}", f"{result.seconds:.2f}"
    )


def main():
    print_header(
        "Adequacy beside gen-adequacy", "Case", "LOLE, h/yr", "riskuc, ms", "gen-adequacy, ms", "No slower"
    )
    in_process("RTS, from Python by its name", "rts79")
    in_process("RTS, from Python, system in memory", riskuc.read_system("rts79"))
    in_process("Three RTS areas, system in memory", several_areas(3), areas=3)
    whole_process()
    print_header(
        "Adequacy of fleets with no common step", "Units", "Grid, MW", "LOLE, h/yr", "Bounds", "Seconds"
    )
    for count in (100, 1000):
        uneven_fleet(count)


if __name__ == "__main__":
    main()
