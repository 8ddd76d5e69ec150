"""A second opinion on any plan. It shares no arithmetic with the methods that make plans."""
