"""What the rows hold besides their nodes: weights, times and groups."""
