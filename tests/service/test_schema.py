"""Schemathesis sends what the OpenAPI document allows, and what it does not."""

import os
import subprocess
import sys

from tests.support.command import UNITS_CSV
from tests.support.servers import serving

# Raise it for a longer search.
EXAMPLES = os.environ.get("RISKUC_SCHEMA_EXAMPLES", "15")
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def test_no_request_gives_a_server_error(tmp_path):
    with serving(tmp_path, "--workers", 1, "--max-run-time", 5) as service:
        service.result(service.submit({"study": "assess", "system": "u.csv", "files": {"u.csv": UNITS_CSV}}))
        options = {"checks": CHECKS, "max-examples": EXAMPLES, "phases": "examples,fuzzing", "seed": "1"}
        options |= {"suppress-health-check": "all", "generation-database": "none"}
        command = [
            sys.executable,
            "-m",
            "schemathesis.cli",
            "run",
            f"{service.base_url.join('/openapi.json')}",
        ]
        command += [f"--{name}={value}" for name, value in options.items()]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr + service.log.read_text()
