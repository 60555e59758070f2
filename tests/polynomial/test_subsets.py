from itertools import combinations

import numpy as np
import pytest

from vdfstudio.polynomial.pruning.subsets import Tableau, best_subset

GROUPS = 10


def regression(width, seed):
    """Correlated columns, on which greedy elimination is not enough."""
    random = np.random.default_rng(seed)
    return random.normal(size=(60, GROUPS * width + 1)).cumsum(axis=1)[
        :, random.permutation(GROUPS * width + 1)
    ]


def residual(table, kept):
    """By numpy's least squares."""
    columns = table[:, :-1][:, np.repeat(kept, (table.shape[1] - 1) // GROUPS)]
    return np.sum((columns @ np.linalg.lstsq(columns, table[:, -1])[0] - table[:, -1]) ** 2)


@pytest.mark.parametrize("width", [1, 3])
def test_each_flip_changes_the_residual_as_foretold(width):
    table = regression(width, 0)
    tableau = Tableau(table, np.arange(GROUPS) < 5)
    for group in np.random.default_rng(1).integers(GROUPS, size=40):
        foretold = tableau.residual + tableau.changes(np.arange(GROUPS))[group]
        tableau.flip(group)
        assert [foretold, tableau.residual] == pytest.approx([residual(table, tableau.kept)] * 2)


@pytest.mark.parametrize(("width", "seed"), [(1, 0), (1, 1), (1, 2), (2, 3)])
def test_the_search_finds_the_best_subset_that_is_not_excluded(width, seed):
    table, allowed = regression(width, seed), np.arange(GROUPS) > 0
    masks = [np.isin(np.arange(GROUPS), chosen) for chosen in combinations(range(1, GROUPS), 4)]
    best = min(masks, key=lambda mask: residual(table, mask))

    def search(excluded):
        tableau = Tableau(table, np.ones(GROUPS, bool))
        tableau.resize(4, allowed)
        return best_subset(tableau, allowed, excluded, 100, np.random.default_rng(0))

    assert search(set()).tolist() == best.tolist()
    other = search({best.tobytes()})
    assert other.sum() == 4 and not other[0] and other.tolist() != best.tolist()
