"""Gives a tab's runs their presents: by the sampler for named cases, or else by filters."""

from typing import TypeVar

import numpy as np

from epitui.arrays import FloatArray, IntArray
from epitui.dynamics.general.presents import Presents
from epitui.errors import InputError
from epitui.fitting.chains import fingerprint
from epitui.fitting.counts import Counts
from epitui.fitting.filtering import Filtered, filtered
from epitui.fitting.named import Sample, Sampling
from epitui.fitting.observed import Observed, check_counts, observed_by
from epitui.fitting.simple_past import as_the_model_allows
from epitui.networks.network import Network
from epitui.randomness import generator, stream
from epitui.results import WarningNote
from epitui.running.progress import aside
from epitui.running.runner import Draft, Runner
from epitui.scenario.assumptions import Assumed
from epitui.scenario.draws import OF_THE_COUNTS, columns_of
from epitui.scenario.parameters import ScenarioParameters
from epitui.scenario.past import STRANDS, Past
from epitui.scenario.scenario import Scenario

P = TypeVar("P", bound=ScenarioParameters)
#: The chains or filters. With draws each has a row of its own, and cheap ones are more.
CHAINS, _MOST_WITH_DRAWS = STRANDS, 64
#: Their rows are the most typical of this many random choices.
_CHOICES_OF_ROWS = 500
_WORK_WITH_DRAWS = 1e7
#: All filters together move about this many people, with particles within these bounds.
_WORK_OF_FILTERS, _LEAST_PARTICLES, _MOST_PARTICLES = 1.2e7, 100, 2000
#: A count is followed poorly if all filters together have fewer effective particles at it.
_FEW_PARTICLES = 20
#: Runs share at most this many presents, with this many people.
_MOST_PRESENTS, _MOST_PEOPLE = 5000, 2_000_000


class CannotFollow(InputError):
    """No particle has given some count."""


class GoesOn(Assumed):
    """The parameters of a tab whose runs go on from today, if there are data."""

    can_go_on = True

    def default_until(self) -> float | None:
        if self.until is not None or not self.syntax.has_a_cycle:
            return None
        dated, _ = with_dates(self, self.first_network())
        return Assumed.default_until(dated)


def with_dates(p: P, network: Network) -> tuple[P, Observed | None]:
    """Read any data, and return the parameters with their calendar."""
    if not p.data.file:
        return p, None
    observed = observed_by(p, network, is_this_outbreak=p.goes_on_from_today)
    return p.knowing(observed.calendar), observed if p.goes_on_from_today else None


def with_a_past(p: P, network: Network, observed: Observed, runner: Runner) -> tuple[P, Observed]:
    """Return settled parameters with their presents, and the data as those have used them."""
    scenario = Scenario(p, network)
    observed = as_the_model_allows(observed, scenario, list(p.drawn_values))
    check_counts(observed.counts, scenario, p.data.reported)
    draws = p.table_of_draws
    columns = columns_of(p.draws) if draws else {}
    keys = [f"data.{name}" for name in OF_THE_COUNTS]
    table = p.drawn_values | {key: columns[key] for key in keys if key in columns}
    weights = draws.weights if draws else np.ones(1)
    if observed.cases is None:
        past = past_from_counts(p, network, observed, table, weights, runner)
        return p.knowing(p.calendar, past), observed
    table = {key: own for key, own in table.items() if key not in ("data.lead", "data.dispersion")}
    sampling = Sampling(scenario, observed.cases, runner)
    values = _some_rows(table, weights, _WORK_WITH_DRAWS / sampling.work_of_a_sweep, p.seed)
    by_chain = {name: np.array([own[name] for own in values]) for name in table}

    def sampled() -> Past:
        *_, sample = sampling.rounds(values, {})
        by_present = {name: column[sample.chains] for name, column in by_chain.items()}
        return past_of(sample, by_present, sampling.cases.nodes, p.seed)

    past = runner.recalled(fingerprint(scenario, observed.cases, by_chain), sampled)
    return p.knowing(p.calendar, past), observed


def past_of(sample: Sample, values: dict[str, FloatArray], listed: IntArray, seed: int) -> Past:
    return _shuffled(Past(sample.presents, values, listed, sample.notes), seed)


