"""A user's own top-level module can hide one of our packages. The error has to say so."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("theirs", "imported"),
    [
        ("core.py", "heatsched"),
        ("core/__init__.py", "splits"),
        ("core.py", "dashboards"),
        ("splits.py", "dashboards"),
    ],
)
def test_the_error_names_the_file_that_is_in_the_way(tmp_path, theirs, imported):
    (tmp_path / theirs).parent.mkdir(exist_ok=True)
    (tmp_path / theirs).write_text("answer = 42\n")
    command = [sys.executable, "-c", f"import {imported}"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert f"{tmp_path / theirs} shadows the package" in run.stderr.splitlines()[-1]
