"""The Fit tab: the values that could have produced the user's counts."""
