"""One compact network type, its generators, its file readers and its statistics."""
