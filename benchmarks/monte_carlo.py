"""The Monte Carlo check on Nepal's 13-unit dispatch: its precision, time and coverage."""

import math
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import print_header, print_row, run_riskuc, verdict
from riskuc.risk.exposure import exposures
from riskuc.risk.sampling import simulate_cgrr
from riskuc.risk.successive import Fleet
from riskuc.studies.assess.settings import AssessStudy
from riskuc.studies.operating.stated_schedule import stated_case

OUTPUT_MW = (50, 50, 50, 50, 400, 400, 302, 80, 80, 80, 151, 151, 151)
SEEDS, SAMPLES_EACH = 2000, 5000


def precision(schedule_file):
    runs = [run_riskuc("assess", "rts79", "--schedule", schedule_file, "--check") for _ in range(3)]
    seconds, period = sorted(run.seconds for run in runs)[1], runs[0].document["periods"][0]
    print_header(
        f"The check of a CGRR of {period['cgrr']:.8f} (target: a standard error of 0.1% in 2 s)",
        *("Failures", "Samples", "Estimate", "Standard error", "Seconds, whole command", "Target"),
    )
    for kind in ("simultaneous", "successive"):
        check = period[f"check_{kind}"]
        error = check["stderr"] / check["mean"]
        cells = f"{check['samples']:,}", f"{check['mean']:.8f}", f"{error:.3%}", f"{seconds:.2f}"
        print_row(kind, *cells, verdict(error <= 0.001 and seconds <= 2))


def coverage(schedule_file):
    case, schedule, _ = stated_case(AssessStudy(system="rts79", schedule=str(schedule_file)).with_inputs())
    exposure = exposures(case, schedule, "reach")[0]
    exact, fleet = exposure.risk().upper, Fleet.by_period(case, schedule)[0]
    checks = [
        simulate_cgrr(exposure, fleet, SAMPLES_EACH, np.random.default_rng(seed))[0] for seed in range(SEEDS)
    ]
    covered = np.mean([check.low <= exact <= check.high for check in checks])
    error = math.sqrt(0.95 * 0.05 / SEEDS)
    title = "Coverage of the 95% interval (target: 95%, within two standard errors)"
    print_header(title, "Seeds", "Samples each", "Covered", "Target")
    print_row(SEEDS, SAMPLES_EACH, f"{covered:.1%} ± {error:.1%}", verdict(abs(covered - 0.95) <= 2 * error))


def main():
    with tempfile.TemporaryDirectory() as folder:
        schedule_file = Path(folder) / "dispatch.csv"
        rows = (f"U{number},{mw}\n" for number, mw in enumerate(OUTPUT_MW, start=1))
        schedule_file.write_text("name,output_mw\n" + "".join(rows))
        precision(schedule_file)
        coverage(schedule_file)


if __name__ == "__main__":
    main()
