"""Stochastic kernels."""
