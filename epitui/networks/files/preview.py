"""A file's first rows and how they would be read, for the user to see and to correct."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from epitui.errors import InputError
from epitui.networks.files import doubts
from epitui.networks.files.contacts import offers
from epitui.networks.files.content import content_of
from epitui.networks.files.formats import edge_list
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options, Unsettled
from epitui.networks.files.reading import ending_of
from epitui.networks.files.recognize import links_of
from epitui.networks.files.roles import weigh
from epitui.tables.delimited.sheet import Sheet
from epitui.tables.files.decode import Text

#: A larger table is judged by its sample alone.
_READ_WHOLE_BYTES = 1_000_000


@dataclass(frozen=True)
class Preview:
    #: What was read. Only its table and its columns of nodes are sure to be complete.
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
    while True:
        try:
            links, fault = _links(path, options)
            doubts.about_the_nodes(links, options)
        except Unsettled as question:
            if str(question) in map(str, questions):
                raise InputError(f"{path}: {question}") from None
            questions.append(question)
            options = answered(options, question.option, question.values[0])
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        else:
            return Preview(links, options, questions, _suggestions(links, options), fault)


def _suggestions(links: Links, options: Options) -> dict[str, str]:
    """Return suggested options that go together: with a time, a column of lengths is no weight."""
    found = offers.suggestions(links, options, repeats=0)
    if "time" not in found:
        return found
    timed = replace(options, time=found["time"])
    timed = replace(timed, duration=offers.suggestions(links, timed, repeats=0).get("duration"))
    further = offers.suggestions(links, timed, repeats=0)
    return (
        {"time": found["time"]} | ({"duration": timed.duration} if timed.duration else {}) | further
    )


def answered(options: Options, option: str, value: str) -> Options:
    """Return the options with one of them set to an answer, which is given as text."""
    is_a_list = option in ("columns", "places", "missing", "as_written")
    answer: Any = tuple(value.split(",")) if is_a_list else value
    return replace(options, **{option: answer})


def _links(path: Path, options: Options) -> tuple[Links, str]:
    """Return the links, and the error that reading them gave, if any.

    A table that cannot be read is still shown, since other roles for its columns may mend it.
    """
    text, _ = content_of(path, options)
    if isinstance(text, Text) and len(text.data) > _READ_WHOLE_BYTES:
        return links_of(text, options, ending_of(path), _by_its_sample), ""
    try:
        return links_of(text, options, ending_of(path)), ""
    except Unsettled:
        raise
    except InputError as error:
        return links_of(text, options, ending_of(path), _by_its_sample), str(error)


def _by_its_sample(sheet: Sheet, options: Options) -> Links:
    """Return an edge list's table and columns of nodes, from its sample and without any links."""
    _, _, table = edge_list.table_of(sheet, options)
    ends = weigh.ends_of(table, options)
    labels = {field for row in table.sample for field in row[ends.source : ends.source + 1]}
    return Links(
        what="a list of cases" if ends.lists_cases else "an edge list",
        labels=list(labels),
        pairs=np.empty((0, 2), np.int32),
        table=table,
        ends=ends,
        has_free_columns=True,
    )
