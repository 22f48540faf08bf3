"""What an experiment can be asked: parameters, their values, and settings."""
