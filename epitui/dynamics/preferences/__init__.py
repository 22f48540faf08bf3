"""The kernel of the Preferences screen (Volchenkov et al.)."""
