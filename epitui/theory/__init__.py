"""Deterministic predictions: mean-field equations, the pair approximation and message passing."""
