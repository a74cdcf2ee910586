import os
import sys
from importlib import import_module

import pytest
from hypothesis import HealthCheck, settings

# Threads only slow the small matrices here.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _fresh_solver_threads():
    """HiGHS keeps the thread count of its first run, such as a peer's, and then refuses any other."""
    if "highspy" in sys.modules:
        sys.modules["highspy"].Highs.resetGlobalScheduler(True)


def pytest_addoption(parser):
    parser.addoption(
        "--require-peers", action="store_true", help="A test whose peer is missing fails, and is not skipped."
    )


def pytest_configure(config):
    if config.getoption("--require-peers"):
        pytest.importorskip = lambda name, *_, **__: import_module(name)
