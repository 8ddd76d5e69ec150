"""The paper's five problems on multisets of integers."""
