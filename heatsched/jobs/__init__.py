"""The job table: its columns, its reader, and the validated data."""
