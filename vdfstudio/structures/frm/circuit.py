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
    return Datapath((shaping, complement, masks), folded_stages=_without_complement(shaping, masks, centre))


def _without_complement(shaping: Stage, masks: Stage, centre: int) -> tuple[Stage, Stage]:
    """Ma·s + Mc·(x − s) = (Ma − Mc)·s + Mc·x, which needs no delay line for x − s.

    Where Mc is the longer mask, c = x − s takes the place of s, for the fewer products: Ma·x + (Mc − Ma)·c.
    """
    mask, other = (line.coefficients for line in masks.delay_lines)
    if np.count_nonzero(other) > np.count_nonzero(mask):
        line = shaping.delay_lines[0]
        taps = np.zeros((1, line.delays[-1] + 1))
        taps[:, :: line.spacing] = -line.coefficients
        taps[0, centre] += 1
        shaping = Stage("complement", "Complement of the shaping filter", (DelayLine(INPUT, taps),))
        mask, other = other, mask
    lines = DelayLine(shaping.name, mask - other), DelayLine(INPUT, other, first_delay=centre)
    return shaping, Stage(masks.name, masks.label, lines)
