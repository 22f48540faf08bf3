"""A file's first rows and how they would be read, for the user to see and to correct."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from epitui.errors import InputError, Unsettled, about
from epitui.networks.files import doubts, reading
from epitui.networks.files.contacts import offers
from epitui.networks.files.ends import ends_of
from epitui.networks.files.formats import edge_list
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.tables.opening import Content, Text


@dataclass(frozen=True)
class Preview:
    #: What was read. With a fault, that is only its table and its columns of nodes.
    links: Links
    #: The user's options, with the likeliest answer to each of the `questions`.
    options: Options
    questions: list[Unsettled]
    #: What the table may hold besides, by option.
    suggestions: dict[str, str]
    #: Why it cannot be read with these options, if it cannot.
    fault: str = ""


def preview(path: Path, options: Options) -> Preview:
    """Read a file for display, taking the likeliest answer to each question that it raises."""
    questions: list[Unsettled] = []
    with about(path):
        while True:
            try:
                links, fault = _links(reading.content_of(path, options)[0], options, path)
            except Unsettled as question:
                if str(question) in map(str, questions):
                    raise InputError(str(question)) from None
                questions.append(question)
                options = answered(options, question.option, question.values[0])
            else:
                return Preview(links, options, questions, offers.together(links, options), fault)


def answered(options: Options, option: str, value: str) -> Options:
    """Return the options with one of them set to an answer, which is given as text."""
    is_a_list = option in ("columns", "places", "missing", "as_written")
    answer: Any = tuple(value.split(",")) if is_a_list else value
    return replace(options, **{option: answer})


def _links(content: Content, options: Options, path: Path) -> tuple[Links, str]:
    """Return the links, and the error that reading them gave, if any.

    A table that cannot be read is still shown, since other roles for its columns may mend it.
    """
    try:
        links = reading.links_of(content, options, path)
        if not options.places:
            doubts.ask(links, options)
    except InputError as error:
        if isinstance(error, Unsettled) or not isinstance(content, Text):
            raise
        if reading.declared_format(content, options, path):
            raise
        text = reading.delimited(content, options)
        table = edge_list.table_of(content.data, text, text.table(), options)
        if table.width < 2 or len(table) == 0:
            raise
        ends, pairs = ends_of(table, options), np.empty((0, 2), np.int32)
        return Links("an edge list", [], pairs, table, ends, has_free_columns=True), str(error)
    return links, ""
