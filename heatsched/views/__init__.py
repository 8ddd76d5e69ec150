"""A solution in the user's terms: rows, charts and sentences."""
