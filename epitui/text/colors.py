"""The places in the palette. `charts.look` has their shades for each theme and terminal."""

BLUE, ORANGE, GREEN, PINK, YELLOW, RED, VIOLET, TEAL = range(8)
