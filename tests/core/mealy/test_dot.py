import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import InputError, MealyMachine, Run

DOOR = """\
digraph g {
  __start0 [label="" shape="none"];
  shut [shape=doublecircle];
  shut -> open [label="push / creak"];
  open -> shut [label="pull / ε"];
  __start0 -> shut;
}
"""
DOOR_MACHINE = MealyMachine(
    [("shut", "push", "creak", "open"), ("open", "pull", None, "shut")], "shut", ["shut"]
)


def read(text, **options):
    return MealyMachine.from_dot(text.encode(), **options)


def moves(body):
    return [tuple(move) for move in read(f"digraph {{ __start0 -> a; {body} }}").transitions]


@pytest.mark.parametrize(
    "content",
    [
        DOOR.encode(),
        DOOR.encode("utf-8-sig"),
        DOOR.encode("utf-16"),
        DOOR.replace("\n", "\r\n").encode(),
        DOOR.replace("\n", "\r").encode(),
        DOOR.replace("label", "LABEL").replace("shape", "Shape").replace("digr", "DiGr").encode(),
        DOOR.replace("\n", ' // a -> b [label="x/y"]\n').encode(),
        ("# made by hand\n" + DOOR.replace(";", "/* }\n */")).encode(),
    ],
)
def test_a_file_as_people_save_it_gives_the_same_machine(tmp_path, content):
    path = tmp_path / "door.dot"
    path.write_bytes(content)
    assert MealyMachine.from_dot(path) == DOOR_MACHINE


@pytest.mark.parametrize(
    ("label", "letters"),
    [
        ('"ACK+PSH(V,V,1)/RST(ZERO,0)"', [("ACK+PSH(V,V,1)", "RST(ZERO,0)")]),
        ('"Hello/Hello & Done"', [("Hello", "Hello & Done")]),
        ('"Sub / Empty__Pub(c2,bye)"', [("Sub", "Empty__Pub(c2,bye)")]),
        ("<x | y<br />Alert / Closed>", [("x", "Alert / Closed"), ("y", "Alert / Closed")]),
        ("<<b>x &amp; y</b><BR/>&epsilon;>", [("x & y", None)]),
        ("<<table><tr><td>x</td><td>/</td><td>1</td></tr></table>>", [("x", "1")]),
        (r'"x/1\ny/2"', [("x", "1"), ("y", "2")]),
        ('"x/1, y/2"', [("x", "1"), ("y", "2")]),
        ('"GET /home / 200"', [("GET /home", "200")]),
        ('"/"', [(None, None)]),
        (r'"say \"hi\"" + "/007"', [('say "hi"', "007")]),
    ],
)
def test_labels_of_each_dialect(label, letters):
    assert moves(f"a -> b [label={label}]") == [("a", *pair, "b") for pair in letters]


def test_a_guessed_code_page_is_announced_and_can_be_overridden():
    with pytest.warns(UserWarning, match="read as cp1252"):
        MealyMachine.from_dot(DOOR.encode("cp1253"))
    assert MealyMachine.from_dot(DOOR.encode("cp1253"), encoding="cp1253") == DOOR_MACHINE


def test_chains_subgraphs_ports_and_defaults():
    body = (
        'edge [label="x/y"]; a:n -> 1 -> {c; "d e"} subgraph s { edge [label="u/v"] c -> a } c->c'
    )
    assert moves(body) == [
        ("a", "x", "y", "1"),
        ("1", "x", "y", "c"),
        ("1", "x", "y", "d e"),
        ("c", "u", "v", "a"),
        ("c", "x", "y", "c"),
    ]


@pytest.mark.parametrize(
    "marking",
    [
        "__start0 [shape=none]; __start0 -> b [label=<x<br />y>]",
        "dot [shape=point]; dot -> b",
        '"" -> b',
        "b [initial=true]",
    ],
)
def test_ways_to_mark_the_start(marking):
    machine = read(f'digraph {{ a -> b [label="x/y"]; {marking} }}')
    assert (machine.start, len(machine.transitions), machine.final) == ("b", 1, None)


def test_a_default_shape_marks_only_the_nodes_that_follow_it():
    text = 'digraph { node [shape=doublecircle] b; node [shape=circle] a -> b [label="x/y"] }'
    assert read(text, start="a").final == {"b"}
    assert read(text, start="a", final=["a"]).final == {"a"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DOOR.replace("pull / ε", "pull"), 'line 5: the edge from "open" to "shut" has the label'),
        (DOOR.replace('[label="pull / ε"]', ""), "line 5: .* has no label"),
        (DOOR.replace("__start0 -> shut;", ""), "no start state is marked.*--start"),
        (DOOR.replace("-> shut;", "-> {shut open}"), '"open" and "shut" are each marked'),
        (DOOR.replace('ε"', "ε"), "line 5: .* is never closed"),
        (DOOR.replace("shut -> open", "shut -- open"), "line 4: .* no direction"),
        (DOOR[:-2], "line 7: expected .* the end of the file"),
        (DOOR + DOOR, "line 8: expected the end of the file"),
        ("", 'expected "digraph"'),
        ("digraph " + "{" * 5000, "nested"),
        ("digraph { {%s} -> {%s} }" % ((" ".join(map(str, range(2000))),) * 2), "the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


names = st.text('ab /|\\"&;#4ε,<>n\t\n', min_size=1, max_size=6) | st.just("__start0")


@settings(max_examples=150)
@given(
    st.lists(st.tuples(names, st.none() | names, st.none() | names, names), min_size=1, max_size=4),
    st.sampled_from([None, 0, 1]),
)
def test_what_is_written_reads_back(transitions, finals):
    start = transitions[0][0]
    machine = MealyMachine(transitions, start, None if finals is None else [start][:finals])
    assert read(machine.to_dot()) == machine


def test_states_that_print_alike_stay_apart():
    assert len(read(MealyMachine([(1, "a", "b", "1")], 1).to_dot()).states) == 2


def test_a_run_is_highlighted_without_changing_the_machine():
    text = DOOR_MACHINE.to_dot(Run(((DOOR_MACHINE.transitions[:1], 1),)))
    assert ["push" in line for line in text.splitlines() if "penwidth" in line] == [True]
    assert read(text) == DOOR_MACHINE
    with pytest.raises(InputError, match="not a run of this machine"):
        MealyMachine([], 0).to_dot(Run(((DOOR_MACHINE.transitions, 1),)))


pieces = st.sampled_from([*re.findall(r"\w+|->|\W", DOOR), "<", ">", "&#99999999;", "\\", ":", "+"])


@settings(max_examples=250)
@given(st.integers(0, len(DOOR)), st.integers(0, 9), st.lists(pieces).map("".join) | st.text())
def test_damaged_files_raise_only_input_errors(at, lost, inserted):
    try:
        machine = read(DOOR[:at] + inserted + DOOR[at + lost :])
    except InputError as error:
        message = str(error)
    else:
        message = f"input {machine!r}"
    assert message.startswith("input")


def test_the_text_of_to_dot_can_be_read_as_it_is():
    machine = MealyMachine([("é", "a", None, "é")], "é")
    assert MealyMachine.from_dot(machine.to_dot()) == machine
