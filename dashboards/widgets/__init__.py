"""The parts that pages share.

Streamlit reads labels, captions and alerts as Markdown, so users' text goes only into `st.text`,
tables and drop-down lists. All state is the session's: nothing is cached across visitors.
"""
