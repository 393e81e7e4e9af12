import numpy as np
import pytest
import sympy as sp

import epilab as el

z = sp.Symbol("z")


def test_random_polynomials_agree_with_their_computed_roots():
    random = np.random.default_rng(1)
    for _ in range(200):
        size = random.integers(2, 12)
        coefficients = random.normal(1, 1, size) * 10.0 ** random.integers(-3, 4, size)
        right = int((np.roots(coefficients).real > 0).sum())
        result = el.routh_hurwitz(coefficients)
        assert (result.right, result.on_axis, result.stable) == (right, 0, right == 0)


def test_degenerate_polynomials_agree_with_the_roots_they_were_built_from():
    random, repairs = np.random.default_rng(2), set()
    for _ in range(400):
        coefficients, real_parts = np.array([1]), []
        for a, b in random.integers(-2, 3, (random.integers(1, 6), 2)):
            factor = [1, -2 * a, a * a + b * b] if b else [1, -a]
            coefficients = np.convolve(coefficients, factor)
            real_parts += [a] * (len(factor) - 1)
        result = el.routh_hurwitz(coefficients)
        assert result.right == sum(a > 0 for a in real_parts), coefficients
        assert result.on_axis == real_parts.count(0), coefficients
        repairs.add(("all zeros" in repr(result), "began with a zero" in repr(result)))
    assert len(repairs) == 4


def test_a_zero_pivot_does_not_hide_roots_on_the_axis():
    result = el.routh_hurwitz(sp.expand((z**2 + 1) * (z**4 + z**3 + 2 * z**2 + 2 * z + 1)))
    assert (result.right, result.on_axis, result.stable) == (2, 2, False)


@pytest.mark.parametrize("roots", [[0.3j, -0.3j, -0.7], [1.1j, -1.1j, -0.1, -0.3, -2.3]])
def test_round_off_does_not_move_a_root_off_the_axis(roots):
    result = el.routh_hurwitz(np.poly(roots))
    assert (result.stable, result.on_axis) == (None, 2)


def test_an_exact_coefficient_is_trusted_however_near_the_boundary():
    gap = sp.Rational(1, 10**30)
    assert el.routh_hurwitz([1, 1, 1, 1 - gap]).stable is True
    assert el.routh_hurwitz([1, 1, 1, 1 + gap]).stable is False


def test_random_matrices_agree_with_their_eigenvalues():
    random = np.random.default_rng(3)
    for size in [1, 2, 3, 4, 5, 6, 8, 12] * 4:
        matrix = random.normal(size=(size, size)) * (random.random((size, size)) < 0.5)
        np.fill_diagonal(matrix, random.normal(-1, 1, size))
        assert el.routh_hurwitz(matrix).right == (np.linalg.eigvals(matrix).real > 0).sum()


def test_symbols_give_the_classical_condition():
    a, b, c = sp.symbols("a b c")
    result = el.routh_hurwitz(sp.Poly(z**3 + a * z**2 + b * z + c, z))
    assert [sp.expand(row[0]) for row in result.tables[0]] == [1, a, b - c / a, c]
    assert result.stable is None and result.right is None
    assert el.routh_hurwitz(sp.Matrix([[-a, b], [c, -1]])).factors == [[1, a + 1, a - b * c]]


def test_sveiqr_has_the_cubic_of_its_paper():
    model = el.models.sveiqr()
    result = el.routh_hurwitz(model)
    (cubic,) = (factor for factor in result.factors if len(factor) == 4)
    assert cubic[2] == pytest.approx(-0.230, abs=5e-4)
    assert (result.right, result.stable) == (1, False)
    assert el.routh_hurwitz(model.with_values(b=0.015)).stable is True


def test_seihr_has_a_pair_on_the_right_at_its_cycle():
    model = el.models.seihr().with_values(Lambda=0.5, beta1=0.02, alpha1=0.05, mu=0.01)
    (inside,) = (x for x in el.equilibria(model) if x.state["E"] > 0)
    assert el.routh_hurwitz(model, inside).right == 2


def test_a_conserved_total_is_a_root_on_the_axis():
    model = el.Model(
        "S' = -b*S*I/N + w*R; I' = b*S*I/N - g*I; R' = g*I - w*R; N = S + I + R",
        ["I"],
        {"b": 0.37, "g": 0.11, "w": 0.013},
        {"S": 990, "I": 7},
    )
    result = el.routh_hurwitz(model, el.equilibria(model)[1])
    assert (result.stable, result.right, result.on_axis) == (None, 0, 1)


def test_a_state_that_is_no_equilibrium_is_called_so():
    assert "not an equilibrium" in repr(el.routh_hurwitz(el.models.seihr(), {"S": 1}))
    assert "the equilibrium is stable" in repr(el.routh_hurwitz(el.models.seihr()))


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ("z^2 + 1", "coefficients such as"),
        ([0, 3], "at least two"),
        ([1, float("nan")], "finite number"),
        ([1, 2j], "finite number"),
        ([[1, 2, 3], [4, 5, 6]], "square matrix"),
        ([[1, 2], [3]], "square matrix"),
        ([1] * 60, "limit"),
        (z + sp.Symbol("a"), "sympy.Poly"),
    ],
)
def test_bad_input_is_refused_with_advice(given, advice):
    with pytest.raises(el.EpilabError, match=advice):
        el.routh_hurwitz(given)


@pytest.mark.parametrize("damping", [1e-15, 1e-14, 1e-13, 1e-12, 1e-11])
def test_round_off_never_makes_damped_oscillations_unstable(damping):
    # The symmetric part is −damping·I, so every eigenvalue has that real part.
    for seed in range(8):
        entries = np.random.default_rng(seed).normal(size=(6, 6))
        assert el.routh_hurwitz(entries - entries.T - damping * np.eye(6)).right == 0


@pytest.mark.parametrize("test", [el.routh_hurwitz, el.gershgorin, el.lozinskii])
def test_the_slopes_at_a_corner_are_not_averaged(test):
    # With no capacity nobody is treated and I grows, but half of r would make it fade.
    model = el.Model("I' = I*(1 - I) - min(r*I, K)", ["I"], {"r": 4, "K": 0})
    with pytest.raises(el.EpilabError, match="no derivative"):
        test(model)
