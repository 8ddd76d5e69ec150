"""Streamlit pages over the public interface."""
