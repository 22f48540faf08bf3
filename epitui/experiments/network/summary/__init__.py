"""The Summary tab: the network's structure, times and groups."""
