import os
import time

import pytest

from core import worker
from core.clock import Clock, OutOfTimeError


def test_a_worker_that_outlasts_the_clock_is_killed():
    pid = worker.call(os.getpid, clock=Clock.start(60))
    with pytest.raises(OutOfTimeError):
        worker.call(time.sleep, 600, clock=Clock.start(0.2))
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)


def test_a_worker_that_dies_is_reported_and_replaced():
    with pytest.raises(worker.WorkerDiedError):
        worker.call(os._exit, 1, clock=Clock.start(60))
    assert worker.call(abs, -3, clock=Clock.start(60)) == 3


def test_an_error_comes_back_with_its_traceback():
    with pytest.raises(ZeroDivisionError) as caught:
        worker.call(divmod, 1, 0, clock=Clock.start(60))
    assert "In the worker process" in caught.value.__notes__[0]
