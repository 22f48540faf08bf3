"""From a file's content to its format, and by that format's reader to links."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from epitui.errors import InputError
from epitui.networks.files import foreign, rosters
from epitui.networks.files.doubts import shapes
from epitui.networks.files.formats import (
    data_frames,
    dimacs,
    edge_list,
    gml,
    konect,
    lists,
    market,
    markup,
    matrix,
    matrix_layout,
    matrix_likeness,
    matrix_totals,
    metis,
    node_link,
    pajek,
    tgf,
)
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options, Unsettled
from epitui.tables.delimited.separator import SEPARATORS, sheet_of
from epitui.tables.delimited.sheet import Sheet
from epitui.tables.fields import quoted
from epitui.tables.files.decode import Text
from epitui.tables.frames import Frame
from epitui.tables.opening import Content

_HEAD_BYTES = 20_000
_BY_NETWORKX = re.compile(rb"#.*\n# GMT .*\n#")
_TITLE_IN_BRACKETS = re.compile(rb'\s*(?P<line>(\{\s*"|\[\s*[\[{])[^\n]*)\n\s*+[^{\[]')
#: The label of a node of a grid, as Python prints it: (0, 1).
_TUPLE = rb'\([^()\n",]*,[^()\n"]*\)'
_TWO_TUPLES = re.compile(rb"(?m)^%s(?P<separator>[ ,;]) *%s" % (_TUPLE, _TUPLE))
_TUPLE_AS_A_FIELD = re.compile(rb"(?<![^\s,;])%s(?![^\s,;])" % _TUPLE)

EdgeReader = Callable[[Sheet, Options], Links]


class FormatReader(NamedTuple):
    #: Whether a file's content shows it to be of this format.
    shows: Callable[[bytes], object]
    read: Callable[[bytes, Options], Links]


def _sign(pattern: bytes) -> Callable[[bytes], object]:
    return lambda data: re.search(pattern, data[:_HEAD_BYTES])


#: The formats that a file's content shows, by their value of `network.format`, in order of trial.
FORMATS = {
    "graphml": FormatReader(
        _sign(rb"\A\s*<(\?xml|!--|!DOCTYPE|html|graph\s|(\w+:)?graphml)"), markup.read
    ),
    "gexf": FormatReader(_sign(rb"\A\s*<(\w+:)?gexf"), markup.read),
    "json": FormatReader(_sign(rb'\A\s*(\{\s*"|\[\s*[\[{])'), node_link.read),
    "matrix-market": FormatReader(_sign(rb"(?i)\A\s*%+ *MatrixMarket"), market.read),
    "pajek": FormatReader(_sign(rb"(?im)^[ \t]*\*vertices\s"), pajek.read),
    "gml": FormatReader(_sign(rb"(?i)(^|\s)graph\s*\[\s*(\w+\s|\]|#)"), gml.read),
    "konect": FormatReader(konect.HEADING.match, konect.read),
    "dimacs": FormatReader(dimacs.PROBLEM.match, dimacs.read),
    "metis": FormatReader(metis.is_metis, metis.read),
    "tgf": FormatReader(tgf.is_tgf, tgf.read),
}


def links_of(
    content: Content,
    options: Options,
    ending: str = "",
    read_edges: EdgeReader = edge_list.read,
) -> Links:
    """Recognize the format of a file's content, and return its links.

    `ending` is the file's extension, which alone tells a small SIF file from other rows.
    """
    if options.places:
        return rosters.rows_of(content, options)
    if isinstance(content, Frame):
        return data_frames.read(content, options)
    text, skipped = _without_a_title_in_brackets(content, options)
    if options.format == "auto" and ending == ".tgf" and tgf.has_its_divider(text.data):
        options = replace(options, format="tgf")
    if declared := _declared_format(text, options):
        return FORMATS[declared].read(text.data, options)
    links = _from_rows(text, options, ending, read_edges)
    links.notes += skipped
    return links


def _without_a_title_in_brackets(text: Text, options: Options) -> tuple[Text, list[str]]:
    """Blank out a first line that is JSON, or looks like it, above lines that are not."""
    title = _TITLE_IN_BRACKETS.match(text.data, 0, _HEAD_BYTES)
    if not title or options.format in FORMATS:
        return text, []
    line = title["line"].decode()
    if sum(map(line.count, "{[")) != sum(map(line.count, "}]")):
        return text, []
    data = text.data[: title.start("line")] + text.data[title.end("line") :]
    return text._replace(data=data), [f"Skipped the title {quoted(line)}."]


def _from_rows(text: Text, options: Options, ending: str, read_edges: EdgeReader) -> Links:
    """Read delimited text as adjacency lists, SIF, a matrix, or else an edge list."""
    sheet = _delimited(text, options)
    is_by_networkx = options.format == "auto" and _BY_NETWORKX.match(text.data)
    if options.format == "neighbors" or is_by_networkx:
        return lists.read_neighbors(sheet, options)
    if not sheet.sample:
        raise InputError("it holds only comments")
    is_open = options.format == "auto" and not options.columns
    if options.format == "sif" or (is_open and _is_sif(sheet, ending)):
        return lists.read_sif(sheet, options)
    if is_open or options.format in ("matrix", "incidence"):
        if links := _matrix_with_totals(sheet, options):
            return links
        if options.format != "incidence" and (frame := data_frames.of_a_cross_table(sheet)):
            return data_frames.read(frame, options)
        layout = _matrix_layout(sheet, options)
        if layout:
            return matrix.read(sheet, layout, options)
    return read_edges(sheet, options)


def _delimited(text: Text, options: Options) -> Sheet:
    """Return the text as a `Sheet`, with quotes around labels that are tuples, such as (0, 1)."""
    data, head = text.data, text.data[:_HEAD_BYTES]
    separator = text.separator or SEPARATORS.get(options.separator)
    if b'"' not in head and b"\t" not in head and (two := _TWO_TUPLES.search(head)):
        data = _TUPLE_AS_A_FIELD.sub(rb'"\g<0>"', data)
        separator = separator or two["separator"].decode()
    return sheet_of(data, separator)


def _declared_format(text: Text, options: Options) -> str | None:
    """Return the key in `FORMATS` that the user or the content gives, or None for plain rows."""
    if options.format in FORMATS:
        return options.format
    if text.separator:  # a sheet of a workbook
        return None
    shown = (name for name, known in FORMATS.items() if known.shows(text.data))
    if options.format == "auto":
        foreign.refuse_text(text.data)
        name = next(shown, None)
        is_left_to_the_user = options.columns or options.header != "auto"
        return None if is_left_to_the_user and name in ("konect", "metis", "tgf") else name
    # A KONECT file is an edge list too, for example, but still needs its own reader.
    also = {"edges": ("konect", "dimacs"), "incidence": ("matrix-market",)}.get(options.format, ())
    return next((name for name in shown if name in also and not options.columns), None)


def _is_sif(sheet: Sheet, ending: str) -> bool:
    return (ending == ".sif" and lists.has_the_shape_of_sif(sheet)) or lists.is_sif(sheet)


def _matrix_with_totals(sheet: Sheet, options: Options) -> Links | None:
    """Return the links of a labeled matrix with a row or a column of totals, or else None."""
    trimmed = matrix_totals.without_totals(sheet)
    if trimmed is None or not trimmed.sheet.sample:
        return None
    try:
        layout = matrix_likeness.layout_of(trimmed.sheet, options)
    except Unsettled:
        return None
    if not (layout and layout.header and layout.has_margin):
        return None
    links = matrix.read(trimmed.sheet, layout, options)
    links.notes.append(trimmed.note)
    return links


def _matrix_layout(sheet: Sheet, options: Options) -> matrix_layout.MatrixLayout | None:
    """Return the layout if the text is a matrix, or None. Raise if it only resembles one."""
    layout = matrix_likeness.layout_of(sheet, options)
    is_a_triangle = layout is not None and layout.slant != 0
    is_ragged = len({len(row.fields) for row in sheet.sample}) > 3
    if options.format == "auto" and is_ragged and not is_a_triangle:
        shapes.refuse_lists_of_neighbors(sheet.sample)
    if layout is None and matrix_likeness.resembles_a_matrix(sheet.sample):
        raise InputError(
            "it looks like a matrix, but is not square with at most a row and a column of labels;"
            " remove what else it holds, or set network.format=edges"
        )
    return layout
