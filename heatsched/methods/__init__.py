"""Ways to find timetables and bounds. `objectives` says which are tried, in which order."""
