import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import workbench as wb
from tests.support import brute_gamma, matrices


@given(matrices(most=9))
def test_gamma_and_its_triple_match_brute_force(weights):
    instance = wb.Instance(weights)
    assert instance.gamma == brute_gamma(weights)
    if instance.gamma_triple:
        u, x, v = instance.gamma_triple
        assert len({u, x, v}) == 3
        with np.errstate(divide="ignore"):
            assert weights[u, v] / (weights[u, x] + weights[x, v]) == instance.gamma


def test_gamma_across_tile_borders():
    weights = 1 + np.random.default_rng(0).random((1030, 1030))
    weights[1029, 1025], weights[1029, 70], weights[70, 1025] = 1.9, 0.5, 0.5
    instance = wb.Instance(weights)
    assert instance.gamma == 1.9
    assert instance.gamma_triple == (1029, 70, 1025)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [(np.nan, "NaN"), (-1, "negative"), (np.inf, "infinite"), (None, "missing"), ("a", "number")],
)
def test_a_bad_arc_is_named(cell, cause):
    with pytest.raises(ValueError, match=f"row 2, column 1.*{cause}"):
        wb.Instance([[0, 1, 1], [1, 0, 1], [1, cell, 0]])


@pytest.mark.parametrize(
    "matrix", [[[0, 1], [1]], np.ones((2, 3)), np.ones(3), [], "file.csv", 7, np.array(7)]
)
def test_what_is_not_a_square_matrix_is_refused(matrix):
    with pytest.raises(wb.InputError):
        wb.Instance(matrix)


@pytest.mark.parametrize("diagonal", [np.nan, np.inf, -5, None, "-"])
def test_the_diagonal_may_hold_anything(diagonal):
    assert wb.Instance([[diagonal, 1], [2, diagonal]]).weights.tolist() == [[0, 1], [2, 0]]


def test_weights_are_a_read_only_copy_also_after_pickling():
    matrix = np.ones((3, 3))
    instance = wb.Instance(matrix)
    matrix[0, 1] = 7
    assert instance.weights[0, 1] == 1
    assert not instance.weights.flags.writeable
    assert not pickle.loads(pickle.dumps(instance)).weights.flags.writeable


def test_a_dataframes_columns_are_matched_by_label():
    frame = pd.DataFrame([[1, 0], [0, 2]], index=["a", "b"], columns=["b", "a"])
    assert wb.Instance(frame).weights.tolist() == [[0, 1], [2, 0]]


def test_labels_stay_text_in_a_notebook():
    instance = wb.Instance(np.ones((2, 2)), "<b>", ["<script>", "b"])
    for page in (instance._repr_html_(), wb.solve(instance)._repr_html_()):
        assert "&lt;script&gt;" in page
        assert "<script>" not in page


@pytest.mark.parametrize("kind", ["shifted", "metric", "uniform", "zeros", "forbidden", "flat"])
def test_screening_in_16_bits_changes_no_digit(kind):
    draws = np.random.default_rng(0).random((203, 203))
    instance = wb.Instance(
        {
            "shifted": wb.generate("crane", 203, 0.8).weights,
            "metric": wb.generate("tilted", 203).weights,
            "uniform": draws,
            "zeros": (draws * 30).astype(int),
            "forbidden": np.where(draws < 0.1, 1e12, draws),
            "flat": 1e9 + draws,
        }[kind]
    )
    w = instance.weights + np.diag([np.inf] * 203)
    with np.errstate(divide="ignore", invalid="ignore"):
        assert instance.gamma == np.nanmax(instance.weights / (w[:, :, None] + w).min(axis=1))
