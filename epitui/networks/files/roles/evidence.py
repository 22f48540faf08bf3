"""Signs that two columns hold the nodes: heuristics that each score a pair, from `points`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from epitui.networks.files.roles import names, points
from epitui.networks.files.roles.names import NODES, SOURCES, Meaning
from epitui.networks.files.roles.profile import Profile
from epitui.tables.table import HEAD_ROWS

#: Two columns that have this share of their labels in common draw on one set of them.
_CLEAR_OVERLAP = 0.2
#: With fewer shared numbers, or fewer rows, a likeness may well be chance.
_CONVINCING_NUMBERS, _CONVINCING_ROWS = 12, 20
#: With fewer labels, a column's largest number says little of its range.
_LEAST_LABELS_FOR_A_RANGE = 10
#: The largest numbers of two columns of nodes differ by less than this factor.
_LIKE_RANGES = 1.5
#: Where chance would make fewer loops than this, their absence shows nothing.
_TELLING_LOOPS = 3
#: Shares of loops: what real networks have, what two people's roles have, and what a copy has.
_USUAL_LOOPS, _LOOPS_OF_ROLES, _LOOPS_OF_A_COPY = 0.02, 0.2, 0.5
#: Times reach this many times beyond the nodes, and share this many times fewer of their labels.
_CLOCK_BEYOND, _CLOCK_APART = 3, 4
#: The hub of a small star has a number below this.
_SMALL_LABEL = 20
#: Seconds since 1970 passed this in 1973.
_LEAST_TIMESTAMP = 1e8
_LARGEST_ID_BESIDE_TIMESTAMPS = _LEAST_TIMESTAMP / 10


@dataclass(frozen=True, eq=False)
class Pair:
    """Two columns, of which `first` is the one to the left."""

    first: Profile
    second: Profile
    #: All the columns that can hold nodes.
    candidates: list[Profile]

    @cached_property
    def shared(self) -> set[str]:
        return self.first.labels & self.second.labels

    @cached_property
    def overlap(self) -> float:
        """The Jaccard index of the two columns' labels."""
        return len(self.shared) / max(len(self.first.labels | self.second.labels), 1)

    @cached_property
    def loops(self) -> float:
        """The share of rows in which both columns have the same label."""
        rows = zip(self.first.cells, self.second.cells, strict=True)
        return sum(bool(one) and one == other for one, other in rows) / len(self.first.cells)

    @property
    def are_numbers(self) -> bool:
        return bool(self.first.numbers and self.second.numbers)

    @property
    def places(self) -> tuple[int, int]:
        """The positions of the two columns among the candidates."""
        columns = [candidate.column for candidate in self.candidates]
        return columns.index(self.first.column), columns.index(self.second.column)

    @cached_property
    def infector(self) -> Profile | None:
        """The column that names the infectors if the other lists cases, or else None."""
        for infectors, cases in ((self.first, self.second), (self.second, self.first)):
            if self.loops == 0 and _lists_cases(infectors, cases):
                return infectors
        return None

    @cached_property
    def are_categories(self) -> bool:
        """Whether the two columns before these decide their values, as two people's roles are."""
        left, right = self.places
        if left < 2 or right != left + 1:
            return False
        one, other = self.candidates[left - 2 : left]
        nodes = one.cells + other.cells
        values = self.first.cells + self.second.cells
        distinct = len(set(nodes))
        nodes_repeat = distinct < len(nodes)
        one_value_each = len(set(zip(nodes, values, strict=True))) == distinct
        return nodes_repeat and one_value_each and len(set(values)) < distinct


def _lists_cases(infectors: Profile, cases: Profile) -> bool:
    """Return whether each case has one row, and most infectors are cases too.

    An index case may have a mark in place of an infector.
    """
    if not cases.is_unique:
        return False
    known = set(cases.cells[:HEAD_ROWS])
    named = [cell for cell in infectors.cells[:HEAD_ROWS] if cell]
    among_cases = {cell for cell in named if cell in known}
    return len(among_cases) >= max(1, 2 * len(set(named) - among_cases))


def cannot_be_nodes(column: Profile) -> bool:
    is_named_otherwise = column.meaning not in (*NODES, Meaning.UNKNOWN)
    is_empty = not column.filled and column.meaning not in NODES
    return is_named_otherwise or is_empty or column.holds_dates


