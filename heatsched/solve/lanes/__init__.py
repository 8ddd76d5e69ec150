"""Builds lanes, each one machine's timetable, and shares work among them."""
