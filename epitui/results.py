"""What an experiment gives: charts as plain data, named numbers, warnings and notes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import IntEnum
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Array, BoolArray, IntArray

Style = Literal[
    "line",
    "dashed",
    "points",
    "cloud",
    "bars",
    "band",
    "vertical",
    "horizontal",
    "arrows",
    "text",
    "span",
]
#: Columns by name: arrays of numbers, or lists of text with None for a gap.
Table = dict[str, Any]
#: Marks a field that most results leave empty, and that is then left out of a saved file.
SAVED_ONLY_IF_SET = {"optional": True}
_MOST_DAYS = 1e6


class Ink(IntEnum):
    """The values of a series' `group` that choose its color."""

    BLUE, ORANGE, GREEN, PINK, YELLOW, RED, VIOLET, TEAL = range(1, 9)
    #: The color of text, for where colors mean something else; and gray, for background series.
    PLAIN, GRAY = -1, -2


def _as_arrays(item: object, *names: str, dtype: type = float) -> None:
    """Convert the named fields of a frozen dataclass to arrays: a saved result gives lists."""
    for name in names:
        values = getattr(item, name)
        if values is not None:
            object.__setattr__(item, name, np.array(values, dtype, ndmin=1))


def _all_of_shape(shape: tuple[int, ...], *arrays: Array | None) -> bool:
    return all(array.shape == shape for array in arrays if array is not None)


def _require_text(*labels: object) -> None:
    if not all(isinstance(label, str) for label in labels):
        raise TypeError("a label is not text")


@dataclass(frozen=True)
class Axis:
    """A chart's axis, whose unset limits follow the data.

    With `names` it is categorical: the value i stands for `names[i]`.
    """

    label: str
    log: bool = False
    low: float | None = None
    high: float | None = None
    names: tuple[str, ...] = field(default=(), metadata=SAVED_ONLY_IF_SET)
    #: If its values are days, the ISO date of the value 0.
    first_date: str = field(default="", metadata=SAVED_ONLY_IF_SET)

    @classmethod
    def of(cls, label: str, names: Sequence[str]) -> "Axis":
        """Return a categorical axis with these names."""
        return cls(label, low=-0.5, high=len(names) - 0.5, names=tuple(names))

    def word(self, value: float) -> str | None:
        """Return the date or the category's name at a value, if there is one."""
        if self.first_date and abs(value) < _MOST_DAYS:
            return str(np.datetime64(self.first_date) + round(value))
        return self.names[round(value)] if -0.5 < value < len(self.names) - 0.5 else None

    def __post_init__(self) -> None:
        object.__setattr__(self, "names", tuple(self.names))
        _require_text(self.label, self.first_date, *self.names)
        if self.first_date:
            date.fromisoformat(self.first_date)
        for name in ("low", "high"):
            limit = getattr(self, name)
            if limit is not None:
                object.__setattr__(self, name, float(limit))


@dataclass(frozen=True, eq=False)
class Series:
    """A curve or other set of marks on a chart, with one entry in the legend. NaN is a gap.

    - `line`, `dashed`, `points`: y against x, with the standard error of y in `error`.
    - `cloud`: points in no order; `bars`: a histogram, with x at the middle of each bar.
    - `band`: the range y ± error.
    - `vertical`, `horizontal`: a rule at each x, or at each y.
    - `span`: stretches of the x axis, such as a lockdown's; x holds each one's start and end.
    - `arrows`: the direction (dx, dy) at each point.
    - `text`: the label, written at each point.

    Series of one `group` share a color. A comparison leaves out the `minor` ones.
    `marker` is one character that replaces the automatic marker of `points`.
    In a comparison it has its `setting`, and if settings have several, the name of its `curve`.
    """

    label: str
    x: Array
    y: Array
    style: Style = "line"
    error: Array | None = None
    dx: Array | None = None
    dy: Array | None = None
    group: int | None = None
    minor: bool = False
    marker: str | None = None
    setting: str = field(default="", metadata=SAVED_ONLY_IF_SET)
    curve: str = field(default="", metadata=SAVED_ONLY_IF_SET)

    def __post_init__(self) -> None:
        _as_arrays(self, "x", "y", "error", "dx", "dy")
        _require_text(self.label, self.marker or "", self.setting, self.curve)
        if self.style not in get_args(Style) or not isinstance(self.group or 0, int):
            raise ValueError(f"series '{self.label}' has an unknown style or group")
        if self.x.ndim > 1 or not _all_of_shape(self.x.shape, self.y, self.error, self.dx, self.dy):
            raise ValueError(f"the arrays of series '{self.label}' differ in length")

    @property
    def is_a_guide(self) -> bool:
        """Whether it only helps to read the chart, as a rule or a word does."""
        return self.style in ("arrows", "vertical", "horizontal", "text", "span")


