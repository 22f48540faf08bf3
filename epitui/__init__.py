"""A terminal laboratory for epidemics on networks."""
