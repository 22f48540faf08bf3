"""Formulas: arithmetic and conditions on numbers, text and columns. They never run as Python.

`tokens` and `parser` turn text into an `Expression`, and `evaluation` works one out with numpy.
"""
