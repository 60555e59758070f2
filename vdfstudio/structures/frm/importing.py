"""Reads three rows as the shaping filter, the mask and the complement mask of an FRM filter."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.core.importing import Ends, ImportConvention
from vdfstudio.numerics.delay_fit import spectrum
from vdfstudio.structures.frm.filter import MAX_IMPULSE_LENGTH, SUBFILTERS, FrmFilter
from vdfstudio.structures.frm.spec import FrmSpec


class FrmConvention(ImportConvention[FrmSpec, FrmFilter]):
    largest = (len(SUBFILTERS), MAX_IMPULSE_LENGTH)

    def filter(self, rows: Sequence[Array], spec: FrmSpec | None) -> FrmFilter:
        if len(rows) != len(SUBFILTERS):
            raise InputError(f"has {len(rows)} rows; give three lines: {', '.join(SUBFILTERS)}")
        if spec is None or spec.factor is None:
            raise InputError("is missing from the spec, and the coefficients do not show it; add it", "factor")
        if spec.lengths not in (None, lengths := tuple(map(len, rows))):
            raise InputError(f"are {list(lengths)} in the file; correct the spec", "lengths")
        return FrmFilter(spec.factor, *rows)

    def overall_gain(self, filter: FrmFilter, spec: FrmSpec | None, variables: Ends) -> float:
        return float(np.abs(spectrum(filter.shaping[None])).max())
