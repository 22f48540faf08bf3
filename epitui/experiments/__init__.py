"""Parameters → results. Each package is a screen, and each experiment in it a tab."""
