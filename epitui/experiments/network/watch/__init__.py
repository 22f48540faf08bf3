"""The Watch tab: one run as a film."""
