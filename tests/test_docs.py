"""Runs the manual: each page's Python blocks, and its shell lines that call our commands."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
COMMANDS = ("heatsched", "splits", "census")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    ours = (line for line in lines if line.partition(" ")[0] in COMMANDS)
    return [shlex.split(line, comments=True) for line in ours]


def pages_with(examples):
    return [pytest.param(page, id=page.name) for page in PAGES if examples(page)]


def run(arguments, folder):
    environment = os.environ | {"PYTHONUTF8": "1"}
    done = subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, f"{arguments}\n{done.stderr}"


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    return tmp_path


@pytest.mark.parametrize("page", pages_with(lambda page: blocks(page, "python")))
def test_python_examples_run(page, folder):
    run([sys.executable, "-c", "\n".join(blocks(page, "python"))], folder)


@pytest.mark.parametrize("page", pages_with(commands))
def test_shell_examples_run(page, folder):
    for program, *arguments in commands(page):
        run([Path(sysconfig.get_path("scripts")) / program, *arguments], folder)


@pytest.mark.parametrize("page", pages_with(lambda page: "](" in page.read_text("utf-8")))
def test_links_lead_to_files(page):
    prose = re.sub(r"`[^`]*`", "", page.read_text("utf-8"))
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
