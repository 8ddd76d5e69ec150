"""Drives the pages through AppTest by what a visitor sees: labels and text."""

import json
import time
from pathlib import Path

from streamlit.testing.v1 import AppTest

import dashboards

APP = Path(dashboards.__file__).with_name("app.py")
PATIENCE = 120


class Visitor:
    def __init__(self, page=None, **state):
        self.app = AppTest.from_file(str(APP), default_timeout=PATIENCE)
        for key, value in state.items():
            self.app.session_state[key] = value
        if page:
            self.app.switch_page(f"screens/{page}.py")
        self.settle()

    def settle(self):
        """Rerun until no solve is under way, as the progress bar does in a browser."""
        self.app.run()
        deadline = time.monotonic() + PATIENCE
        while any(button.label == "Stop" for button in self.app.button):
            assert time.monotonic() < deadline
            time.sleep(0.3)
            self.app.run()
        assert not self.app.exception
        return self

    def go(self, page):
        self.app.switch_page(f"screens/{page}.py")
        return self.settle()

    def upload(self, content, name="mine.csv", label=""):
        content = content.encode() if isinstance(content, str) else content
        self.widget(label, "file_uploader").upload(name, content)
        return self.settle()

    def set(self, label, value):
        kinds = "text_input", "number_input", "selectbox", "checkbox", "radio"
        self.widget(label, *kinds).set_value(value)
        return self.settle()

    def click(self, label):
        self.widget(label, "button").click()
        return self.settle()

    def view(self, tab):
        self.app.session_state["heat.view"] = tab
        return self.settle()

    def open_panels(self):
        while closed := [
            key
            for key, is_open in self.app.session_state.items()
            if key.endswith(".panel") and not is_open
        ]:
            for key in closed:
                self.app.session_state[key] = True
            self.settle()

    def widget(self, label, *kinds):
        if kinds != ("button",):
            self.open_panels()
        found = [each for kind in kinds for each in getattr(self.app, kind) if label in each.label]
        return min(found, key=lambda each: len(each.label))

    @property
    def text(self):
        """All that is shown to the letter, which is where the library's messages go."""
        return "\n".join(each.value for each in self.app.text)

    @property
    def markdown(self):
        kinds = "markdown", "caption", "warning", "error", "info"
        return "\n".join(each.value for kind in kinds for each in getattr(self.app, kind))

    @property
    def is_stale(self):
        return "The inputs have changed" in self.markdown

    @property
    def figures(self):
        return {each.label: each.value for each in self.app.metric}

    @property
    def charts(self):
        return [json.loads(each.proto.spec) for each in self.app.get("plotly_chart")]

    @property
    def tables(self):
        return [each.value for each in self.app.dataframe if each.editing_mode == "read_only"]
