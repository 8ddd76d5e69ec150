import pytest

from core.cli import console
from core.cli.main import app


@pytest.mark.parametrize(("encoding", "is_guessed"), [("cp1252", True), ("utf-8", False)])
def test_a_word_files_guessed_encoding_is_announced(
    tmp_path, monkeypatch, capsys, encoding, is_guessed
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.csv").write_text("source,reads,writes,target\na,café,cup,a\n", "utf-8")
    (tmp_path / "w.txt").write_text("café\n", encoding)
    with pytest.raises(SystemExit) as stop:
        console.run(app, ["given-word", "m.csv", "--word", "w.txt", "--census", "cup=1"])
    assert stop.value.code == 0
    assert ("w.txt is not UTF-8 and was read as cp1252" in capsys.readouterr().err) == is_guessed
