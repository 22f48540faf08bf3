"""The solved equations against closed forms, independent quadrature and each other."""

import math

import networkx as nx
import numpy as np
import pytest
from graphs import convert
from scipy import integrate, optimize, special

import epitui
from epitui.experiments.growing.equations import Equations
from epitui.theory import growing, scale_free
from epitui.theory.preferences import Epidemic
from epitui.theory.sis import MeanField
from epitui.theory.society import Society


def test_barabasi_albert_has_the_closed_form_of_eq_12():
    rates = np.array([0.005, 0.02, 0.1, 2])
    theta, _ = scale_free.solve(1, 3, rates)
    assert theta == pytest.approx(1 / np.expm1(1 / (3 * rates)) / (3 * rates), rel=1e-7, abs=0)


@pytest.mark.parametrize("gamma", [0.05, 0.5, 1.5, 2, 3, 7.3])
def test_the_solution_satisfies_eqs_17_and_18(gamma):
    (theta,), (rho,) = scale_free.solve(gamma, 2, np.array([0.9]))
    assert theta == pytest.approx(special.hyp2f1(1, gamma, 1 + gamma, -1 / (1.8 * theta)))
    assert rho == pytest.approx(special.hyp2f1(1, 1 + gamma, 2 + gamma, -1 / (1.8 * theta)))


@pytest.mark.parametrize(("gamma", "tolerance"), [(0.5, 0.01), (1.5, 0.01), (2, 0.25), (3, 0.01)])
def test_the_asymptotic_forms_hold_at_the_onset(gamma, tolerance):
    rates = scale_free.threshold(gamma, 3) + np.array([1e-6])
    assert scale_free.asymptote(gamma, 3, rates) == pytest.approx(
        scale_free.solve(gamma, 3, rates)[1], rel=tolerance, abs=0
    )


@pytest.mark.parametrize("rule", ["any-neighbor", "per-link", "continuous"])
def test_the_mean_field_in_time_ends_at_its_stationary_state(rule):
    field = MeanField.of(convert(nx.karate_club_graph()), rule, 0.6)
    course = field.course(0.4, np.full(len(field.degrees), 0.5), np.array([0.0, 10**6]))
    assert course == pytest.approx([0.5, field.prevalence(np.array([0.4]))[0]])


def test_the_mean_field_of_a_regular_graph_is_eq_3():
    field = MeanField.of(convert(nx.cycle_graph(9)), "continuous", 1)
    assert field.prevalence(np.array([0, 0.4, 1, 5])) == pytest.approx([0, 0, 0.5, 0.9])


def test_the_power_society_contains_barabasi_albert():
    for rate in (0.1, 0.5, 3):
        ours = Epidemic(Society(3, 0, 1, None), "simplified", rate, 0.1).prevalence()
        assert ours == pytest.approx(scale_free.solve(1, 1, np.array([rate]))[1][0], rel=1e-5)


@pytest.mark.parametrize(
    "society",
    [
        Society(3, 0.5, 1, None),
        Society(4, -1, 0.5, None),
        Society(3, 0, 0, 0.5),
        Society(2.4, 0.3, 0, 0.05),
    ],
)
def test_the_threshold_formulas_equal_eq_18_and_the_infection_starts_there(society):
    threshold = float(society.threshold())
    assert society.threshold_by_quadrature() == pytest.approx(threshold, rel=1e-6)
    classes = society.classes(np.zeros(1), np.ones(1))
    for equation in ("simplified", "exact"):
        below, above = (
            Epidemic(society, equation, f * threshold, 0.1).theta(classes) for f in (0.99, 1.01)
        )
        assert below == 0 < above


def infected(equation, s, theta, gamma, alpha, rate=1.0, recovery=0.1):
    """Return the stationary prevalence of degree s at a given Θ, straight from Eq. 10 or 14."""
    chance = rate * recovery * theta
    force = chance * s if equation == "simplified" else -math.expm1(s * math.log1p(-chance))
    return force / (force + recovery * (gamma - alpha - 1) / (gamma - 1) * s**alpha)


@pytest.mark.parametrize("equation", ["simplified", "exact"])
def test_a_heavy_tail_needs_no_cut_off(equation):
    """Partners thin out as s^−0.1, so half of them lie beyond degree 1,000.

    The reference integrates in u = s^−0.1, where it needs no cut-off at all.
    """

    def share(theta, power):
        return integrate.quad(
            lambda u: infected(equation, u**-power, theta, 3, 0.5), 0, 1, limit=200
        )[0]

    theta = optimize.brentq(lambda t: share(t, 10) - t, 1e-6, 1)
    ours = Epidemic(Society(3, 0.5, 1.9, None), equation, 1, 0.1).prevalence()
    assert ours == pytest.approx(share(theta, 0.5), rel=1e-5)


@pytest.mark.parametrize("equation", ["simplified", "exact"])
def test_the_structured_society_agrees_with_plain_quadrature(equation):
    gamma, alpha, epsilon = 3.5, 0.5, 0.3
    constant = (
        (gamma - epsilon - 1)
        * math.gamma(gamma)
        / math.gamma(gamma - epsilon)
        / math.gamma(epsilon)
    )

    def prevalence(k):
        def gain(theta):  # with s = k + v^(1/ε)
            def inside(v):
                s = k + v ** (1 / epsilon)
                return constant / epsilon * s**-gamma * infected(equation, s, theta, gamma, alpha)

            return integrate.quad(inside, 0, np.inf)[0] / theta - 1

        theta = optimize.brentq(gain, 1e-12, 9) if gain(1e-12) > 0 else 0
        return (gamma - 1) * k**-gamma * infected(equation, k, theta, gamma, alpha)

    ours = Epidemic(Society(gamma, alpha, 0, epsilon), equation, 1, 0.1).prevalence()
    assert ours == pytest.approx(integrate.quad(prevalence, 1, 3, limit=100)[0], rel=1e-4)


