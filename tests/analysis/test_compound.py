from itertools import combinations

import numpy as np
import pytest
import sympy as sp

import epilab as el

SEIR = el.Model(
    "S' = mu - b*S*I - mu*S; E' = b*S*I - (k + mu)*E; I' = k*E - (g + mu)*I",
    ["E", "I"],
    {"mu": 0.05, "b": 0.9, "k": 0.3, "g": 0.2},
    {"S": 0.9, "E": 0.02, "I": 0.05},
)


@pytest.mark.parametrize("size", [2, 3, 4, 6])
def test_the_eigenvalues_are_the_pairwise_sums(size):
    matrix = np.random.default_rng(size).normal(size=(size, size))
    sums = np.array([a + b for a, b in combinations(np.linalg.eigvals(matrix), 2)])
    result = el.second_compound(matrix)
    assert np.poly(np.asarray(result)) == pytest.approx(np.poly(sums).real)
    assert np.poly(result.eigenvalues) == pytest.approx(np.poly(sums))


def test_three_rows_give_the_textbook_matrix():
    a, b, c, d, e, f, g, h, i = entries = sp.symbols("a:i")
    result = el.second_compound(sp.Matrix(3, 3, entries))
    assert result.formula == sp.Matrix([[a + e, f, -c], [h, a + i, b], [-g, d, e + i]])
    assert result.values is None


def test_a_model_gives_the_compound_of_its_jacobian():
    result = el.second_compound(SEIR, {"S": 0.5, "I": 0.1})
    expected = [[-0.49, 0.45, 0.45], [0.3, -0.39, 0], [0, 0.09, -0.6]]
    assert result.values == pytest.approx(np.array(expected))
    assert result.pairs == (("S", "E"), ("S", "I"), ("E", "I"))


@pytest.mark.parametrize("norm", [1, 2, np.inf])
def test_the_measure_is_the_limit_that_defines_it(norm):
    matrix, h = np.random.default_rng(0).normal(size=(4, 4)), 1e-7
    limit = (np.linalg.norm(np.eye(4) + h * matrix, norm) - 1) / h
    assert el.lozinskii(matrix, norm=norm).value == pytest.approx(limit, rel=1e-5)


def test_groups_mix_the_two_norms():
    matrix = [[-5, 1, -2], [3, -4, 1], [-1, 2, -6]]
    assert list(el.lozinskii(matrix, norm=[1, 2]).terms) == [-5 + 2, 4 + max(-4 + 2, -6 + 1)]
    assert float(el.lozinskii(matrix, norm=[3])) == el.lozinskii(matrix, norm=1).value
    assert float(el.lozinskii(matrix, norm=[1, 1, 1])) == el.lozinskii(matrix, norm="inf").value


def test_seir_has_the_measure_that_is_known_by_hand():
    # With this P and norm the measure is E'/E − μ + max(0, −bI), so its integral is known.
    result = el.li_muldowney(SEIR, 300, P=[1, "E/I", "E/I"], norm=[1, 2])
    run = el.simulate(SEIR, 300)
    assert result.measure == pytest.approx(run["b*S*I/E - k - 2*mu"], abs=1e-5)
    assert result.average == pytest.approx(np.log(run["E"][-1] / 0.02) / 300 - 0.05, rel=1e-4)
    assert "evidence and not proof" in repr(result)


def test_a_part_that_is_not_a_system_of_its_own_is_called_so():
    model = el.models.seiqrs()
    assert "also depend on r" in repr(el.li_muldowney(model, 10, compartments=list("seiq")))
    assert "also depend" not in repr(el.li_muldowney(model, 10))
    lasting = model.with_values(delta=0)
    assert "also depend" not in repr(el.li_muldowney(lasting, 10, compartments=list("sei")))


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: el.second_compound([[1]]), "from 2"),
        (lambda: el.lozinskii(np.eye(3), norm=[1, 1]), "adding up to 3"),
        (lambda: el.lozinskii(sp.Matrix([[sp.Symbol("a")]])), "values for a"),
        (lambda: el.li_muldowney(SEIR, P=[1, "E"]), "list of 3"),
        (lambda: el.li_muldowney(SEIR, P=[1, 0, 1]), "zero"),
        (lambda: el.li_muldowney(SEIR.with_values(E=0), P=[1, "E", "E"]), "empty"),
    ],
)
def test_bad_input_is_refused_with_advice(call, advice):
    with pytest.raises(el.EpilabError, match=advice):
        call()


@pytest.mark.parametrize("norm", [True, 3, 10**400, [], [1, 2], "two"])
def test_a_bad_norm_is_refused(norm):
    with pytest.raises(el.EpilabError, match="Give 1, 2"):
        el.lozinskii([[-2, 1], [1, -3]], norm=norm)


def test_entries_that_would_overflow_are_refused():
    with pytest.raises(el.EpilabError, match="too large"):
        el.second_compound([[1e308, 1], [1, 1e308]])