def without_fractions(columns: list[Profile]) -> list[Profile]:
    """Return the columns without those that have fractions, as times and weights do.

    But two such columns that come first and share labels hold nodes.
    """
    whole = [column for column in columns if not column.has_fractions]
    if len(whole) < 2 or (whole[0] not in columns[:2] and columns[0].labels & columns[1].labels):
        return columns
    return [column for column in columns if column in whole or column.meaning in NODES]


def named_as_ends(pair: Pair) -> float:
    """Score names that suggest the two ends of a link, such as source and target."""
    one, other = pair.first, pair.second
    if names.are_partners(one.name, other.name) or names.are_partners(other.name, one.name):
        return points.PARTNER_NAMES
    meanings = {one.meaning, other.meaning}
    if not meanings <= set(NODES):
        return points.ONE_INFECTOR_NAME if Meaning.INFECTOR in meanings else 0
    if meanings & set(SOURCES) and Meaning.TARGET in meanings:
        return points.SOURCE_AND_TARGET_NAMES
    if meanings == {Meaning.INFECTOR, Meaning.NODE}:
        return points.INFECTOR_AND_NODE_NAMES
    if meanings <= set(SOURCES) or meanings == {Meaning.TARGET}:
        return 0
    return points.TWO_NODE_NAMES


def stand_first(pair: Pair) -> float:
    """Score position: most files start with their nodes, and nearly all have them side by side."""
    left, right = pair.places
    if (left, right) == (0, 1):
        return points.FIRST_TWO
    return points.SIDE_BY_SIDE if right == left + 1 else 0


def lead_a_short_file(pair: Pair) -> float:
    """Score a short file's first two columns if they share labels, to outweigh any accident."""
    is_short = len(pair.first.cells) < _CONVINCING_ROWS
    if is_short and pair.places == (0, 1) and pair.shared and pair.loops < _LOOPS_OF_A_COPY:
        return points.FIRST_TWO_OF_A_SHORT_FILE
    return 0


def share_words(pair: Pair) -> float:
    """Score shared words, which are no accident, unless they are both people's roles or sexes."""
    agree_often = pair.loops >= _LOOPS_OF_ROLES and pair.places != (0, 1)
    if pair.are_numbers or not pair.shared or agree_often or pair.are_categories:
        return 0
    return points.MANY_SHARED_WORDS if pair.overlap >= _CLEAR_OVERLAP else points.SOME_SHARED_WORDS


def share_numbers(pair: Pair) -> float:
    """Score shared numbers, but little if they are few enough to be chance."""
    if not pair.are_numbers:
        return 0
    conviction = min(1, len(pair.shared) / _CONVINCING_NUMBERS) ** 2
    return points.MANY_SHARED_NUMBERS * conviction * min(1, pair.overlap / (2 * _CLEAR_OVERLAP))


def span_the_same_numbers(pair: Pair) -> float:
    """Score similar maxima, which show even where a large network's sample shares no label."""
    labels = min(len(pair.first.counts), len(pair.second.counts))
    if not pair.are_numbers or labels < _LEAST_LABELS_FOR_A_RANGE:
        return 0
    smaller, larger = sorted(max(column.numbers) for column in (pair.first, pair.second))
    return points.SAME_RANGE if larger <= _LIKE_RANGES * smaller else 0


def avoid_each_other(pair: Pair) -> float:
    """Score the absence of loops, where chance alone would make several rows agree."""
    rows = len(pair.first.cells)
    meetings = sum(pair.first.counts[label] * pair.second.counts[label] for label in pair.shared)
    by_chance = meetings / rows
    if by_chance < _TELLING_LOOPS:
        return 0
    if pair.loops == 0:
        return points.NO_LOOPS_AGAINST_CHANCE
    return points.LOOPS_AS_BY_CHANCE if pair.loops * rows > by_chance / 2 else 0


def agree_too_often(pair: Pair) -> float:
    """Penalize columns that agree in more rows than a real network has loops."""
    if pair.loops > _LOOPS_OF_A_COPY:
        return points.A_COPY
    return points.MANY_LOOPS if pair.loops > _USUAL_LOOPS else 0


def hold_categories(pair: Pair) -> float:
    return points.CATEGORIES if pair.are_categories else 0