def past_from_counts(
    p: ScenarioParameters,
    network: Network,
    observed: Observed,
    table: dict[str, FloatArray],
    weights: FloatArray,
    runner: Runner,
) -> Past:
    """Run the filters, each under a row of a `table` of values if there is one."""
    counts, scenario = observed.counts, Scenario(p, network)
    reported = np.mean(table.get("data.reported", p.data.reported))
    cases = np.minimum(2 * np.nancumsum(counts.values) / reported, network.nodes)
    work = float((cases + scenario.drawn_immune + len(scenario.named_immune) + 10).sum())
    values = _some_rows(table, weights, _WORK_OF_FILTERS / (work * _LEAST_PARTICLES), p.seed)
    most = _MOST_PARTICLES // (len(values) // CHAINS) + _LEAST_PARTICLES
    particles = int(np.clip(_WORK_OF_FILTERS / (len(values) * work), _LEAST_PARTICLES, most))
    shared = runner.executor.share(network)
    tasks = [(p, shared, counts, own, number, particles) for number, own in enumerate(values)]
    checksum = repr((counts.values.tolist(), values))
    with aside():
        found = runner.stream(
            filtered, tasks, len(tasks), p.memory(), lambda: network.checksum() + checksum
        )
        filters: list[Filtered] = [own for own in found if not isinstance(own, Draft)]
    followed = [number for number, own in enumerate(filters) if own.fewest > 0]
    hardest = min(filters, key=lambda own: own.fewest).hardest
    count = _count_in_words(counts, hardest)
    if 2 * len(followed) < len(filters):
        raise CannotFollow(
            f"no run can follow {count}, so there is no forecast;"
            " fit the values or the lead, or allow more noise"
        )
    notes: list[str] = []
    if sum(own.fewest for own in filters) < _FEW_PARTICLES * len(filters) / CHAINS:
        notes = [WarningNote(f"Hardly any run follows {count}: doubt the values and the forecast.")]
    chains = np.repeat(followed, particles)
    by_present = {name: np.array([own[name] for own in values])[chains] for name in table}
    presents = Presents.joined([filters[number].presents for number in followed])
    return _shuffled(Past(presents, by_present, None, notes), p.seed)


def _count_in_words(counts: Counts, interval: int) -> str:
    said = f"the count of {counts.values[interval]:,.0f} at"
    if counts.are_dated:
        return f"{said} {counts.date_of(counts.edges[interval])}"
    return f"{said} time {counts.origin + counts.edges[interval + 1]:g}"


def _some_rows(
    table: dict[str, FloatArray], weights: FloatArray, most: float, seed: int
) -> list[dict[str, float]]:
    """Return a set of values for each chain, as a balanced sample.

    Few rows must stand for all, so of many choices this takes the one whose means and spreads
    are most like the table's. Of many orders, it takes that in which the strands are most alike.
    """
    if not table:
        return [{}] * CHAINS
    count = int(np.clip(most, 2 * CHAINS, _MOST_WITH_DRAWS)) // STRANDS * STRANDS
    columns = np.column_stack(list(table.values()))
    centered = columns - weights @ columns
    scores = centered / np.sqrt(weights @ centered**2 + np.finfo(float).tiny)
    moments = np.hstack([scores, scores**2 / 2])
    draws = generator(stream(seed, "rows"))
    choices = draws.choice(len(weights), (_CHOICES_OF_ROWS, count), p=weights)
    misses = np.square(moments[choices].mean(axis=1) - weights @ moments).sum(axis=1)
    orders = draws.permuted(np.tile(choices[misses.argmin()], (_CHOICES_OF_ROWS, 1)), axis=1)
    by_strand = scores[orders.reshape(_CHOICES_OF_ROWS, STRANDS, -1)].mean(axis=2)
    rows = orders[by_strand.var(axis=1).sum(axis=1).argmin()]
    return [{name: float(column[row]) for name, column in table.items()} for row in rows]


def _shuffled(past: Past, seed: int) -> Past:
    """Return random presents of each strand in turn, and no more than tasks can carry.

    Those of `past` are in the order of their chains.
    """
    sizes = past.presents.rows["stop"] - past.presents.rows["start"]
    most = int(min(_MOST_PRESENTS, _MOST_PEOPLE / max(sizes.mean(), 1))) // STRANDS + 1
    strands = np.arange(len(sizes) // STRANDS * STRANDS).reshape(STRANDS, -1)
    rows = generator(stream(seed, "presents")).permuted(strands, axis=1)[:, :most].T.ravel()
    values = {name: own[rows] for name, own in past.values.items()}
    return Past(past.presents.at(rows), values, past.listed, past.notes)
