"""Serve the live page with Solara, with its telemetry and version check switched off."""

import errno
import gc
import os
import signal
import socket
import threading
import warnings
from collections.abc import Callable

from dronegis.errors import InputError
from dronegis.ui.choices import Choices
from dronegis.ui.extras import offline_assets
from dronegis.viz.tiles import Tiles


def listen(host: str, port: int) -> socket.socket:
    """Open a listening socket. Port 0 chooses any free port."""
    if not 0 <= port <= 65_535:
        raise InputError(f"--port must be from 0 to 65535, not {port}")
    if not host.strip():
        raise InputError("--host needs an address, such as 127.0.0.1")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise InputError(
                f"port {port} is in use; choose another with --port, or use --port 0 for any free port"
            ) from None
        raise InputError(f"cannot listen on {host}, port {port}: {error}; check --host and --port") from None


def serve(
    choices: Choices, listener: socket.socket, on_ready: Callable[[str], None], tiles: Tiles | None = None
) -> None:
    """Serve the page until the process is interrupted. `on_ready` is called with the page's address."""
    # Solara reads its settings from the environment, once, as it is imported.
    os.environ.update(_solara_settings())
    warnings.filterwarnings("ignore", "Cookies with samesite=none")  # only matters inside an iframe
    import solara.server.starlette
    import uvicorn
    from solara.server import kernel_context

    from dronegis.ui import app

    app.choices, app.tiles = choices, tiles
    config = uvicorn.Config(solara.server.starlette.app, log_level="warning", timeout_graceful_shutdown=2)
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    gc.freeze()  # otherwise each full garbage collection scans all imported libraries and delays a step
    on_ready(f"http://{f'[{host}]' if ':' in host else host}:{port}")
    try:
        _treat_termination_as_interrupt()
        uvicorn.Server(config).run([listener])
    finally:
        # Closing a tab removes its files, and ends its plan and its play thread.
        for tab in list(kernel_context.contexts.values()):
            tab.close()


def _treat_termination_as_interrupt() -> None:
    """Make `kill` and a closed terminal act like Ctrl+C. By default, they end the process with no clean-up."""
    if threading.current_thread() is not threading.main_thread():
        return
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGINT))


def _solara_settings() -> dict[str, str]:
    settings = {
        "SOLARA_APP": "dronegis.ui.app",
        "SOLARA_CHECK_HOOKS": "off",  # otherwise it warns about Mesa 3.3's own code
        "SOLARA_MODE": "production",
        "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
        "SOLARA_TELEMETRY_SERVER_USER_ID": "none",
        "SOLARA_THEME_SHOW_BANNER": "false",
        "SOLARA_THEME_LOADER": "plain",
        "SOLARA_THEME_TITLE": "dronegis",
        "SOLARA_KERNEL_CULL_TIMEOUT": "1h",
    }
    if assets := offline_assets():
        settings |= {
            "SOLARA_ASSETS_PROXY": "false",
            "SOLARA_ASSETS_CDN": "/static/assets/",
            "SOLARA_ASSETS_EXTRA_LOCATIONS": str(assets),
        }
    return settings