def mark(
    label: str,
    x: float = np.nan,
    y: float = np.nan,
    *,
    style: Style | None = None,
    group: int | None = None,
    minor: bool = True,
    marker: str | None = None,
) -> Series:
    """Return an annotation: a vertical rule at x, a horizontal one at y, or a point or text.

    It is a point if both x and y are given, unless `style` says otherwise.
    """
    if style is None:
        style = _style_of_a_mark(x, y)
    return Series(
        label, np.array([x]), np.array([y]), style, group=group, minor=minor, marker=marker
    )


def band(label: str, x: Array, low: Array, high: Array, *, group: int | None = None) -> Series:
    """Return a series that shades the range from `low` to `high`."""
    return Series(label, x, (low + high) / 2, "band", (high - low) / 2, group=group, minor=True)


def span(label: str, x: Array, is_inside: BoolArray, *, group: int | None = None) -> Series:
    """Return a series that shades the stretches of the rising values x where `is_inside` holds."""
    changes = np.flatnonzero(np.diff(is_inside, prepend=False, append=False))
    edges = np.concatenate([x[:1], (x[:-1] + x[1:]) / 2, x[-1:]])[changes]
    return Series(label, edges, np.full(len(edges), np.nan), "span", group=group, minor=True)


def _style_of_a_mark(x: float, y: float) -> Style:
    if np.isnan(y):
        return "vertical"
    if np.isnan(x):
        return "horizontal"
    return "points"


@dataclass(frozen=True, eq=False)
class HeatMap:
    """A grid of values drawn as colors: `values[j, i]` is at (x[i], y[j]), and NaN is blank.

    Where `region[j, i]` is r > 0, the cell is shown as belonging to `regions[r - 1]` instead.
    """

    label: str
    x: Array
    y: Array
    values: Array
    log: bool = False
    region: NDArray[np.int8] | None = None
    regions: tuple[str, ...] = ()
    #: Further values that the colors must span, so that they mean what they did on an earlier map.
    held: tuple[float, ...] = field(default=(), metadata=SAVED_ONLY_IF_SET)

    def __post_init__(self) -> None:
        _as_arrays(self, "x", "y", "values")
        _as_arrays(self, "region", dtype=np.int8)
        _require_text(self.label, *self.regions)
        if self.region is not None and self.region.max(initial=0) > len(self.regions):
            raise ValueError(f"heat map '{self.label}' has a region without a name")
        if not _all_of_shape((len(self.y), len(self.x)), self.values, self.region):
            raise ValueError(f"heat map '{self.label}' does not fit its axes")


