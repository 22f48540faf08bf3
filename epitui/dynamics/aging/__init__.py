"""Outbreaks that end, at a cost that follows their size: `runs` repeats the `rumor` or `sir`."""
