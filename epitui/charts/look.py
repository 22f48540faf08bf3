"""What a terminal can show: its glyphs and its colors."""

import locale
import os
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Literal, get_args

Markers = Literal["braille", "block", "ascii"]
MARKERS: tuple[Markers, ...] = get_args(Markers)

COLORS = 8
_ON_DARK = ("#56b4e9", "#f0a030", "#3fcf8e", "#e586c0", "#e8dc50", "#ff6e5a", "#a99bff", "#5fe0d8")
_ON_LIGHT = ("#0065a8", "#b85c00", "#00795a", "#a8327f", "#7d7000", "#c62d1f", "#5b45c9", "#007c86")
#: Palettes for 16-color terminals, on which the above would merge blue with green, orange with red.
_FEW_ON_DARK = (
    "#55ffff",
    "#ffff55",
    "#55ff55",
    "#ff55ff",
    "#ffffff",
    "#ff5555",
    "#5555ff",
    "#00aaaa",
)
_FEW_ON_LIGHT = (
    "#0000aa",
    "#aa5500",
    "#00aa00",
    "#aa00aa",
    "#000000",
    "#aa0000",
    "#5555ff",
    "#00aaaa",
)
#: The gray of the two themes' backgrounds, and how much color a band adds to it.
_DARK_PAPER, _LIGHT_PAPER, _TINT = 0x12, 0xE0, 0.25
# Each group is an ASCII character, then those that it stands in for.
_GROUPS = (
    "-─╌┄┈╶–−—▔⁻ _▁▂▃ =━╸╺ |│┃▌▐▏▕▊▎ :┊▒ !╎≠ +┤┬└╭╮╰╯┌┐┘├┴┼✓ o●• @◐ #■█▀▄▅▆▇"
    " ^▲↑ %◆▞ v▼↓ν O○ 0□ A△ V◇ U▽ x×χ X✗"
    " <◂←≤⟨ >▸→≥⟩ /↗↙╱ \\↖↘ .·‥…░ ~±≈∝ *▓ '′ SΣ∫ aα bβ gγ dδ eε hη tτθ TΘ lλ LΛ mμ rρ sσ fφ"
)
_LOOKALIKES = {fancy: group[0] for group in _GROUPS.split() for fancy in group[1:]}


@dataclass(frozen=True)
class Look:
    """The glyphs and colors to draw with, given the terminal and the theme."""

    markers: Markers = "braille"
    dark: bool = True
    #: Whether there are enough colors for a smooth scale.
    many_colors: bool = True
    #: Whether the user wants no color at all.
    colorless: bool = False

    def color(self, index: int) -> str:
        """Return the palette's color, or for a negative index, that of plain text."""
        if index < 0:
            return "#c4c4c4" if self.dark else "#303030"
        palette = _ON_DARK if self.dark else _ON_LIGHT
        if not (self.many_colors or self.colorless):
            palette = _FEW_ON_DARK if self.dark else _FEW_ON_LIGHT
        return palette[index % len(palette)]

    def shade(self, index: int | None) -> tuple[str, str]:
        """Return a band's cell: a tint of the color, or with few colors, a light texture."""
        color = self.faint if index is None else self.color(index)
        if self.markers == "ascii":
            return ":", f"dim {color}"
        if not self.many_colors:
            return "░", f"dim {color}"
        paper = _DARK_PAPER if self.dark else _LIGHT_PAPER
        tint = [round(paper + _TINT * (ink - paper)) for ink in bytes.fromhex(color[1:])]
        return " ", f"on #{bytes(tint).hex()}"

    @property
    def has_tints(self) -> bool:
        """Whether `shade` colors a cell's background, and draws no texture."""
        return self.many_colors and self.markers != "ascii"

    @property
    def needs_patterns(self) -> bool:
        """Whether curves must differ by more than color, as in text that is copied or saved."""
        return self.colorless or self.markers == "ascii"

    @property
    def faint(self) -> str:
        return "#8a8f98" if self.dark else "#6b7078"


def is_utf8() -> bool:
    """Whether the locale promises UTF-8. Python's own coercion of LANG=C does not count."""
    swapped = os.environ.get("LC_CTYPE") == "C.UTF-8" and not os.environ.get("LC_ALL")
    if swapped and os.environ.get("LANG") in ("C", "POSIX"):
        return False
    return os.name == "nt" or locale.getencoding().lower().replace("-", "") == "utf8"


def to_ascii(text: str) -> str:
    """Replace each character by an ASCII lookalike of the same width."""
    return text if text.isascii() else "".join(map(_lookalike, text))


@cache
def _lookalike(character: str) -> str:
    if character in _LOOKALIKES:
        return _LOOKALIKES[character]
    if unicodedata.combining(character):
        return ""
    plain = unicodedata.normalize("NFKD", character)[0]
    width = 2 if unicodedata.east_asian_width(character) in "WF" else 1
    lookalike = plain if plain.isascii() else "?"
    return lookalike * width
