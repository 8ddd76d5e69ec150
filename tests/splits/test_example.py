import runpy
from pathlib import Path

SCRIPT = Path(__file__).parents[2] / "examples" / "order_a_polymer.py"


def test_the_polymer_example_finds_the_true_chain(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(SCRIPT), run_name="__main__")
    assert "The true one is among them: True." in capsys.readouterr().out
    assert "butadiene" in (tmp_path / "polymer.html").read_text()
