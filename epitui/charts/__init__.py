"""Results → terminal text."""
