"""The runs that meet a census with the highest scores."""
