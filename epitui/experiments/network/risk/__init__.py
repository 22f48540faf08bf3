"""The Risk tab: who is infected, and who spreads it."""
