"""Splits a model's text into tokens, and points at places in it."""

import re
from typing import NamedTuple

from epitui.errors import InputError
from epitui.text.display import printable

MOST_CHARACTERS = 20_000
LONGEST_NAME = 60
_TOKEN = re.compile(
    r"(?P<blank>[^\S\n]+|#[^\n]*)"
    r"|(?P<end>[;\n])"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<attribute>(?:node|source|link)\.\w+)"
    r"|(?P<name>[^\W\d]\w*)"
    r'|(?P<text>["“„][^"“”\n]*["”“])'
    r"|(?P<sign>->|[=!<>]=|[-+*/^(),=:<>%→−×≤≥≠])"
)
#: The typographic signs of word processors and papers, with their ASCII forms.
_PLAIN_SIGNS = {"→": "->", "−": "-", "×": "*", "≤": "<=", "≥": ">=", "≠": "!="}
#: What to say of a character that other languages use.
_HINTS = {
    "'": 'write text in double quotes, as in "home"',
    '"': "this quote is not closed",
    "&": "write 'and'",
    "|": "write 'or'",
    "!": "write 'not', or !=",
    ".": "only node, source and link have attributes, as in node.age",
}
_WORDS = ("by", "at", "after", "or")
#: A message quotes this much of the rule before and after the place.
_BEFORE, _AFTER = 30, 16


class Token(NamedTuple):
    #: "name", "attribute", "number", "text" or "end"; for a sign or a reserved word, its own text.
    #: A model's parser turns the name of a measure into a "measure".
    kind: str
    text: str
    start: int


class ModelError(InputError):
    """A fault at a place in a model's text."""

    def __init__(self, cause: str, text: str = "", start: int = 0) -> None:
        super().__init__(f"{cause}{_place(text, start)}" if text else cause)
        self.cause = cause
        self.start = start


def _place(text: str, start: int) -> str:
    """Return the end of an error message: the text around `start`, with >> marking the place."""
    before = re.split(r"[;\n]", text[:start])[-1].lstrip()
    after = re.split(r"[;\n#]", text[start:])[0].rstrip()
    if len(before) > _BEFORE:
        before = "…" + before[-_BEFORE:]
    if len(after) > _AFTER:
        after = after[:_AFTER] + "…"
    line = text.count("\n", 0, start) + 1
    where = f"line {line}" if "\n" in text.strip() else "the rule"
    return printable(f" (in {where}: {before}>>{after})")


def tokens(text: str) -> list[Token]:
    """Split a model's text into tokens, of which the last is always of kind "end"."""
    if len(text) > MOST_CHARACTERS:
        raise ModelError(f"a model can have at most {MOST_CHARACTERS:,} characters")
    found = []
    place = 0
    while place < len(text):
        match = _TOKEN.match(text, place)
        if match is None:
            cause = _HINTS.get(text[place], f"'{printable(text[place])}' has no meaning in a model")
            raise ModelError(cause, text, place)
        if match.lastgroup in ("name", "attribute") and len(match[0]) > LONGEST_NAME:
            raise ModelError(f"a name can have at most {LONGEST_NAME} characters", text, place)
        spelled = _PLAIN_SIGNS.get(match[0], match[0])
        if match.lastgroup == "sign" or spelled in _WORDS:
            found.append(Token(spelled, spelled, place))
        elif match.lastgroup != "blank":
            found.append(Token(match.lastgroup or "", spelled, place))
        place = match.end()
    return [*found, Token("end", "", len(text))]
