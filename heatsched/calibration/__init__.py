"""Fits a machine's thermal constants to logs of its temperature."""
