"""The public forms of the two main jobs, which take their input in whatever form is handy."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from vdfstudio.core.design import Design
from vdfstudio.core.progress import SILENT, Progress
from vdfstudio.core.spec import Spec
from vdfstudio.files.spec_file import load_spec
from vdfstudio.workflow import designing
from vdfstudio.workflow.registry import make_spec


def design(spec: Spec | Mapping[str, Any] | str | Path, *, progress: Progress = SILENT) -> Design:
    """Design a filter, and quantize it too where the spec has a `discrete` table.

    Args:
        spec: A `Spec`, a mapping with the keys of a spec file, or the path of such a file. Frequencies
            are in Hz where it has a sample rate; otherwise 1 is Nyquist.
        progress: Hears how the work goes, and may stop it.

    Returns:
        The design, measured over the continuous bands and tuning range. After a stop, the best so far.

    Raises:
        InputError: The spec is not valid; the message names the key and the remedy.
        UnreachableError: The limits cannot be met; its `best` is the nearest miss.
        CancelledError: The work was stopped before there was any filter.
    """
    if isinstance(spec, str | os.PathLike):
        spec = load_spec(spec)
    return designing.design(spec if isinstance(spec, Spec) else make_spec(spec), progress)


def quantize(design: Design, *, progress: Progress = SILENT, **rules: Any) -> Design:
    """Give a design discrete coefficients, keeping its full-precision filter.

    Args:
        design: Any design, an imported one too.
        progress: Hears how the work goes, and may stop it.
        **rules: The keys of `[discrete]`, such as `bits=12` (fraction bits) and `total_terms=80`.
            Without any, the rules of the design's own spec.

    Returns:
        A new design whose `discrete` filter is the one measured and exported. Without `minimize` it may
        miss the spec's limits, and then says so in `warnings`. After a stop, the best so far.

    Raises:
        InputError: There are no rules, or one is not valid.
        UnreachableError: With `minimize`, even the ceiling in `bits` misses the limits.
        CancelledError: The work was stopped before there was any filter.
    """
    spec = design.spec.replace(discrete=rules) if rules else design.spec
    return designing.quantize(replace(design, spec=spec), progress)
