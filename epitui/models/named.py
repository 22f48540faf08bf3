"""What `model` may be: a name, rules as text, or a file of rules."""

from os.path import expanduser
from pathlib import Path
from typing import Any

from epitui.errors import InputError
from epitui.formulas.tokens import LONGEST_NAME, MOST_CHARACTERS
from epitui.models.parser import parse
from epitui.models.syntax import Syntax
from epitui.text.decoding import decoded

#: The name of the one value that, if it is not given, is chosen from the network.
TRANSMISSION = "transmission"
_INFECTION = "S -> I by I at transmission\n"
_EXPOSURE = "S -> E by I at transmission\nE -> I at onset\n"
NAMED = {
    "si": _INFECTION,
    "sis": _INFECTION + "I -> S at recovery\nrecovery = 1\n",
    "sir": _INFECTION + "I -> R at recovery\nrecovery = 1\n",
    "sirs": _INFECTION + "I -> R at recovery\nR -> S at waning\nrecovery = 1\nwaning = 0.1\n",
    "seir": _EXPOSURE + "I -> R at recovery\nonset = 1\nrecovery = 1\n",
    "seirs": _EXPOSURE
    + "I -> R at recovery\nR -> S at waning\nonset = 1\nrecovery = 1\nwaning = 0.1\n",
}
#: The names that work on any network.
TEXTBOOK = tuple(NAMED)
NAMED["town"] = """\
S -> E by I at transmission * contact * susceptibility
E -> I after lognormal(latent, latent / 2)
I -> H (severe) or R after gamma(illness, illness / 2)
H -> R after gamma(8, 4)
contact = home if link.layer == "household" else outside
outside = away / (link.size - 1) * is_open * caution
is_open = not (closure and link.layer == "school")
caution = 1 - strength if lockdown else 1
susceptibility = children if node.age < 18 else 1
severe = 0.2 if node.age >= 65 else 0.02
closure: from I >= closure_at% until I <= (closure_at / 5)%
lockdown: from cases >= lockdown_at% for 21
transmission = 1; home = 0.1; away = 0.2; children = 0.5
latent = 3; illness = 5; closure_at = 1; lockdown_at = 25
strength = 0.7
"""
#: The Aging screen's rumor: a spreader calls a random neighbor, and stops if that one has heard it.
RUMOR = """\
S -> I by I at 1 / source.degree
I -> R by I at 1 / node.degree
I -> R by R at 1 / node.degree
infected: I"""
#: The most bytes that a character takes, as in UTF-32.
_BYTES_FOR_A_CHARACTER = 4


def rules_of(model: str, *, in_places: bool = False) -> str:
    """Return the text of a named model, or of one that is already a text."""
    text = NAMED.get(model, model)
    return frequency_dependent(text) if in_places and model in TEXTBOOK else text


def frequency_dependent(text: str) -> str:
    """Return rules of ours with `transmission` shared among the other members of a place."""
    if "link.size" in text:
        return text
    return text.replace(f"at {TRANSMISSION}", f"at {TRANSMISSION}/(link.size - 1)")


def syntax_of(model: str) -> Syntax:
    """Return a model's syntax on pairs. Its names and compartments are the same in places."""
    return parse(rules_of(model))


def to_model(value: Any) -> str:
    """Validate the `model` parameter, and return a built-in model's name or the text of rules.

    A file is read now, so that a preset holds its text.
    """
    if not isinstance(value, str):
        raise InputError(f"must be a name, rules as text, or a file of rules, not {value}")
    if value.strip().lower() in NAMED:
        return value.strip().lower()
    text = value
    if "->" not in value and "→" not in value:
        text = _from_a_file(value.strip())
    text = text.replace("\r\n", "\n").replace("\r", "\n").strip()
    parse(text)
    return text


def _from_a_file(value: str) -> str:
    """Return the text of the file that `value` names.

    If there is no such file and `value` looks like rules, return it, so that the parser names its
    fault.
    """
    try:
        with Path(expanduser(value)).open("rb") as file:
            data = file.read(_BYTES_FOR_A_CHARACTER * (MOST_CHARACTERS + 1))
    except (OSError, ValueError) as error:
        if len(value.split()) > 1 or "=" in value:
            return value
        if "." in value or "/" in value:
            raise InputError(f"cannot read {value}: {getattr(error, 'strerror', error)}") from None
        word = value[:LONGEST_NAME]
        raise InputError(
            f"unknown model '{word}'; give one of {', '.join(NAMED)}, or rules, or a file of them"
        ) from None
    return decoded(data)
