"""A reader for each format. Each takes text and the user's options, and gives `Links`."""
