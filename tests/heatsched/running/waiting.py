"""Waiting for conditions, never for fixed times, so that a busy machine only makes tests slower."""

import time
from pathlib import Path

import psutil


def until(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def state(pid):
    try:
        status = psutil.Process(pid).status()
    except psutil.NoSuchProcess:
        return "gone"
    return {psutil.STATUS_STOPPED: "paused", psutil.STATUS_ZOMBIE: "gone"}.get(status, "running")


def pids():
    """Those that the jobs have written to the file ``pids``."""
    return list(map(int, Path("pids").read_text().split())) if Path("pids").exists() else []


def states():
    return {state(pid) for pid in pids()}
