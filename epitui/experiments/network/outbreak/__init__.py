"""The Outbreak tab: how large an outbreak gets, and how fast."""
