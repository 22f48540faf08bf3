"""What the app knows and decides. It imports no Textual, and is tested without a terminal."""
