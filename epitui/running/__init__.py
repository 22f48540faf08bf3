"""Where and how work runs: threads or a cluster, with progress and a way to stop."""
