"""How time grows with units and hours, from one rts_gmlc day; and PyPSA on a case that it can express."""

import sys
import tempfile
from pathlib import Path

from benchmarks.harness import print_header, print_row, run_process
from benchmarks.solving import CELLS, cells, money, pglib_case, solve, write_gmlc_reliability
from riskuc.formats.native.reliability import read_reliability
from riskuc.formats.system import read_system

DAY = pglib_case("rts_gmlc", "2020-07-06")
SIZES = ((1, 24), (3, 24), (10, 24), (1, 72), (1, 240))
PYPSA_DAYS = ("02-09", "07-06", "10-27")


def tiled(system, reliability, copies, hours):
    """Copies of the fleet, each 1% dearer than the last so that they are not twins, over a repeated series."""

    def series(values):
        return tuple(copies * values[t % len(values)] for t in range(hours))

    data = {row.name: row.model_dump(exclude={"name"}, exclude_none=True) for row in reliability.units}
    units = tuple(
        unit.model_copy(
            update={
                **data[unit.name],
                "name": f"{unit.name}/{copy}",
                "cost_curve": tuple((mw, cost * (1 + copy / 100)) for mw, cost in unit.cost_curve),
            }
        )
        for copy in range(copies)
        for unit in system.units
    )
    renewables = tuple(
        r.model_copy(update={"max_mw": series(r.max_mw), "min_mw": r.min_mw and series(r.min_mw)})
        for r in system.renewables
    )
    hourly = {"load_mw": series(system.load_mw), "reserve_mw": series(system.reserve_mw)}
    return system.model_copy(update={"units": units, "renewables": renewables, **hourly})


def linear(system):
    """The chord of each cost curve and the coldest start, with no ramps, reserve or must-run."""

    def plain(unit):
        (low_mw, low_cost), (high_mw, high_cost) = unit.cost_curve[0], unit.cost_curve[-1]
        slope = (high_cost - low_cost) / (high_mw - low_mw)
        kept = unit.model_dump(
            include={"name", "p_max_mw", "p_min_mw", "min_up_h", "min_down_h", "initial_h"}
        )
        costs = {"cost_linear": slope, "cost_fixed": low_cost - slope * low_mw}
        return type(unit)(**kept, **costs, start_cost=unit.start_categories[-1][1])

    return system.model_copy(update={"units": tuple(map(plain, system.units)), "reserve_mw": ()})


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "system.json"
        system, reliability = read_system(DAY), read_reliability(write_gmlc_reliability(DAY, folder))
        print_header("Growth, at CGRR 1e-4 and gap 1%", "Units", "Hours", *CELLS)
        for copies, hours in SIZES:
            path.write_text(tiled(system, reliability, copies, hours).model_dump_json())
            print_row(
                copies * len(system.units), hours, *cells(solve(path, "--max-cgrr", 1e-4, "--gap", 0.01))
            )
        print_header(
            "Beside PyPSA: linear costs, gap 0.5%", "Day", "PyPSA s", "PyPSA cost $", "PyPSA MB", *CELLS
        )
        for day in PYPSA_DAYS:
            path.write_text(linear(read_system(pglib_case("rts_gmlc", f"2020-{day}"))).model_dump_json())
            peer = run_process(sys.executable, "-m", "benchmarks.peers.pypsa_run", path, 0.005, 120)
            theirs = f"{peer.seconds:.1f}", money(peer.document["cost"]), f"{peer.peak_mb:.0f}"
            print_row(day, *theirs, *cells(solve(path, "--gap", 0.005)))


if __name__ == "__main__":
    main()
