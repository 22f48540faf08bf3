"""The charts of the Outbreak tab."""

import math

import numpy as np

from epitui.arrays import Array
from epitui.dynamics.general.log import GENERATIONS, interval_edges
from epitui.experiments.network import palette
from epitui.experiments.network.groups import by_group
from epitui.experiments.network.outbreak.course import Course, end_of, runs_to_draw, time_axis
from epitui.experiments.network.spans import shares_in_force, spans
from epitui.results import Axis, Chart, Ink, Series, band, mark
from epitui.scenario.scenario import Scenario
from epitui.statistics.tally import Averages
from epitui.theory import mass_action, pairs

#: A measure that differs between runs at no more times than this has the same times in all.
_STEPS_OF_A_SWITCH = 8
_INCIDENCE_BINS = 32
_SIZE_BINS = 25
_INTERVAL_BINS = 40
#: The axis of generation intervals ends at this quantile of them.
_INTERVAL_QUANTILE = 0.99
#: A generation is drawn if it has at least this many cases over all runs.
_LEAST_CASES = 30
_SHARE = Axis("share of nodes", low=0)


def outbreak_charts(
    scenario: Scenario, found: Averages, major_share: float, predicted: float | None
) -> list[Chart]:
    """Return the tab's charts. A major outbreak infects more than `major_share` of the nodes."""
    runs, which = runs_to_draw(scenario, found.kept("courses"))
    courses: list[Course] = [found.kept("courses")[run] for run in runs]
    time, times = time_axis(scenario, end_of(courses))
    masks = np.array([course.in_force_at(times) for course in courses])
    in_force = shares_in_force(masks, scenario.model.measures)
    shaded = spans(times, in_force)
    drawn = [
        Chart(
            f"Median and quartiles of {which}",
            time,
            _SHARE,
            _compartments(scenario, courses, times) + shaded,
        ),
        _final_sizes(scenario, found, major_share, predicted),
        _incidence(courses, time, which, shaded),
    ]
    if any(((share > 0) & (share < 1)).sum() > _STEPS_OF_A_SWITCH for share in in_force.values()):
        drawn.append(_in_force(in_force, time, times, which))
    if scenario.network.groups:
        drawn.insert(2, by_group(scenario.network, found))
    if (layers := scenario.network.layers) and len(layers.names) > 1:
        drawn.insert(1, _by_layer(layers.names, found))
    if scenario.p.past:
        return drawn
    return [*drawn, _reproduction(found), _intervals(found, time.label)]


def _compartments(scenario: Scenario, courses: list[Course], times: Array) -> list[Series]:
    """Return each compartment's median and quartiles over time, and any theory."""
    model = scenario.model
    low, median, high = np.quantile(
        [course.at(times) for course in courses], [0.25, 0.5, 0.75], axis=0
    )
    series = []
    groups = [own.group for own in palette.styles(model)]
    for place, group in enumerate(groups):
        name = model.compartments[place]
        # A comparison drops minor series, and stays legible with only the infected compartments.
        is_minor = bool(model.infected) and place not in model.infected
        series.append(Series(name, times, median[:, place], group=group, minor=is_minor))
        series.append(band(f"{name} quartiles", times, low[:, place], high[:, place], group=group))
    return series + _pair_approximation(scenario, times) + _equations(scenario, times, groups)


def _in_force(shares: dict[str, Array], time: Axis, times: Array, which: str) -> Chart:
    # The colors of this screen's charts of time belong to the compartments.
    series = [Series(name, times, share, group=Ink.PLAIN) for name, share in shares.items()]
    return Chart(
        f"Measures in force, in {which}", time, Axis("share of runs", low=0, high=1), series
    )


def _pair_approximation(scenario: Scenario, times: Array) -> list[Series]:
    """Return the pair approximation's curve of prevalence, or none where it does not apply."""
    p, network, model = scenario.p, scenario.network, scenario.model
    rates = pairs.markov(model)
    starts_anywhere = p.first_cases == "random" and not (
        p.initial_nodes or p.immune_nodes or p.initial_among or p.immune_among
    )
    is_plain = network.links > 0 and network.is_plain
    if rates is None or not is_plain or not starts_anywhere or p.past:
        return []
    infected = pairs.infected(rates, network, scenario.first_count / network.nodes, p.immune, times)
    label = f"{model.compartments[model.initial]}, pair approx."
    return [Series(label, times, infected, "dashed", group=Ink.PLAIN, minor=True)]


def _is_well_mixed(scenario: Scenario) -> bool:
    return scenario.p.network.kind == "mixed" and not scenario.p.past


def on_the_equations(scenario: Scenario) -> list[str]:
    """Return the note on the dashed curves of a well-mixed population, or on their absence."""
    if not _is_well_mixed(scenario):
        return []
    if why_not := mass_action.why_not(scenario.model):
        return [f"The textbook's equations are not drawn, since {why_not}."]
    return [
        "Dashed: the textbook's differential equations. With few first cases, chance shifts the"
        " runs in time against them."
    ]


