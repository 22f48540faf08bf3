"""The indices of the palette's colors. `charts.look` has their shades by theme and terminal."""

BLUE, ORANGE, GREEN, PINK, YELLOW, RED, VIOLET, TEAL = range(8)
