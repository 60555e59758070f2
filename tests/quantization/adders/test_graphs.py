"""The column beam and the transposed graph, held to plain integer matrix products."""

import numpy as np
import pytest

from vdfstudio.hardware.parallel.transposed import TransposedGraph
from vdfstudio.quantization.adders.beam import ColumnBeam
from vdfstudio.quantization.adders.graph import NONE, Bank, ColumnGraph, stage_steps
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.search.m_algorithm import SearchContext


def built(targets, tolerance, present=None):
    """The matrix that the beam finds near the targets, its steps, and the adders that it claims."""
    rows, taps = np.nonzero(np.ones(targets.shape) if present is None else present)
    bank = Bank.of("y", len(targets), rows, taps, np.ones(len(rows), int), np.arange(len(rows)))
    order = np.arange(len(bank.columns))
    variables, context = (
        bank.variables(order),
        SearchContext(np.random.default_rng(0), Work(np.inf), lambda: None),
    )
    centre, covariance = targets[rows, taps][variables].astype(float), tolerance**2 * np.eye(len(rows))
    leaves = ColumnBeam(6, 8, 3.0, 2.0**20).run(
        bank, ColumnGraph.empty(bank), order, centre, covariance, context
    )
    matrix = np.zeros(targets.shape, int)
    matrix[rows[variables], taps[variables]] = leaves.values[0]
    return matrix, stage_steps([bank], [leaves.graph(0).without(NONE)])["y"], int(leaves.adders[0])


def transposed(matrix, steps):
    return TransposedGraph.of(tuple(map(tuple, matrix.tolist())), steps)


def product(graph, inputs, rows):
    values = [0.0] * len(graph.addends) + list(inputs)
    for node in reversed(range(len(graph.addends))):
        values[node] = sum(sign * values[source] * 2.0**shift for shift, source, sign in graph.addends[node])
    return values[:rows]


@pytest.mark.parametrize("seed", range(8))
def test_the_transposed_graph_is_the_matrix_at_the_cost_claimed(seed):
    random = np.random.default_rng(seed)
    targets = random.normal(0, 300, (random.integers(1, 5), 9))
    present = (random.random(targets.shape) < 0.8) | (np.arange(9) == 0)
    matrix, steps, adders = built(targets, 2.0, present)
    graph, inputs = transposed(matrix, steps), random.integers(-999, 999, 9)
    assert np.abs(matrix - targets)[present].max() < 10
    assert not matrix[~present].any()
    assert product(graph, inputs, len(matrix)) == (matrix @ inputs).tolist()
    assert graph.adders <= adders - len(matrix)


def test_values_that_the_graph_has_cost_one_node_each():
    # By hand: 7 = 8 − 1, 105 = 7·16 − 7 and 119 = 105 + 7·2; 28 is a shift of 7. Signed digits take 7 adders.
    matrix, steps, _ = built(np.array([[7, 105, 119, 28]]), 0.01)
    assert matrix.tolist() == [[7, 105, 119, 28]]
    assert len(steps) == 3


def test_a_column_that_the_graph_lacks_is_built_from_its_digits():
    matrix, steps, _ = built(np.array([[7, 105, 119], [3, 45, -51]]), 0.01)
    matrix[1, 2] = 1234
    graph = transposed(matrix, steps)
    assert not graph.is_complete
    assert product(graph, [5, -11, 13], 2) == (matrix @ [5, -11, 13]).tolist()


@pytest.mark.parametrize("step", [(0, 1, 3, 1), (-1, 0, 3, 1), (0, 0, -3, 1), (0, 0, 10**9, 1), (0, 0, 3, 0)])
def test_steps_that_are_no_graph_are_ignored(step):
    assert transposed(np.array([[9, 18]]), (step,)) is None
