import os
from dataclasses import replace
from pathlib import Path

import pytest

from core import InputError
from heatsched.running import journal
from heatsched.running.journal import Ending, open_journal, read_journal

PATH = Path("jobs.journal")
FIRST = Ending("a", "größe\n", None, 0, "", 1.5, 2, 61.0, "a.txt")
SECOND, THIRD = replace(FIRST, key="b", exit_code=3), replace(FIRST, key="c")


def test_a_journal_cut_at_any_byte_keeps_its_whole_lines_and_can_go_on(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    with open_journal(PATH) as book:
        book.add(FIRST, SECOND)
    content = PATH.read_bytes()
    for size in range(len(content) + 1):
        PATH.write_bytes(content[:size])
        with open_journal(PATH) as book:
            book.add(THIRD)
        whole = max(0, content[:size].count(b"\n") - 1)
        assert list(read_journal(PATH).values()) == [*[FIRST, SECOND][:whole], THIRD]


def test_version_1_opens_whole():
    PATH.write_text(
        '{"heatsched_journal": 1}\n{"key": "a", "job": "gr\\u00f6\\u00dfe\\n", "mode": null, '
        '"exit_code": 0, "problem": "", "seconds": 1.5, "pauses": 2, "heat": 61.0, '
        '"output": "a.txt"}\n'
    )
    assert read_journal(PATH) == {"a": FIRST}


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"my notes", "not a journal"),
        (b"[1]\n", "not a journal"),
        (b'{"heatsched_journal": 2}\n', "version 2 is not known"),
        (b'{"heatsched_journal": 1}\n{"key": 1}\n', "line 2: this line is damaged"),
    ],
)
def test_a_file_that_is_not_understood_is_left_alone(content, complaint):
    PATH.write_bytes(content)
    with pytest.raises(InputError, match=complaint), open_journal(PATH):
        pass
    assert PATH.read_bytes() == content


def test_two_runs_cannot_share_a_journal_under_any_name(monkeypatch):
    monkeypatch.setattr(journal, "_LOCK_WAIT", 0)
    Path("link").symlink_to(PATH)
    with (
        open_journal(PATH),
        pytest.raises(InputError, match="another run"),
        open_journal(Path("link")),
    ):
        pass