@dataclass(frozen=True, eq=False)
class Film:
    """An animation of an outbreak on a network: node i is `names[states[f, i]]` in frame f."""

    x: Array
    y: Array
    links: IntArray
    times: Array
    states: NDArray[np.int8]
    names: tuple[str, ...]
    #: Node i stands in `groups[group_of[i]]`.
    groups: tuple[str, ...] = field(default=(), metadata=SAVED_ONLY_IF_SET)
    group_of: Array | None = field(default=None, metadata=SAVED_ONLY_IF_SET)
    #: Rows (frame, infector, infected node), and rows (frame, node, node) of those then in contact.
    transmissions: Array | None = field(default=None, metadata=SAVED_ONLY_IF_SET)
    contacts: Array | None = field(default=None, metadata=SAVED_ONLY_IF_SET)
    #: The states that count as infected. Unset, it is state 1, as in SIR.
    infected: Array | None = field(default=None, metadata=SAVED_ONLY_IF_SET)

    def __post_init__(self) -> None:
        _require_text(*self.names, *self.groups)
        _as_arrays(self, "group_of", "transmissions", "contacts", "infected", dtype=np.int32)
        pairs = [np.ravel(self.links)]
        for name in ("transmissions", "contacts"):
            if (rows := getattr(self, name)) is not None:
                object.__setattr__(self, name, rows.reshape(-1, 3))
                pairs.append(rows.reshape(-1, 3)[:, 1:].ravel())
        _as_arrays(self, "x", "y", "times")
        _as_arrays(self, "states", dtype=np.int8)
        object.__setattr__(self, "links", np.array(self.links, np.int32).reshape(-1, 2))
        nodes = len(self.x)
        frames_fit = self.states.shape == (len(self.times), nodes) and len(self.y) == nodes
        links_fit = np.isin(np.concatenate(pairs), range(nodes)).all()
        groups_fit = self.group_of is None or (
            self.group_of.shape == (nodes,)
            and np.isin(self.group_of, range(len(self.groups))).all()
        )
        if not (frames_fit and links_fit and groups_fit and self.names and nodes):
            raise ValueError("a film's frames and links do not fit its nodes")

    def is_infected(self, states: NDArray[np.int8]) -> BoolArray:
        return np.isin(states, 1 if self.infected is None else self.infected)

    @property
    def fullest_frame(self) -> int:
        """The index of the frame with the most infected, shown where the film cannot play."""
        return int(self.is_infected(self.states).sum(axis=1).argmax())


@dataclass(frozen=True, eq=False)
class Crowd:
    """The people of a live run, in labeled rows.

    `states[r, i]` counts into the symbols of `key`, or is −1 where there is nobody. Each of
    `shares` has a number for each row.
    """

    heading: str
    labels: tuple[str, ...]
    states: NDArray[np.int8]
    key: dict[str, str]
    shares: dict[str, Array]
    #: If set, a row is no sample but everyone in order, and `states` are the percents affected in
    #: its stretches. The symbols then stand for none, for some, and for this percent or more.
    many: int | None = None

    def __post_init__(self) -> None:
        _require_text(self.heading, *self.labels, *self.key.values())
        _as_arrays(self, "states", dtype=np.int8)
        shares = {name: np.array(own, float) for name, own in self.shares.items()}
        object.__setattr__(self, "shares", shares)
        rows, places = self.states.shape
        rows_fit = rows == len(self.labels) and _all_of_shape((rows,), *shares.values())
        symbols_fit = all(len(symbol) == 1 and symbol.isprintable() for symbol in self.key)
        if not (rows_fit and places and symbols_fit and self.symbols(places).max() < len(self.key)):
            raise ValueError("a picture's people do not fit its rows")

    def symbols(self, places: int) -> Array:
        """Return rows of at most so many symbols, by number: fewer people, or longer stretches."""
        if self.many is None:
            return self.states[:, :places]
        percents = percents_in_stretches(np.where(self.states < 0, np.nan, self.states), places)
        return np.digitize(percents, [0, 1, self.many]) - 1


