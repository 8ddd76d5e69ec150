"""The one reader and writer of users' files."""

from core.tables.column import Column

__all__ = ["Column"]
