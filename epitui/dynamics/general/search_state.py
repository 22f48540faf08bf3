"""What the search for shortest paths keeps, and its calendar of coming infections."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Array, FloatArray, IntArray
from epitui.compiling.jit import inlined
from epitui.compiling.kernel_types import Index, counters
from epitui.dynamics.general.census import CHANGE
from epitui.models.model import Model
from epitui.networks.arcs import Arcs

_DAYS_IN_A_YEAR = 1024
#: So few nodes infect each other within a day that little is done twice.
_DAYS_IN_A_GENERATION = 8
#: The list of all that lies beyond this year.
_LATER = _DAYS_IN_A_YEAR
_NODE = np.dtype(
    [("before", np.int32), ("after", np.int32), ("infector", np.int32), ("generation", np.int32)]
)


class Paths(NamedTuple):
    #: Infinite for a node that is not reached, and minus that for an immune one.
    infected_at: FloatArray
    #: The calendar has a circular list for each day. A row for each node, and then one for each
    #: day's head, names the rows before and after it. A row in no list names itself.
    rows: Array
    #: For `place_first_cases`; here it also tells who has been done once.
    states: NDArray[np.int8]
    today: IntArray
    reached: IntArray
    #: Those of the `reached`, once the run is over.
    times: FloatArray
    #: Every change of compartment. Until the run is over, times count from the node's infection.
    changes: Array
    hits: IntArray
    days_in_a_unit: float
    at: Any

    @classmethod
    def empty(cls, model: Model, arcs: Arcs) -> "Paths":
        nodes = arcs.nodes
        rows = np.zeros(nodes + _DAYS_IN_A_YEAR + 1, _NODE)
        rows["before"] = rows["after"] = np.arange(len(rows))
        at = counters(
            run=np.int64,
            is_running=bool,
            key=np.uint64,
            free=np.int64,
            first_cases=np.int64,
            reached=np.int64,
            changes=np.int64,
            #: Of today's cases, how many there are and how many are done.
            today=np.int64,
            done=np.int64,
            booked=np.int64,
            day=np.int64,
            new_year=np.float64,
        )
        return cls(
            infected_at=np.full(nodes, np.inf),
            rows=rows,
            states=np.zeros(nodes, np.int8),
            today=np.empty(nodes, np.int32),
            reached=np.empty(nodes, np.int32),
            times=np.empty(nodes),
            changes=np.empty(nodes * (len(model.compartments) - 1), CHANGE),
            hits=np.empty(np.diff(arcs.indptr).max(initial=0) + 1, np.int32),
            days_in_a_unit=0.0,
            at=at,
        )


def days_in_a_unit(model: Model, arcs: Arcs) -> float:
    """It affects only the speed."""
    strength = arcs.total_weight * (1 if arcs.directed else 2) / arcs.nodes
    paces = [1e-100]
    for rule in model.contact_rules:
        leaving = sum(own.distribution.rate for own in model.exits(rule.by or 0))
        wait = 1 / (leaving + rule.distribution.rate * max(strength, 1e-100))
        for target in set(rule.targets) - model.sources:  # a latent period comes first
            wait += min((own.distribution.mean for own in model.exits(target)), default=0) / 4
        paces.append(1 / wait)
    return _DAYS_IN_A_GENERATION * max(paces)


@inlined
def book(paths: Paths, node: Any, time: float) -> None:
    """Move a node to the list of its day."""
    day = max((time - paths.at.new_year) * paths.days_in_a_unit, paths.at.day)
    head = np.uint32(len(paths.infected_at) + int(min(day, _LATER)))
    rows = paths.rows
    before, after = np.uint32(rows[node].before), np.uint32(rows[node].after)
    rows[before].after = after
    rows[after].before = before
    first = np.uint32(rows[head].after)
    rows[node].before = head
    rows[node].after = first
    rows[first].before = node
    rows[head].after = node


@inlined
def take_next_day(paths: Paths) -> bool:
    """Take the cases of the next day that has any, which may be today again."""
    at = paths.at
    at.today = at.done = 0
    while at.booked > 0 and at.today == 0:
        head = np.uint32(len(paths.infected_at) + at.day)
        _take_list(paths, head)
        if at.day == _LATER:
            _start_a_year(paths)
        elif at.today == 0:
            at.day += 1
    at.booked -= at.today
    return at.today > 0


@inlined
def _take_list(paths: Paths, head: Index) -> None:
    """From both ends at once, so that two waits for memory overlap."""
    rows = paths.rows
    front, back = np.uint32(rows[head].after), np.uint32(rows[head].before)
    rows[head].before = rows[head].after = head
    while rows[front].after != front and rows[back].after != back:
        following, preceding = np.uint32(rows[front].after), np.uint32(rows[back].before)
        _take(paths, front)
        if back != front:
            _take(paths, back)
        front, back = following, preceding


@inlined
def _take(paths: Paths, row: Index) -> None:
    paths.rows[row].before = paths.rows[row].after = row
    paths.today[paths.at.today] = row
    paths.at.today += 1


@inlined
def _start_a_year(paths: Paths) -> None:
    """`today` holds all the bookings, which are filed anew from the earliest on."""
    at = paths.at
    at.day = 0
    at.new_year = np.inf
    for place in range(at.today):
        at.new_year = min(at.new_year, paths.infected_at[paths.today[place]])
    for place in range(at.today):
        node = np.uint32(paths.today[place])
        book(paths, node, paths.infected_at[node])
    at.today = 0
