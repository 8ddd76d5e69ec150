import sys

import pytest

from tests.dashboards.visitor import Visitor


@pytest.fixture
def visit(monkeypatch):
    """Opens a page as a new visitor."""
    # Streamlit leaves its script as __main__, which other tests' processes would then import.
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    return Visitor
