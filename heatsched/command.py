"""The ``heatsched`` command."""

from core import console
from heatsched.calibration_command import calibrate
from heatsched.check_command import check
from heatsched.schedule_command import schedule, tradeoff

app = console.new_app("Order jobs so that a machine never overheats, in provably least time.")
for command in (schedule, check, tradeoff, calibrate):
    app.command()(command)


def main() -> None:
    console.run(app)
