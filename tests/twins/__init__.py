"""The plain twins of the tuned kernels: each rule as stated, short enough to check by eye."""
