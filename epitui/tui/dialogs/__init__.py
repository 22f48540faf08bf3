"""A file for each dialog. Those in `parts` are the plain ones that the others are made of."""
