"""The Control tab: whom to immunize."""