def name_one_thing(pair: Pair) -> float:
    """Penalize columns that map one to one, such as an airline's code and its number."""
    rows = len(pair.first.cells)
    distinct = len(set(zip(pair.first.cells, pair.second.cells, strict=True)))
    is_one_to_one = distinct == len(pair.first.counts) == len(pair.second.counts)
    if is_one_to_one and 1 < distinct < rows and not pair.shared:
        return points.TWO_NAMES_OF_ONE_THING
    return 0


def count_runs_and_steps(pair: Pair) -> float:
    """Penalize a simulator's counters, which stand still or creep up, as no list of links would."""
    first, second = pair.first, pair.second
    creeps = (second.is_rising or second.is_constant) and not second.is_unique
    return points.RUNS_AND_STEPS if pair.are_numbers and first.is_constant and creeps else 0


def number_the_rows(pair: Pair) -> float:
    """Penalize a column called id that merely numbers the rows."""
    is_a_counter = pair.first.counts_rows and pair.first.name.lower() == "id"
    return points.ROW_NUMBERS if is_a_counter and pair.infector is None else 0


def differ_in_kind(pair: Pair) -> float:
    """Penalize numbers beside words, though the two sides of a bipartite network may be so."""
    both_filled = pair.first.filled and pair.second.filled
    if both_filled and bool(pair.first.numbers) != bool(pair.second.numbers):
        return points.NUMBERS_BESIDE_WORDS
    return 0


def follow_a_number(pair: Pair) -> float:
    """Score two columns of words after one of numbers, which may be a time."""
    are_words = not (pair.first.numbers or pair.second.numbers)
    if pair.places == (1, 2) and are_words and pair.candidates[0].numbers:
        return points.WORDS_AFTER_A_NUMBER
    return 0


def hold_one_word(pair: Pair) -> float:
    """Penalize a constant column, such as the arrow in `a -> b`.

    A constant word costs little, since the hub of a star stands in every row too.
    """
    for column in (pair.first, pair.second):
        if column.is_constant and len(column.filled) > 2 and not column.numbers:
            is_a_sign = not column.filled[0][0].isalnum()
            return points.A_SIGN_IN_EVERY_ROW if is_a_sign else points.A_WORD_IN_EVERY_ROW
    return 0


def follow_a_clock(pair: Pair) -> float:
    """Score columns after one that counts far beyond any node, as times in contact lists do."""
    if pair.places != (1, 2) or not pair.are_numbers or pair.loops > _USUAL_LOOPS:
        return 0
    times = pair.candidates[0].numbers
    if not times or pair.second.is_constant:
        return 0
    largest = max(pair.first.numbers + pair.second.numbers)
    if min(times) > _LEAST_TIMESTAMP and largest < _LARGEST_ID_BESIDE_TIMESTAMPS:
        return points.AFTER_TIMESTAMPS
    is_beyond = min(times) > largest or max(times) > _CLOCK_BEYOND * largest
    own = pair.candidates[0].labels
    shared_with_them = len(own & pair.first.labels) / len(own | pair.first.labels)
    stands_apart = pair.overlap >= max(_CLEAR_OVERLAP, _CLOCK_APART * shared_with_them)
    is_a_hub = len(set(times)) == 1 and len(times) < _CONVINCING_ROWS and times[0] < _SMALL_LABEL
    return points.AFTER_A_CLOCK if is_beyond and stands_apart and not is_a_hub else 0


def list_cases(pair: Pair) -> float:
    """Score the infectors and cases of a line list, or of a simulator's log of transmissions.

    Case numbers that merely count the rows score less: any small number, such as an age, is one.
    """
    infectors = pair.infector
    if infectors is None:
        return 0
    cases = pair.second if infectors is pair.first else pair.first
    if infectors.has_gaps:
        return points.CASES_WITH_UNKNOWN_INFECTORS
    if pair.are_numbers and len(pair.shared) < _CONVINCING_NUMBERS / 2:
        return 0
    return points.CASES_THAT_COUNT_THE_ROWS if cases.counts_rows else points.CASES


SIGNS: list[Callable[[Pair], float]] = [
    named_as_ends,
    stand_first,
    lead_a_short_file,
    share_words,
    share_numbers,
    span_the_same_numbers,
    avoid_each_other,
    agree_too_often,
    hold_categories,
    name_one_thing,
    count_runs_and_steps,
    number_the_rows,
    differ_in_kind,
    follow_a_number,
    hold_one_word,
    follow_a_clock,
    list_cases,
]