def percents_in_stretches(percents: Array, most: int) -> Array:
    """Return the rows' means over so many stretches, rounded up; or −1 where all are NaN."""
    length = percents.shape[1]
    starts = np.unique(np.arange(most) * length // most)
    sums = np.add.reduceat(np.nan_to_num(percents), starts, axis=1)
    counts = np.add.reduceat(np.isfinite(percents).astype(int), starts, axis=1)
    return np.where(counts > 0, np.ceil(sums / np.maximum(counts, 1)), -1)


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x: Axis
    y: Axis
    series: list[Series] = field(default_factory=list)
    heat: HeatMap | None = None
    film: Film | None = None
    crowd: Crowd | None = field(default=None, metadata=SAVED_ONLY_IF_SET)

    def __post_init__(self) -> None:
        _require_text(self.title)


class WarningNote(str):
    """A note on a true result that needs care, or on an odd thing that the user has asked for.

    It can travel in any list of notes. A `Result` that is given one lists it in `warnings`.
    """


class AnswerNote(str):
    """A note without which the answer would mislead, such as a default that it assumes.

    It travels as a `WarningNote` does, and a `Result` lists it in `answer_notes`.
    """


@dataclass(frozen=True, eq=False)
class Result:
    """The charts, summary numbers, notes and tables that an experiment gives.

    In `summary`, an error goes under NAME_error, and None means "no number".

    An experiment fills the first three fields and `tables`; the rest say what was run. The
    `warnings` are also the first of the `notes`.
    """

    charts: list[Chart] = field(default_factory=list, repr=False)
    summary: dict[str, float | None] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    experiment: str = ""
    parameters: dict[str, Any] = field(default_factory=dict)
    partial: bool = False
    tables: dict[str, Table] = field(default_factory=dict, repr=False)
    warnings: list[str] = field(default_factory=list)
    #: These are not public: the labels of compared settings, and the preset for `epitui.save`.
    settings: tuple[str, ...] = field(default=(), repr=False)
    origin: Any = field(default=None, repr=False)
    #: The notes that answer the experiment's question, and so stand under the chart.
    answers: tuple[str, ...] = field(default=(), repr=False)
    #: The notes that stand beside the answer, whether that is these, a preset's or a table.
    answer_notes: tuple[str, ...] = field(default=(), repr=False)
    #: The SHA-256 of each file as the run read it, by its full path.
    checksums: dict[str, str] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        def marked(kind: type[str], given: Sequence[str]) -> list[str]:
            found = [str(note) for note in self.notes if isinstance(note, kind)]
            return list(dict.fromkeys([*given, *found]))

        object.__setattr__(self, "warnings", marked(WarningNote, self.warnings))
        object.__setattr__(self, "answer_notes", tuple(marked(AnswerNote, self.answer_notes)))
        notes = [*self.warnings, *self.answers, *self.answer_notes, *self.notes]
        object.__setattr__(self, "notes", list(dict.fromkeys(map(str, notes))))

    @property
    def other_notes(self) -> list[str]:
        """The notes that are neither warnings nor `answer_notes`."""
        return [note for note in self.notes if note not in (*self.warnings, *self.answer_notes)]

    @property
    def is_empty(self) -> bool:
        """Whether nothing has been computed yet, as at the start of a sweep."""
        values = [np.array(list(self.summary.values()), float)]
        for chart in self.charts:
            values += [one.y for one in chart.series if not (one.is_a_guide or one.marker)]
            if chart.heat:
                values.append(chart.heat.values)
        return not any(np.isfinite(array).any() for array in values)

    def by_setting(self) -> dict[str, dict[str, float | None]]:
        """Split the summary by compared setting. Without a comparison, its one label is ""."""
        found: dict[str, dict[str, float | None]] = {label: {} for label in self.settings or [""]}
        longest_first = sorted(self.settings, key=len, reverse=True)
        for name, value in self.summary.items():
            label = next((label for label in longest_first if name.startswith(f"{label}.")), "")
            found.setdefault(label, {})[name.removeprefix(f"{label}.") if label else name] = value
        return found


@dataclass(frozen=True)
class Framing:
    """The user's zoom and log axes for a chart. What is None stays as the chart has it."""

    log_x: bool | None = None
    log_y: bool | None = None
    x: tuple[float, float] | None = None
    y: tuple[float, float] | None = None


def measured(name: str, value: Any, error: Any = None) -> dict[str, float | None]:
    """Return the summary entries of a number and its error: NAME and NAME_error."""
    return {
        name: None if value is None else float(value),
        f"{name}_error": None if error is None else float(error),
    }
