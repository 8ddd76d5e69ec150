"""The ``heatsched`` command."""

from core.cli import console
from heatsched.cli.calibrate import calibrate
from heatsched.cli.check import check
from heatsched.cli.run import run, sensors
from heatsched.cli.schedule import schedule, tradeoff

app = console.new_app("Order jobs so that a machine never overheats, in provably least time.")
for command in (schedule, check, tradeoff, calibrate, run, sensors):
    app.command()(command)


def main() -> None:
    console.run(app)
