"""The controller, against simulated devices and with no clock."""

import pytest

from benchmarks.running import DEVICES, Device, Simulation, controlled, make_jobs, thermostat
from heatsched.running.controller import Controller

PROCESSOR = Device(35, 85, 50, ((0.5, 0.2), (0.5, 30)))


@pytest.mark.parametrize("workload", ["one job", "mixed", "short"])
@pytest.mark.parametrize("device", [*DEVICES.values(), PROCESSOR], ids=[*DEVICES, "processor"])
def test_a_device_stays_within_a_degree_of_its_limit_and_not_far_below(device, workload):
    peak = controlled(device, make_jobs(device, workload, 0), 0).peak
    assert device.limit - (5 if workload == "short" else 2) < peak < device.limit + 1


@pytest.mark.parametrize("name", ["GPU", "Heater"])
def test_it_is_faster_than_the_best_thermostat_with_the_same_peak(name):
    jobs = [(DEVICES[name].rise, 300)]
    ours = controlled(DEVICES[name], jobs, 0)
    assert ours.time < thermostat(DEVICES[name], jobs, 0, ours.peak) < 1.2 * ours.time


def test_jobs_that_stay_far_below_the_limit_are_never_paused():
    assert controlled(DEVICES["GPU"], [(6, 100)] * 5, 0).time == pytest.approx(500, abs=0.2)


def test_a_hot_job_waits_for_room_after_a_cool_one():
    device = DEVICES["i.MX8, instant share"]
    jobs = [(13, 600), (28, 30)]
    assert controlled(device, jobs, 0).peak < device.limit + 1
    assert controlled(device, jobs, 0, knows_heats=False).peak > device.limit + 1


def test_a_job_that_turns_hot_unannounced_is_soon_held_again():
    machine, controller = Simulation(PROCESSOR, 0), Controller(PROCESSOR.limit, poll=1)
    controller.observe(machine.read(), None)
    late = []
    for second in range(400):
        share = controller.share("job")
        machine.advance(0, 1 - share)
        machine.advance(5 if second < 20 else 60, share)
        controller.observe(machine.read(), "job" if share else None)
        late += [machine.temperature] * (second > 200)
    assert PROCESSOR.limit - 2 < max(late) < PROCESSOR.limit + 1


def test_a_rising_temperature_is_met_before_the_limit():
    def share_after(readings):
        controller = Controller(70, poll=1)
        controller.observe(readings[0], None)
        for reading in readings:
            controller.share("job")
            controller.observe(reading, "job")
        return controller.share("job")

    assert share_after(range(46, 67)) < 0.8
    assert share_after([66] * 21) == 1


def test_one_stray_reading_does_not_hold_up_every_later_job():
    controller = Controller(70, poll=1)
    controller.observe(40, None)
    controller.share("first")
    controller.observe(99, "first")
    while not controller.share("first"):
        controller.observe(40, None)
    controller.observe(40, "first")
    controller.observe(40, None)
    assert controller.share("second") > 0


def test_only_a_machine_that_has_stopped_cooling_is_stalled():
    controller = Controller(50, poll=1)
    for second in range(300):
        controller.observe(90 - second / 10, None)
        assert (controller.share("job"), controller.stalled < 10) == (0, True)
    for _ in range(100):
        controller.observe(60, None)
    assert controller.stalled >= 95
