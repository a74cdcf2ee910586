"""The random tests on many more seeds: python -m tests.support.long_form KIND COUNT [FIRST_SEED]"""

import sys
from collections import Counter

from tests.support.comparisons import PRICE_ROUNDING, compare_day, prices_and_slopes
from tests.support.mutations import judged
from tests.support.network_comparisons import compare_optimum, compare_risk
from tests.support.network_studies import (
    compare_frontier,
    compare_least_limit,
    compare_outages,
    compare_prices,
)
from tests.support.round_systems import compare, round_case


def _prices(seed):
    for what, price, slope in prices_and_slopes(seed):
        yield "equal" if abs(price - slope) <= PRICE_ROUNDING else f"wrong: {what} at {price}, not {slope}"


def _check(seed):
    for found, difference in judged(seed):
        yield f"wrong: {difference}" if difference else "caught" if found else "passed"


def _network_studies(seed):
    for compare_one in (compare_prices, compare_outages, compare_frontier, compare_least_limit):
        yield from compare_one(seed)


_VERDICTS = {
    "round": lambda seed: [compare(round_case(seed))],
    "days": lambda seed: [compare_day(seed)],
    "prices": _prices,
    "check": _check,
    "network-risks": lambda seed: [compare_risk(seed)],
    "networks": lambda seed: [compare_optimum(seed)],
    "network-studies": _network_studies,
}


def main(kind, count, first=0):
    found = Counter()
    for done, seed in enumerate(range(first, first + count), start=1):
        for verdict in _VERDICTS[kind](seed):
            found[verdict.partition(":")[0]] += 1
            if verdict.startswith("wrong"):
                print(f"seed {seed}: {verdict}", flush=True)
        if done % 100 == 0 or done == count:
            print(f"{done} systems: {dict(found)}", flush=True)
    return bool(found["wrong"])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], *map(int, sys.argv[2:])))
