"""One module for each `network.kind`."""
