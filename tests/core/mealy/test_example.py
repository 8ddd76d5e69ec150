import runpy
from collections import Counter
from pathlib import Path

SCRIPT = Path(__file__).parents[3] / "examples" / "sequence_cars.py"


def test_the_car_example_overruns_no_station(capsys):
    script = runpy.run_path(str(SCRIPT), run_name="__main__")
    _, sequence, _, refusal = capsys.readouterr().out.splitlines()
    cars = sequence.split()
    assert Counter(cars) == script["orders"]
    for option, (most, window) in script["STATIONS"].items():
        fitted = [option in script["MODELS"][car] for car in cars]
        assert max(sum(fitted[first : first + window]) for first in range(len(cars))) <= most
    assert refusal.startswith("infeasible")
