import pytest

from tests.support.servers import serving


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One for all the tests that do it no harm. Each ends the jobs that it starts."""
    with serving(tmp_path_factory.mktemp("service"), "--workers", 1, "--max-body-mb", 2) as started:
        yield started
        assert "Traceback" not in started.log.read_text()
