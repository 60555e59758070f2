"""Adds up the products of lanes that work on the same rows at the same steps.

With one lane, this completes the form from which synthesis infers a DSP block's multiply-accumulator:
sum <= (clears ? 0 : sum) + product.
"""

from __future__ import annotations

from collections.abc import Sequence

from vdfstudio.fixedpoint.formats import signed_width
from vdfstudio.hardware.folded.lane import PRODUCT_LATENCY, Lane, Loan
from vdfstudio.hardware.folded.timeline import Timed
from vdfstudio.hardware.rtl.trees import add_tree, tree_latency
from vdfstudio.hardware.rtl.values import Signal, mux, signed


class Accumulator:
    """`results` has each row's part. The hardware is made by `build`, once any loan is known."""

    def __init__(self, lanes: Sequence[Lane], levels_per_clock: int | None) -> None:
        self.lanes, self.first, self.levels_per_clock = lanes, lanes[0], levels_per_clock
        self.lag = PRODUCT_LATENCY * self.first.has_registers + tree_latency(len(lanes), levels_per_clock)
        runs = self.first.runs
        peaks = (sum(run.peak for run in alike) for alike in zip(*(lane.runs for lane in lanes), strict=True))
        widths = [min(signed_width(-peak, peak), run.row_width) for peak, run in zip(peaks, runs, strict=True)]
        self.sum = self.first.module.signal(f"{self.first.name}_sum", signed(max(widths)))
        last_step_at = self.first.first_clock + self.lag + self.first.has_registers - 1
        self.results = [
            (run.row, Timed.once(self.sum, last_step_at + run.first_step + run.steps, width))
            for run, width in zip(runs, widths, strict=True)
        ]

    def build(self, loan: Loan | None = None) -> Signal:
        """Returns the product of the first lane, which is the one that lends."""
        first, module, name = self.first, self.first.module, self.first.name
        accumulates = any(run.steps > 1 for run in first.runs)
        starts = first.starts() if accumulates else None
        products = [first.build(loan), *(lane.build() for lane in self.lanes[1:])]
        total = add_tree(module, name, products, self.sum.width, self.levels_per_clock).fit(self.sum.shape)
        if starts:
            clears = module.delayed(f"{name}_clears", starts, first.history.latency - 1 + self.lag)
            so_far = self.sum if first.has_registers else module.register(f"{name}_so_far", self.sum)
            total = mux(clears, 0, so_far) + total
        (module.clock if first.has_registers else module.drive)(self.sum, total)
        return products[0]
