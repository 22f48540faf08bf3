"""The kernels of the Aging screen (Chan et al.): `runs` repeats the `rumor` or `sir`."""
