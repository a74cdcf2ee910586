"""Starting and ending the whole service."""

import signal
import socket
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress

import uvicorn

from riskuc.errors import InputError
from riskuc.service.app import create_app
from riskuc.service.backend import Backend
from riskuc.service.guard import Access, is_loopback

_SHUTDOWN_SECONDS = 5


def serve_until_stopped(
    host: str,
    port: int,
    access: Access,
    backend: AbstractContextManager[Backend],
    ready: Callable[[str], None],
) -> None:
    """Ctrl-C and SIGTERM both end it in good order. `ready` gets the address."""
    with suppress(KeyboardInterrupt), _bind(host, port, access) as listener, backend as opened:
        config = uvicorn.Config(
            create_app(opened, access),
            log_level="warning",
            lifespan="off",
            ws="none",
            server_header=False,
            timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
        )
        name = f"[{host}]" if ":" in host else host
        # uvicorn raises the signal again once it has stopped, which would skip our own ending.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        ready(f"http://{name}:{listener.getsockname()[1]}")
        uvicorn.Server(config).run([listener])


def _bind(host: str, port: int, access: Access) -> socket.socket:
    if not access.token and not (is_loopback(host) and all(map(is_loopback, access.hosts))):
        flag = "--allow-host" if is_loopback(host) else f"--host {host}"
        raise InputError(
            f"{flag}: other machines could reach the service, so it needs --token or RISKUC_TOKEN"
        )
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except (OSError, TypeError) as error:
        raise InputError(f"cannot listen on {host}, port {port}: {error}; see --host and --port") from None
    # Connections inherit this. Without it every small answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
