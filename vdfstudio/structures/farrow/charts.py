"""The pages of a Farrow filter, whose charts are all common ones."""

from __future__ import annotations

from vdfstudio.core.chart import ChartSet, Page
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.spec import FarrowSpec

CHARTS = ChartSet[FarrowSpec, FarrowFilter](
    pages=(
        Page("Response", (("magnitude",), ("error", "group_delay"))),
        Page("Delay", (("group_delay", "phase_delay"), ("delay_error", "phase_error"))),
        Page("Error map", (("error_map",),)),
        Page("Taps", (("impulse",),)),
    ),
    builders={},
)
