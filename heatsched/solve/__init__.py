"""Finds timetables and bounds. `portfolio` lists the methods, and `objectives` applies them."""
