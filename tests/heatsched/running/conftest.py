import os
import re

import psutil
import pytest

from heatsched.running import agenda

#: The variable by which a run knows its own processes.
MARK = re.compile("HEATSCHED_[0-9a-f]{16}")

collect_ignore_glob = [] if os.name == "posix" else ["*.py"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test works in its own folder, and must leave no process of its own there."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(agenda, "_PLANNING_SECONDS", (300, 300))  # Ample on a busy machine.
    yield tmp_path
    left = [
        process
        for process in psutil.process_iter(["cwd", "environ"])
        if process.info["cwd"] == str(tmp_path)
        and any(map(MARK.fullmatch, process.info["environ"] or ()))
    ]
    lines = [process.cmdline() for process in left]
    for process in left:
        process.kill()
    assert lines == []
