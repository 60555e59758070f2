"""The datapath of a frequency-response masking filter."""

from __future__ import annotations

import numpy as np

from vdfstudio.core.datapath import INPUT, Datapath, DelayLine, Stage
from vdfstudio.structures.frm.filter import FrmFilter
from vdfstudio.structures.frm.spec import FrmSpec


def frm_datapath(spec: FrmSpec, filter: FrmFilter) -> Datapath:
    """Both branches take the same shortened shaping output, as in section VII of Lim et al. (2007).

    Its error then reaches the output through the difference of the masks, which is small in most bands.
    """
    mask, complement_mask = filter.padded_masks
    centre, one = (len(filter.shaping) - 1) * filter.factor // 2, np.ones((1, 1))
    shaping = Stage("shaped", "Shaping filter", (DelayLine(INPUT, filter.shaping[None], filter.factor),))
    complement = Stage(
        "complement",
        "Complement",
        (DelayLine(INPUT, one, first_delay=centre), DelayLine(shaping.name, -one)),
        exact=True,
    )
    masks = Stage(
        "masked",
        "Masks",
        (DelayLine(shaping.name, mask[None]), DelayLine(complement.name, complement_mask[None])),
    )
    return Datapath((shaping, complement, masks))
