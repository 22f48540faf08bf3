"""Columns of numbers, with either decimal mark and with marks between thousands."""

import re

import numpy as np

from epitui.arrays import Array
from epitui.errors import InputError
from epitui.tables.fields import is_number, quoted

_TRUTHS = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
_TO_ASCII = str.maketrans("−－０１２３４５６７８９．", "--0123456789.")
_GROUPED_BY_COMMAS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_GROUPED_BY_POINTS = re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?")
_GROUPING_SPACE = re.compile(r"(?<=\d)[ '’](?=\d{3}(\D|$))")


def numbers_of(texts: list[str]) -> Array:
    """Parse texts as numbers, with NaN for any other. Together they decide the decimal mark."""
    try:
        if "_" not in "".join(texts):  # `float` would read 1_000 as a number
            return np.fromiter(map(float, texts), float, len(texts))
    except ValueError:
        pass
    texts = [_GROUPING_SPACE.sub("", text.translate(_TO_ASCII)) for text in texts]
    if _has_decimal_commas(texts):
        texts = [_with_a_decimal_point(text) for text in texts]
    else:
        texts = [text.replace(",", "") for text in texts]
    return np.array([_number(text) for text in texts], float)


def _has_decimal_commas(texts: list[str]) -> bool:
    """Return whether commas mark decimals and not thousands, or raise if that is ambiguous."""
    with_commas = [text for text in texts if "," in text]
    if not all(_GROUPED_BY_COMMAS.fullmatch(text) for text in with_commas):
        return True
    settles_it = any("." in text or text.count(",") > 1 for text in texts)
    if with_commas and not settles_it:
        raise InputError(
            f"it is ambiguous whether the comma in {quoted(with_commas[0])} marks thousands or"
            " decimals; save the numbers without thousands, or with decimal points"
        )
    return False


def _with_a_decimal_point(text: str) -> str:
    if _GROUPED_BY_POINTS.fullmatch(text):
        text = text.replace(".", "")
    return text.replace(",", ".")


def _number(text: str) -> float:
    return float(text) if is_number(text) else _TRUTHS.get(text.lower(), np.nan)
