import pandas as pd
import pytest

from core import InputError, MealyMachine, ReadOptions


def test_a_file_keeps_its_names_and_blanks_are_empty_letters():
    machine = MealyMachine.from_table("To;From;Output;Input\n007;NA;;a\nNA;007;1,5;ε\n".encode())
    assert machine == MealyMachine([("NA", "a", None, "007"), ("007", None, "1,5", "NA")], "NA")


def test_a_frame_keeps_its_types():
    frame = pd.DataFrame({"source": [0, 1], "reads": "a", "writes": [5, None], "target": [1, 0]})
    expected = MealyMachine([(0, "a", 5, 1), (1, "a", None, 0)], 1, [0])
    assert MealyMachine.from_table(frame, 1, [0]) == expected


def test_a_blank_state_is_refused_or_skipped_with_a_warning():
    content = b"source,reads,writes,target\np,a,x,q\nq,a,x,\n"
    with pytest.raises(InputError, match='line 3, column "target": the cell is blank'):
        MealyMachine.from_table(content)
    with pytest.warns(UserWarning, match="line 3"):
        machine = MealyMachine.from_table(content, reading=ReadOptions(skip_bad_rows=True))
    assert len(machine.transitions) == 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"source,reads,target\np,a,q\n", 'no column "writes"'),
        (b"source,reads,writes,target\n", "no transitions"),
        (b"1\n2\n", "expected the columns"),
    ],
)
def test_tables_that_hold_no_machine(content, message):
    with pytest.raises(InputError, match=message):
        MealyMachine.from_table(content)
