"""The one list of actions. Bindings, the help and the palette derive from it."""

from typing import NamedTuple


class Action(NamedTuple):
    """Something that a key does, with its texts for the help, the palette and the footer."""

    #: Textual's names for the keys, with commas between them.
    keys: str
    #: The keys as the help and the footer show them.
    shown: str
    #: The main screen's method, without its prefix `action_`, and any arguments.
    action: str
    help: str
    #: The action's word in the footer, if `menus` lists it there.
    word: str = ""
    in_palette: bool = True


ACTIONS = {
    "Move": [
        Action("", "1–5", "", "Go to a screen", in_palette=False),
        Action("tab,right_square_bracket", "tab ]", "tab(1)", "Next experiment"),
        Action("shift+tab,left_square_bracket", "shift+tab [", "tab(-1)", "Previous experiment"),
        Action("down", "↑↓", "down(1)", "Select a parameter", in_palette=False),
        Action("right", "←→", "right(1)", "Adjust it", "adjust", in_palette=False),
        Action("enter", "enter", "edit", "Type its value", "type", in_palette=False),
        Action("space", "space", "run", "Run or stop; play or pause", "run"),
        Action("o", "o", "presets", "Open a preset", "presets"),
        Action("greater_than_sign", ">", "next_preset(1)", "Next preset of the tour", "next"),
        Action("less_than_sign", "<", "next_preset(-1)", "Previous preset"),
    ],
    "Explore": [
        Action("p", "p", "pin", "Pin the curves, to compare them with the next", "pin"),
        Action("P", "P", "unpin", "Clear the pins, the comparison or the sweep"),
        Action("w", "w", "sweep", "Sweep one parameter, or two for a heat map", "sweep"),
        Action("M", "M", "model", "Edit the model's rules", "model"),
        Action(
            "A", "A", "add_measure", "Add a measure: isolation, a closure, a vaccine", "measure"
        ),
        Action("a", "a", "compare_measures", "What the model's measures avert", "averted"),
        Action("k", "k", "case", "Bring a new case into a live run", "case"),
        Action("u", "u", "undo", "Undo the last change"),
        Action(
            "r", "r", "reset", "Reset to the preset, except for your own file and model", "restart"
        ),
        Action("n", "n", "seed", "Take a new seed"),
        Action("F", "F", "full", "Take the paper's full sizes"),
        Action("b", "b", "back", "Bring back this screen's settings from last time"),
    ],
    "Keep": [
        Action("s", "s", "save", "Save as a preset of your own", "save"),
        Action(
            "e",
            "e",
            "export",
            "Export this chart or all, as a picture or as data",
            "export",
        ),
        Action("l", "l", "copy", "Copy the command line for this view"),
        Action("f", "f", "file", "Open a network file", "file"),
        Action("D", "D", "counts", "Open the cases so far, or their counts", "cases"),
        Action("N", "N", "from_today", "Go on from today, or start new outbreaks", "new/today"),
        Action(
            "d",
            "d",
            "carry_draws",
            "Use a fit's draws on the other tabs, or drop them",
            "use draws",
        ),
        Action("C", "C", "columns", "See the file's columns, and change their roles"),
    ],
    "Read": [
        Action("v", "v", "chart", "Next chart of this result", "next chart"),
        Action("i", "i", "info", "All numbers, notes and claims", "info"),
        Action("c", "c", "cursor", "Cursor: the arrows move it, and it reads values", "cursor"),
        Action("plus,equals_sign", "+", "more(1)", "Zoom in, about the cursor; or play faster"),
        Action("minus", "-", "more(-1)", "Zoom out; or play slower"),
        Action("0", "0", "reset_zoom", "Reset the zoom"),
        Action("x", "x", "log('x')", "Log or linear x axis"),
        Action("y", "y", "log('y')", "Log or linear y axis"),
        Action("t", "t", "table", "The result's tables, and the chart's data", "table"),
        Action("z", "z", "wide", "Fold the parameters to one line, or unfold them"),
        Action("full_stop", ".", "frame(1)", "Step a live run or a film forward"),
        Action("comma", ",", "frame(-1)", "Step it back"),
    ],
    "Display": [
        Action("m", "m", "markers", "Markers: braille, block or ASCII"),
        Action("T", "T", "theme", "Light or dark theme"),
        Action("", "ctrl+p", "", "Search all commands", in_palette=False),
        Action("question_mark,f1", "?", "help", "Help: the model and the keys"),
        Action("q", "q", "app.quit", "Quit"),
    ],
}
EVERY = [action for group in ACTIONS.values() for action in group]
#: Bindings that the help does not list: the other arrows, and escape from the cursor or the editor.
UNLISTED = {
    "up": "down(-1)",
    "left": "right(-1)",
    "shift+right": "right(10)",
    "shift+left": "right(-10)",
    "escape": "escape",
}
