"""Every page has its inputs on the left and the answer on the right."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboards.widgets.state import begin

# The inputs scroll on their own. The button that solves, and the warning that an answer is out of
# date, stay in sight however far either half is scrolled. Streamlit's own Stop button, which
# would end the page's script and leave the solve running, is hidden. The placeholders do not
# pulse, for without a graphics card that delays what they stand for.
_STYLE = """<style>
.stMainBlockContainer { padding: 4rem 2.5rem 1rem }
[data-testid="stFileUploaderDropzone"] { flex-flow: row !important; align-items: center }
[data-testid="stStatusWidget"] button { display: none }
[data-testid="stSkeleton"] { animation: none !important }
.st-key-fitted .stGraphVizChart svg { max-height: 70vh }
.st-key-full-size .stGraphVizChart { display: block; overflow: auto; max-height: 70vh }
.st-key-full-size .stGraphVizChart svg { max-width: none; max-height: none }
div:has(> [class*="-notice "] .stAlert) {
  position: sticky; top: 4rem; z-index: 9; backdrop-filter: blur(2rem);
}
@media (max-width: 640px) { .stMainBlockContainer { padding: 4rem 0.75rem 1rem } }
@media (min-width: 641px) {
  .stColumn:has(.st-key-inputs) {
    position: sticky; top: 4rem; max-height: calc(100vh - 5rem);
    overflow-y: auto; padding-right: 0.75rem; scrollbar-width: thin;
  }
  .st-key-inputs > [class*="-go "] { position: sticky; bottom: 0; z-index: 9 }
}
</style>"""


def halves(title: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    """The places for the inputs and for the answer."""
    begin(title)
    st.html(_STYLE)
    left, outputs = st.columns([3, 7])
    inputs = left.container(key="inputs", gap="xsmall")
    inputs.subheader(title, anchor=False)
    return inputs, outputs
