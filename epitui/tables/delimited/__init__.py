"""Delimited text, such as CSV: its separator, its rows, and its cells."""
