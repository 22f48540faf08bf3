"""Settings and results in files: presets, their claims, and saved results."""
