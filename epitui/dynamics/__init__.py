"""Stochastic kernels.

Three habits recur in them, each for speed. Arithmetic on a boolean, as in `found += is_new`,
replaces a branch that the processor could not predict. An index is cast to an unsigned type to
spare numba's test for a negative one. And work is split into short passes that `prefetch` for the
next, so that many cache misses are awaited at once.

Each tuned kernel names its plain twin in tests/twins/, which is the place to learn its rule.
"""
