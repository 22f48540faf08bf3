"""The Live tabs' one mechanism: a single run whose parameters change as it goes.

A model supplies a `Simulation`: its state, its step and its picture.
"""
