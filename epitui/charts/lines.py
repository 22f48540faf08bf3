"""Breaks text into lines of cells."""

from epitui.charts.grid import Cell, cells

Line = list[Cell]


def wrap(text: str, width: int, style: str = "") -> list[Line]:
    return flow([cells(word, style) for word in text.split(" ")], width)


def flow(items: list[Line], width: int, gap: int = 1) -> list[Line]:
    """Fill lines of `width` cells with the items, splitting an item that is longer than a line."""
    lines: list[Line] = []
    for item in items:
        if lines and len(lines[-1]) + gap + len(item) <= width:
            lines[-1] += cells(" " * gap) + item
        else:
            lines += [item[start : start + width] for start in range(0, len(item), max(width, 1))]
    return lines


def clip(lines: list[Line], width: int, height: int, more: Line) -> list[Line]:
    """Return at most `height` lines, ending in `more` if some were left out."""
    if height < 1:
        return []
    if len(lines) <= height:
        return lines
    *kept, last = lines[:height]
    room = max(0, width - len(more))
    if len(last) > room:  # end at a whole word, if there is one
        spaces = [place for place, (glyph, _) in enumerate(last[: room + 1]) if glyph == " "]
        last = last[: max(spaces, default=room)]
    return [*kept, last + more]
