"""Orders jobs so that a machine never overheats, in provably least time."""

import sys
from typing import TYPE_CHECKING

try:
    from core.lazy import exports
except ImportError as error:
    if getattr(sys.modules.get("core"), "__file__", None) is None:
        raise
    raise ImportError(
        f"{sys.modules['core'].__file__} shadows the package core, which {__name__} needs. "
        "Rename it, or move it into a package of your own."
    ) from error

__all__ = [
    "Calibration",
    "Plan",
    "Profile",
    "Report",
    "Tradeoff",
    "Verdict",
    "Violation",
    "calibrate",
    "check",
    "run",
    "schedule",
    "schedule_many",
    "to_mealy",
    "tradeoff",
]

if TYPE_CHECKING:
    from heatsched.calibrating import calibrate
    from heatsched.checking.audit import check
    from heatsched.checking.verdict import Verdict, Violation
    from heatsched.mealy import to_mealy
    from heatsched.plan import Plan
    from heatsched.profile import Calibration, Profile
    from heatsched.running.executing import run
    from heatsched.running.report import Report
    from heatsched.scheduling import schedule
    from heatsched.sweeps import Tradeoff, schedule_many, tradeoff
else:
    __getattr__, __dir__ = exports(__name__)
