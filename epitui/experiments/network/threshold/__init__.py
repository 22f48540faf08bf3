"""The Threshold tab: the final size against a rate."""
