"""The ``heatsched-dashboard`` command: Streamlit, set up to keep its user's data at home."""

import errno
import gc
import ipaddress
import os
import socket
import threading
import time
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from core.cli import console
from core.errors import InputError
from core.tables.limits import FILE_BYTES

_USUAL_PORTS = range(8501, 8601)
#: Seconds for which the first page has the processors to itself.
_FIRST_PAGE = 4
_SETTINGS = {
    "browser.gatherUsageStats": "false",
    # A table's own export would let a job named =1+1 run in a spreadsheet. Ours does not.
    "client.disableDataExport": "true",
    "client.showErrorDetails": "none",
    "client.showErrorLinks": "false",
    "client.toolbarMode": "viewer",
    "logger.hideWelcomeMessage": "true",
    "logger.level": "warning",
    "runner.magicEnabled": "false",
    # A full collection after every click would hold up the next one.
    "runner.postScriptGC": "false",
    "server.disconnectedSessionTTL": "3600",
    "server.fileWatcherType": "none",
    # Otherwise Streamlit asks for an e-mail address. We open the browser ourselves.
    "server.headless": "true",
    "server.maxUploadSize": str(FILE_BYTES // 2**20),
    "theme.dark.primaryColor": "#3f87d0",
    "theme.light.primaryColor": "#2563a8",
    "theme.metricValueFontSize": "1.6rem",
}

app = console.new_app("")


@app.command()
def serve(
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=65535, help="Left out, the first free one from 8501."),
    ] = None,
    host: Annotated[
        str,
        typer.Option(metavar="ADDRESS", help="Where to listen. The pages ask for no password."),
    ] = "127.0.0.1",
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open the page.")] = False,
) -> None:
    """Serve the dashboard: upload a table of jobs and see the schedule."""
    address, port = _free_address(host, port)
    visited = "localhost" if ipaddress.ip_address(address).is_unspecified else address
    settings = _SETTINGS | {
        "server.address": address,
        "server.port": str(port),
        "browser.serverAddress": visited,
    }
    flags = [f"--{name}={value}" for name, value in settings.items()]
    if ipaddress.ip_address(address).is_loopback:
        # A web site must not reach the dashboard by pointing its own name at this machine.
        flags += [f"--server.allowedHosts={name}" for name in ("localhost", host, address)]
    else:
        console.say(f"Anyone who can reach {host} can use the dashboard: it has no password.")
    # The solving processes must not take a core.py in the current folder for ours.
    os.environ["PYTHONSAFEPATH"] = "1"
    gc.disable()  # Imports make no garbage, and looking for it takes a fifth of their time.
    from streamlit.web import cli

    threading.Thread(target=_prepare, args=(visited, port, no_browser), daemon=True).start()
    cli.main(["run", str(Path(__file__).with_name("app.py")), *flags], standalone_mode=False)


def main() -> None:
    console.run(app)


def _free_address(host: str, port: int | None) -> tuple[str, int]:
    """The numeric address of `host`, and a port on it that nobody uses."""
    try:
        family, *_, (address, *_) = min(socket.getaddrinfo(host, 0, type=socket.SOCK_STREAM))
    except (OSError, UnicodeError):
        raise InputError(f'--host: "{host}" is not an address of this machine') from None
    for candidate in _USUAL_PORTS if port is None else [port]:
        try:
            with socket.create_server((address, candidate), family=family):
                return str(address), candidate
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                reason = os.strerror(error.errno or 0)
                raise InputError(f"cannot listen on {host}, port {candidate}: {reason}") from None
    raise InputError(f"--port: {candidate} is in use; choose another")


def _prepare(host: str, port: int, no_browser: bool) -> None:
    """Solve the first page while the browser loads, and only then ready the solving processes."""
    _announce(host, port, no_browser)
    try:
        from dashboards import background, opening

        opening.answer_to(opening.TASK)
    finally:
        gc.freeze()
        gc.enable()
    time.sleep(_FIRST_PAGE)
    background.warm_up()


def _announce(host: str, port: int, no_browser: bool) -> None:
    """Say where the dashboard is as soon as it answers."""
    while True:
        with suppress(OSError), socket.create_connection((host, port)):
            break
        time.sleep(0.02)
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    console.say(f"The dashboard is at {url} (Ctrl-C stops it).")
    if not no_browser:
        webbrowser.open(url)
