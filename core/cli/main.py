"""The ``census`` command: the paper's seven problems from the shell."""

from core.cli import console, machines, multisets
from core.cli.answers import answers

app = console.new_app(
    "Solve problems with few distinct numbers exactly, however many or large the numbers are. "
    "Exit codes: 0 solved, 1 infeasible, 2 bad input, 3 unknown."
)

for _command in (
    multisets.subset_sum,
    multisets.partition,
    multisets.three_partition,
    multisets.numerical_3dm,
    multisets.target_sums,
):
    # This lets a list begin with a negative number.
    app.command(context_settings={"ignore_unknown_options": True})(
        console.reads_tables(answers(_command))
    )
for _walk in (machines.exists_word, machines.given_word):
    app.command()(console.reads_tables(answers(_walk)))


def main() -> None:
    console.run(app)