def _equations(scenario: Scenario, times: Array, groups: list[int]) -> list[Series]:
    """Return each compartment's curve by the law of mass action, where that applies."""
    if not _is_well_mixed(scenario) or mass_action.why_not(scenario.model):
        return []
    model, seeds = scenario.model, scenario.seeds()
    shares = mass_action.solve(model, seeds.first.mean(), seeds.free.mean(), times)
    return [
        Series(
            f"{name}, equations", times, shares[place], "dashed", group=groups[place], minor=True
        )
        for place, name in enumerate(model.compartments)
    ]


def _by_layer(names: tuple[str, ...], found: Averages) -> Chart:
    """Chart the share of all infections along links that each layer has."""
    shares, errors = found.estimate(
        lambda means: means["by_layer"] / (means["by_layer"].sum() or np.nan),  # type: ignore[arg-type, return-value]
        "by_layer",
    )
    series = Series("infections", np.arange(len(names)), shares, "bars", errors, group=Ink.GRAY)
    up = Axis("share of infections", low=0)
    return Chart("Where infections happen", Axis.of("layer", list(names)), up, [series])


def _incidence(courses: list[Course], time: Axis, which: str, shaded: list[Series]) -> Chart:
    edges = np.linspace(0, time.high or 1, _INCIDENCE_BINS + 1)
    rates = [np.diff(course.at(edges)[:, -1]) / np.diff(edges) for course in courses]
    low, median, high = np.quantile(rates, [0.25, 0.5, 0.75], axis=0)
    times = (edges[:-1] + edges[1:]) / 2
    series = [
        Series("mean", times, np.mean(rates, axis=0), group=Ink.PLAIN),
        Series("median", times, median, group=Ink.GRAY, minor=True),
        band("quartiles", times, low, high, group=Ink.GRAY),
        *shaded,
    ]
    unit = "a day" if time.label == "days" else "in a unit of time"
    return Chart(f"Incidence, in {which}", time, Axis(f"share infected {unit}", low=0), series)


def _final_sizes(
    scenario: Scenario, found: Averages, major: float, predicted: float | None
) -> Chart:
    """Chart the histogram of final sizes, with the limit for major ones and the prediction."""
    nodes = scenario.network.nodes
    cases = np.concatenate([part["cases"] for part in found.kept("rows")])
    # Each bin takes the same number of whole sizes.
    width = math.ceil((cases.max() + 1) / _SIZE_BINS)
    shares = np.bincount(cases // width) / len(cases)
    centers = (np.arange(len(shares)) * width + (width - 1) / 2) / nodes
    series = [Series("runs", centers, shares, "bars", group=Ink.GRAY)]
    if not scenario.p.past:
        series.append(mark("major from here", scenario.first_count / nodes + major))
    if predicted is not None:
        series.append(mark("message passing", predicted))
    across = Axis("share who become cases", low=0)
    return Chart("Final sizes", across, Axis("share of runs", low=0), series)


def _reproduction(found: Averages) -> Chart:
    """Chart R by generation: the cases in the next generation over those in this one."""
    # The last generation is left out, since its count includes all later ones.
    is_enough = found["generations"].total[: GENERATIONS - 1] >= _LEAST_CASES
    count = max(1, int(is_enough.sum()))

    def ratios(means: dict[str, Array]) -> Array:
        cases = means["generations"]
        return cases[1 : count + 1] / np.where(cases[:count] > 0, cases[:count], np.nan)

    values, errors = found.estimate(ratios, "generations")  # type: ignore[arg-type]
    series = [
        Series("R", np.arange(count), values, "points", errors, group=Ink.PLAIN),
        mark("R = 1", y=1),
    ]
    across = Axis("generation, from 0 for first and imported cases")
    return Chart(
        "Reproduction number by generation", across, Axis("infections by a case", low=0), series
    )


def _intervals(found: Averages, unit: str) -> Chart:
    """Chart the density of the generation interval, rebinned to equal widths."""
    counts = found["intervals"].total
    series = []
    if counts.any():
        edges = interval_edges()
        below = np.append(0, np.cumsum(counts)) / counts.sum()
        even = np.linspace(0, edges[np.searchsorted(below, _INTERVAL_QUANTILE)], _INTERVAL_BINS + 1)
        density = np.diff(np.interp(even, edges, below)) / np.diff(even)
        mean = found.mean("interval_sum") / found.mean("transmissions")
        series = [
            Series("infections", (even[:-1] + even[1:]) / 2, density, "bars", group=Ink.GRAY),
            mark("mean", mean),
        ]
    across = Axis(f"{unit} since the infector's infection", low=0)
    return Chart("Generation interval", across, Axis("density", low=0), series)
