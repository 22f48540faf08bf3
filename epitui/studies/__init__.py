"""The mechanism that all experiments share: their catalog, ensembles, comparisons and sweeps."""
