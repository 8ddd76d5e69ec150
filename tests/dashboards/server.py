"""Starts ``heatsched-dashboard`` on loopback."""

import socket
import subprocess
import sys
from contextlib import contextmanager

COMMAND = [sys.executable, "-c", "from dashboards.command import main; main()"]


@contextmanager
def serving(folder, *flags):
    """Yields the address that the command announces."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [*COMMAND, "--no-browser", "--port", str(port), *flags]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as server:
        try:
            said = []
            for line in server.stderr:
                said.append(line)
                if line.startswith("The dashboard is at"):
                    break
            else:
                raise AssertionError(f"The server did not start: {''.join(said)}")
            yield said[-1].split()[4]
        finally:
            server.terminate()
