"""The block-by-block factors, against numpy's dense solvers on the assembled matrices."""

import numpy as np
import pytest

from vdfstudio.numerics.frontal import Front, FrontalCholesky, FrontalQR
from vdfstudio.numerics.layout import Layout

LAYOUTS = [Layout.dense(5), Layout.chain(4, [(4, 2), (0, 0)]), Layout.chain(3, [(7, 2), (3, 1)])]


def blocks_and_whole(layout):
    blocks = np.random.default_rng(0).normal(size=(layout.blocks, 15, layout.width + 1))
    whole = np.zeros((layout.blocks, 15, layout.unknowns + 1))
    for rows, block, columns in zip(whole, blocks, layout.columns, strict=True):
        rows[:, [*columns, -1]] = block
    return blocks, np.vstack(whole)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_cholesky_solves_the_summed_system(layout):
    blocks, whole = blocks_and_whole(layout)
    right = np.arange(layout.unknowns + 1.0)
    solution = FrontalCholesky(Front.of(layout), (block.T @ block for block in blocks)).solve(right)
    assert solution == pytest.approx(np.linalg.solve(whole.T @ whole, right))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_qr_solves_the_stacked_least_squares(layout):
    blocks, whole = blocks_and_whole(layout)
    solution, (least,), *_ = np.linalg.lstsq(whole[:, :-1], -whole[:, -1])
    factored = FrontalQR(layout, blocks)
    assert factored.solution() == pytest.approx(solution) and factored.least == pytest.approx(least)
