"""The oracle against enumeration on 32 units, and on its own on 1,000."""

from itertools import chain, combinations

import numpy as np

from benchmarks.harness import median_seconds, print_header, print_row, verdict
from riskuc.commitment.baselines.priority_list import priority_schedule
from riskuc.outages.distribution import Distribution
from riskuc.risk.exposure import exposures
from riskuc.risk.tail import tail
from riskuc.studies.operating.case import build_case
from riskuc.studies.solve.settings import SolveStudy
from riskuc.system.base import TIE_MW

ORDERS = range(1, 5)


def outage_sets(units):
    """For each order up to the fourth, a row of unit numbers for each set of outages."""
    return [
        np.fromiter(chain.from_iterable(combinations(range(units), k)), int).reshape(-1, k) for k in ORDERS
    ]


def state_table(units):
    """A row for each of those sets, true where a unit has failed."""
    return np.vstack([np.eye(units, dtype=bool)[sets].any(axis=1) for sets in outage_sets(units)])


def by_state_table(loss_mw, chance, margin_mw):
    """Nepal's sum as it is written: each state's probability is a product over all the units."""
    failed = state_table(len(loss_mw))
    return np.where(failed, chance, 1 - chance).prod(axis=1) @ (failed @ loss_mw >= margin_mw - TIE_MW)


def by_odds(loss_mw, chance, margin_mw, sets):
    """The same from sets listed beforehand, with products over the failed units alone."""
    odds = chance / (1 - chance)
    lost = (odds[rows].prod(axis=1)[loss_mw[rows].sum(axis=1) >= margin_mw - TIE_MW].sum() for rows in sets)
    return sum(lost) * (1 - chance).prod()


def thirty_two_units():
    """The n-1-eld dispatch of the whole RTS; then with each reach changed, so that no two are alike."""
    case = build_case(SolveStudy(system="rts79", load=3005).with_inputs())
    schedule = priority_schedule(case, "n-1-eld")
    exposure = exposures(case, schedule, "reach")[0]
    distinct_mw = exposure.loss_mw * np.random.default_rng(0).uniform(0.9, 1, (32, 1))
    yield "RTS, 3005 MW", exposure.loss_mw, exposure.model.probability, exposure.margin_mw
    yield "all reaches distinct", distinct_mw, exposure.model.probability, exposure.margin_mw
    yield "distinct, wider margin", distinct_mw, exposure.model.probability, 450.0


def compare(name, loss_mw, chance, margin_mw):
    threshold, sets = Distribution.certain(margin_mw), outage_sets(32)
    flat = loss_mw[:, 0], chance[:, 0], margin_mw
    risk = tail(loss_mw, chance, threshold).upper
    ours = median_seconds(lambda: tail(loss_mw, chance, threshold), 301)
    plain = median_seconds(lambda: by_state_table(*flat), 21)
    prepared = median_seconds(lambda: by_odds(*flat, sets), 21)
    print_row(
        name,
        f"{margin_mw:.0f}",
        f"{risk:.6g}",
        f"{risk - by_state_table(*flat):.1e}",
        f"{ours * 1e3:.3f}",
        f"{plain * 1e3:.1f}",
        f"{plain / ours:.0f}× {verdict(plain >= 100 * ours)}",
        f"{prepared * 1e3:.1f} ({prepared / ours:.0f}×)",
    )


def bracket(margin_mw):
    random = np.random.default_rng(0)
    loss_mw = np.minimum(random.lognormal(4.7, 0.9, (1000, 1)), 1300)
    arguments = loss_mw, random.uniform(3, 12, (1000, 1)) / 8760, Distribution.certain(margin_mw), 0.01
    lower, upper = tail(*arguments)
    width, seconds = 1 - lower / upper, median_seconds(lambda: tail(*arguments), 21)
    met = width <= 0.01 and seconds <= 0.05
    print_row(f"{margin_mw:.0f}", f"{upper:.4g}", f"{width:.2%}", f"{seconds * 1e3:.1f}", verdict(met))


def main():
    print_header(
        "Exact CGRR of 32 units against enumeration to fourth order (target: 100 times faster)",
        *("Dispatch", "Margin MW", "CGRR", "Enumeration misses", "Oracle ms", "Enumeration ms", "Speed-up"),
        "Prepared enumeration ms",
    )
    for case in thirty_two_units():
        compare(*case)
    title = "1,000 distinct units (target: a bracket of 1% in 50 ms)"
    print_header(title, "Margin MW", "CGRR, upper end", "Width", "ms", "Target")
    for margin_mw in (800.0, 1400.0, 2000.0, 3000.0, 5000.0):
        bracket(margin_mw)


if __name__ == "__main__":
    main()
