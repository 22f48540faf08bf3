"""Draws results as terminal text.

A "share" of an axis is a normalized coordinate: 0 at its low end and 1 at its high end.
"""
