import re
from collections import Counter

import pytest

TURNSTILE = """digraph {
  __start0 -> locked; locked -> open [label="coin / ε"]
  open -> locked [label="push / click"]; locked -> locked [label="push / alarm"]
}"""


@pytest.fixture
def problem(visit):
    return lambda name: visit("census", **{"census.problem": name})


def test_subset_sum_keeps_every_digit(problem):
    page = problem("subset_sum")
    assert sum(value * count for value, count in page.tables[0].values) == 1_000_000_007
    big = 2**53 + 1
    page.upload(f"value,count\n{big},5\n2,1\n").set("Target", str(3 * big)).click("Solve")
    assert page.tables[0].values.tolist() == [[str(big), 3]]
    assert "Proven impossible" in page.set("Target", "3").click("Solve").markdown
    assert page.set("come closest", True).click("Solve").tables[0].values.tolist() == [[2, 1]]
    assert '"many"' in page.set("Target", "many").click("Solve").text


def test_partition_gives_equal_parts(problem):
    sums = Counter()
    for part, value, count in problem("partition").tables[0].values:
        sums[part] += value * count
    assert sums[1] == sums[2] > 0


@pytest.mark.parametrize(
    ("name", "triples", "holds"),
    [
        ("three_partition", 2750, lambda a, b, c: a + b + c == 100),
        ("numerical_3dm", 1000, lambda a, b, c: a + b + c == 30),
        ("target_sums", 1000, lambda a, b, total: a + b == total),
    ],
)
def test_the_matching_problems_open_solved(problem, name, triples, holds):
    rows = problem(name).tables[0].values
    assert all(holds(*row[:3]) for row in rows)
    assert sum(row[3] for row in rows) == triples


def test_a_machine_from_a_table_or_dot_is_drawn_with_its_run(problem):
    def highlighted():
        drawing = page.app.get("graphviz_chart")[0].proto.spec
        return re.findall(r'\[label="([^"\\]*).*penwidth', drawing)

    page = problem("machine")
    assert "wait / coffee" in highlighted()
    assert "cancel / refund" not in highlighted()
    page.upload(TURNSTILE, "turnstile.txt", label="Machine")
    page.click("Find a run")  # With a census of its own letters, and not the sample's.
    assert "push / click" in highlighted()
    page.upload("letter,count\nclick,2\n", label="Census").click("Find a run")
    assert highlighted() == ["coin / ε", "push / click"]
    page.set("Input word", "push, coin, push, coin, push").click("Find a run")
    assert "Proven impossible" in page.markdown
    assert highlighted() == []
    page.set("outside the census", True).click("Find a run")
    assert "push / alarm" in highlighted()


def test_a_typed_word_is_never_taken_for_a_path(problem, tmp_path):
    word = tmp_path / "word.txt"
    word.write_text("content of the file")
    page = problem("machine").set("Input word", str(word)).click("Find a run")
    assert 'never reads "/' in page.text
    assert "content" not in page.text


def test_a_machine_too_large_to_draw_shows_the_part_that_is_taken(problem):
    rows = "".join(f"{state},step,x,{state + 1}\n" for state in range(400))
    page = problem("machine").upload("source,reads,writes,target\n" + rows, label="Machine")
    page.upload("letter,count\nx,2\n", label="Census").click("Find a run")
    assert page.app.get("graphviz_chart")[0].proto.spec.count("step / x") == 2
    page.widget("Only the transitions", "toggle").set_value(False)
    assert "400 transitions are too many" in page.settle().markdown
