"""DIMACS: a line `p KIND NODES LINKS`, and then `e A B` for each link or `a A B` for each arc."""

import re

from epitui.errors import InputError
from epitui.networks.files import limits
from epitui.networks.files.formats import numbered
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.tables.delimited.sheet import Sheet

PROBLEM = re.compile(
    rb"(?:[ \t]*(?:c\b.*|[#%].*)?\n)*+[ \t]*p[ \t]+(?:(?P<kind>[A-Za-z]+)[ \t]+)?"
    rb"(?P<nodes>\d{1,30})[ \t]+(?P<links>\d{1,30})[ \t]*\n"
)
#: Comments, the problem, and the lines that describe nodes, sources and parameters.
_OTHER_LINES = ("c", "p", "n", "s", "t", "d", "v", "x", "#", "%")
#: In a problem of least cost, an arc's capacity follows its lower bound.
_WEIGHT_COLUMN, _CAPACITY_COLUMN = 3, 4


def read(data: bytes, options: Options) -> Links:
    problem = PROBLEM.match(data)
    if problem is None:
        raise InputError("it has no line such as `p edge NODES LINKS`, as DIMACS files do")
    line = problem[0].count(b"\n")
    nodes, declared = int(problem["nodes"]), int(problem["links"])
    limits.check_declared(line, nodes, declared)
    sheet = Sheet(data, comments=_OTHER_LINES).below(line)
    letter = sheet.sample[0].at(0) if sheet.sample else "e"
    links = numbered.rows_of("DIMACS", sheet, (1, 2) if letter.isalpha() else (0, 1))
    if options.format != "edges":
        limits.check_whole(line, declared, len(links.pairs))
    links.add_numbered_nodes(nodes)
    links.declare_direction(letter == "a")
    weight = _CAPACITY_COLUMN if problem["kind"] == b"min" else _WEIGHT_COLUMN
    if weight < links.table.width:
        links.marked_columns = {"weight": weight}
    return links
