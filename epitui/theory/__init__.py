"""Mean-field equations."""
