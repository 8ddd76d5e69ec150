"""The methods behind `core.mealy.given`. `solving` puts them in order."""
