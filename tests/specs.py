"""Small specs and filters that need no optimizer, for the tests of the layers above the structures."""

import numpy as np

from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.workflow.measuring import adopt
from vdfstudio.workflow.registry import make_spec

DELAY = {
    "structure": "farrow",
    "taps": 8,
    "subfilters": 4,
    "tuning": [-0.5, 0.5],
    "delay_offset": [-0.5, 0.5],
    "band": [{"low": 0, "high": 0.6}],
}

# h = [1/2 − u/2, 1/2 + u/2]: the straight line between two samples.
LINEAR_INTERPOLATOR = FarrowFilter(np.array([[0.5, 0.5], [-0.5, 0.5]]))


def delay_spec(**changes):
    return make_spec(DELAY | changes)


def linear_interpolator(**changes):
    spec = delay_spec(taps=2, subfilters=2, **changes)
    return adopt(spec, LINEAR_INTERPOLATOR, LINEAR_INTERPOLATOR if spec.discrete else None)
