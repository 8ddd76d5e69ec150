import socket
import subprocess
import sys
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import pytest

from tests.dashboards.server import COMMAND, serving


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert imported.isdisjoint({"streamlit", "pandas", "numpy", "plotly"})


def test_a_port_in_use_is_bad_input():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        done = subprocess.run([*COMMAND, "--port", port], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (
        2,
        f"Error: --port: {port} is in use; choose another\n",
    )


@pytest.mark.skipif(sys.platform != "linux", reason="needs a second loopback address")
@pytest.mark.parametrize(
    ("flags", "host", "other"),
    [((), "127.0.0.1", "127.0.0.2"), (("--host", "127.0.0.2"), "127.0.0.2", "127.0.0.1")],
)
def test_listens_on_one_address_only(tmp_path, flags, host, other):
    with serving(tmp_path, *flags) as url:
        assert urlsplit(url).hostname == host
        with build_opener(ProxyHandler({})).open(f"{url}/_stcore/health") as reply:
            assert reply.status == 200
        # Had the server taken every address, its port could not be bound on another.
        socket.create_server((other, urlsplit(url).port)).close()
