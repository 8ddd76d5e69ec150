"""Streamlit pages over the public interface."""

import heatsched  # noqa: F401 (says so if a user's module shadows core)
import splits

if "splits_of" not in getattr(splits, "__all__", ()):
    raise ImportError(
        f"{splits.__file__} shadows the package splits, which the dashboard needs. "
        "Rename it, or move it into a package of your own."
    )
