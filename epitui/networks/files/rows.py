"""Splits delimited text into rows of fields."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from epitui.errors import InputError
from epitui.running.progress import checkpoint

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}
_WORD = re.compile(r""""((?:[^"\\]|\\.|"")*)"(?!\S)|'([^']*)'(?!\S)|(\S+)""")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)


class Row(NamedTuple):
    line: int
    fields: list[str]

    @property
    def width(self) -> int:
        """Without the empty fields that spreadsheets pad rows with."""
        return max((i + 1 for i, field in enumerate(self.fields) if field), default=0)

    def at(self, column: int) -> str:
        return self.fields[column] if column < len(self.fields) else ""


def is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


def is_count(field: str) -> bool:
    return field.isascii() and field.isdigit() and len(field) < 40


@dataclass(frozen=True)
class Table:
    """Text, the separator of its fields, and the pattern with which its comments start."""

    data: bytes
    separator: str = " "
    comment: str = "[#%]"
    first_line: int = 1

    def rows(self, after: int = 0) -> Iterator[Row]:
        """The rows past line `after`, but for comments and empty ones."""
        comment = re.compile(rf"\s*(?:{self.comment})").match
        source, first, number = io.BytesIO(self.data), 0, self.first_line - 1

        def lines() -> Iterator[str]:
            nonlocal first, number
            for raw in source:
                number += 1
                if not number & 0x3FFF or len(raw) > 10_000:
                    checkpoint(doing=f"reading rows {source.tell() / len(self.data):.0%}")
                # Inside a quoted field, nothing is a comment.
                if number > after and (first or not comment(line := raw.decode())):
                    line, first = raw.decode() if first else line, first or number
                    yield line.removeprefix("\ufeff")

        split = map(_words, lines())
        if self.separator != " ":
            split = csv.reader(
                lines(), delimiter=self.separator, skipinitialspace=True, strict=True
            )  # type: ignore[assignment]
        try:
            for fields in split:
                if any(fields := [field.strip() for field in fields]):
                    yield Row(first, fields)
                first = 0
        except csv.Error:
            raise InputError(f"line {first} has a quote that is not closed properly") from None

    def offset(self, after: int) -> int:
        """Where the line past line `after` starts."""
        place = 0
        for _ in range(after - self.first_line + 1):
            place = self.data.find(b"\n", place) + 1 or len(self.data)
        return place


def _words(line: str) -> list[str]:
    if '"' not in line and "'" not in line:
        return line.split()
    words = _WORD.findall(line)
    if any(bare.startswith('"') and bare.count('"') == 1 for _, _, bare in words[:2]):
        raise csv.Error
    return [double.replace('""', '"') + single + bare for double, single, bare in words]
