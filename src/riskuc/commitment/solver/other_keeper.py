"""A script that runs a command in a temporary folder, and removes both once its own standard input closes.

The system closes that pipe however riskuc ends, and this process, in a session of its own, outlives it.
"""

import os
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress


def main(command: list[str]) -> None:
    endings = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    for ending in endings:
        signal.signal(ending, lambda *_: sys.exit())
    with tempfile.TemporaryDirectory(prefix="riskuc-solver-", ignore_cleanup_errors=True) as folder:
        child = subprocess.Popen(
            command, stdin=subprocess.PIPE, env={**os.environ, "TMPDIR": folder}, start_new_session=True
        )
        assert child.stdin is not None
        try:
            # The child alone then holds the pipe of answers, which closes if it dies.
            os.close(1)
            with suppress(OSError):
                while chunk := os.read(0, 1 << 16):
                    child.stdin.write(chunk)
                    child.stdin.flush()
        finally:
            for ending in endings:
                signal.signal(ending, signal.SIG_IGN)
            _kill_with_descendants(child.pid)
            child.wait()


def _kill_with_descendants(leader: int) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/T", "/F", "/PID", str(leader)], check=False, capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)


if __name__ == "__main__":
    main(sys.argv[1:])
