"""Writes results to files: the data, the settings, the text, or a figure."""