def test_the_dynamics_agree_with_a_general_solver():
    u, weights = special.roots_legendre(200)
    k = ((u + 1) / 2) ** -0.25  # with γ = 5, k^−4 is uniform

    def change(_, phi):
        theta = 0.75 * k * phi @ weights / 2
        return -0.1 * 0.875 * k**0.5 * phi + (1 - phi) * 0.2 * k * theta

    times = np.linspace(0, 60, 13)
    plain = integrate.solve_ivp(change, (0, 60), np.full(200, 0.01), t_eval=times, rtol=1e-8).y
    course, _ = Epidemic(Society(5, 0.5, 1, None), "simplified", 2, 0.1).course(
        "everywhere", 0.01, times
    )
    assert course == pytest.approx(weights @ plain / 2, rel=0.003)


@pytest.mark.parametrize("epsilon", [None, 0.5])
@pytest.mark.parametrize("seeding", ["everywhere", "hubs", "leaves"])
def test_every_start_has_its_share_and_leads_to_the_stationary_state(epsilon, seeding):
    epidemic = Epidemic(Society(3, 0, 1, epsilon), "exact", 2, 0.2)
    start = 0.6 if epsilon else 0.05  # a structured class is infected only from above
    course, frozen = epidemic.course(seeding, start, np.array([0, 3000.0]))
    assert [course[0], frozen[0]] == pytest.approx([start, start], rel=1e-4)
    assert frozen[1] == pytest.approx(epidemic.prevalence(), rel=1e-3)
    if not (epsilon and seeding == "leaves"):
        assert course[1] == pytest.approx(epidemic.prevalence(), rel=0.01)


@pytest.mark.parametrize(
    "settings", [{"alpha": 0.3}, {"alpha": 1, "beta": 0, "recovery": 0.6, "spreading_rate": 1.2}]
)
def test_the_simulated_population_settles_at_eq_10_for_its_sample(settings):
    result = epitui.run("preferences.simulation", nodes=20_000, steps=400, runs=8, **settings)
    summary = result.summary
    assert summary["prevalence"] == pytest.approx(
        summary["sample"], abs=4.5 * summary["prevalence_error"]
    )
    assert summary["prevalence_error"] < 0.002
    assert ("capped at 1" in " ".join(result.notes)) == (settings["alpha"] == 1)


def test_points_outside_the_domain_are_refused_by_their_condition():
    with pytest.raises(epitui.InputError, match="beta < gamma − 1"):
        epitui.run("preferences.stationary", beta=2)
    with pytest.raises(epitui.InputError, match=r"gamma > 1 \+ epsilon"):
        epitui.run("preferences.stationary", society="structured", gamma=1.4)


def test_the_reproduction_number_and_equilibrium_have_their_reference_values():
    summary = epitui.run("growing.mean-field", immune_rate=0.3, tau=1).summary
    k = np.arange(1, 101)
    assert summary["reproduction_number"] == pytest.approx(
        np.sum(1.2 * k**-2.4 / (0.3 * k * (0.04 + 0.3 * k)))
    )
    assert summary["final_infected"] == pytest.approx(summary["infected"], rel=1e-5)


@pytest.mark.parametrize("model", ["sir", "sis"])
@pytest.mark.parametrize("mixing", ["homogeneous", "uncorrelated", "tunable", "krapivsky-redner"])
@pytest.mark.parametrize("strategy", ["random", "hubs"])
def test_the_equations_die_out_on_one_side_of_the_boundary_and_persist_on_the_other(
    model, mixing, strategy
):
    common = {"mixing": mixing}
    if mixing != "homogeneous":
        common |= {"max_degree": 30, "tau": int(strategy == "hubs")}
    critical = epitui.run("growing.extinction", **common).summary[f"critical_{strategy}"]
    dying, lasting = (
        epitui.run(
            "growing.mean-field", model=model, immune_rate=factor * critical, duration=2e4, **common
        ).summary
        for factor in (1.05, 0.95)
    )
    assert dying["reproduction_number"] < 1 < lasting["reproduction_number"]
    assert dying["final_infected"] < 1e-9
    assert lasting["final_infected"] == pytest.approx(lasting["infected"], rel=1e-3)
    assert lasting["infected"] > 0.01


def test_the_tree_has_the_papers_diagonal_and_its_rows_sum_to_its_degrees():
    k = np.arange(2.0, 8)
    diagonal = (k - 1) * (5 * k + 2) / (k**2 * (k + 1) ** 2 * (2 * k + 1) * (2 * k - 1))
    assert growing.tree_pairs(k, k) == pytest.approx(diagonal)
    rows = growing.tree_pairs(k[:, None], np.arange(1.0, 1e6)).sum(1)
    assert rows == pytest.approx(growing.tree_degrees(k), rel=1e-4)


def test_the_homogeneous_spiral_has_its_eigenvalues():
    (point,) = Equations(mixing="homogeneous", immune_rate=0, infection=1e-4).system().equilibria()
    assert point.stability == "stable spiral"
    assert point.eigenvalues[0] == pytest.approx(-0.00825 + 0.02433j, abs=1e-5)


def test_the_corrected_class_condition_is_where_a_class_alone_turns_stable():
    need = Equations().system().class_condition(printed=False)[1]
    for factor, kinds in ((0.99, ["saddle", "stable node"]), (1.01, ["stable node"])):
        section = Equations(immune_rate=factor * need).system().section(1, np.zeros(100))
        assert [point.stability for point in section.equilibria()] == kinds
