"""Files of named arrays: JSON, NumPy's `.npz` and MATLAB's `.mat`."""

from __future__ import annotations

import io
import json
from typing import Any

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.files.export.about import about_arrays
from vdfstudio.files.export.source import ExportSource, Files


def write_json(source: ExportSource) -> Files:
    table: dict[str, object] = {"spec": source.design.spec.to_table(), "metrics": dict(source.design.metrics)}
    table |= {key: value.tolist() for key, value in _arrays(source).items()} | _texts(source)
    entries = [f"  {json.dumps(key)}: {_json_value(value)}" for key, value in table.items()]
    return {f"{source.stem}.json": "{\n" + ",\n".join(entries) + "\n}\n"}


def write_npz(source: ExportSource) -> Files:
    buffer = io.BytesIO()
    entries: dict[str, Any] = _arrays(source) | _texts(source)
    np.savez(buffer, **entries)
    return {f"{source.stem}.npz": buffer.getvalue()}


def write_mat(source: ExportSource) -> Files:
    from scipy.io import savemat

    # MATLAB rounds the result of arithmetic on integer types, so every number is a double.
    numbers = {key: value.astype(float) for key, value in _arrays(source).items()}
    buffer = io.BytesIO()
    savemat(buffer, numbers | {key: np.array(lines) for key, lines in _texts(source).items()})
    return {f"{source.stem}.mat": buffer.getvalue()}


def _arrays(source: ExportSource) -> dict[str, Array]:
    arrays = dict(source.fields)
    if source.is_discrete:
        arrays |= {f"{key}_words": source.words.codes(value) for key, value in source.arrays.items()}
        arrays |= {
            "word_bits": np.array(source.words.bits),
            "fraction_bits": np.array(source.words.fraction_bits),
        }
    return arrays


def _texts(source: ExportSource) -> dict[str, list[str]]:
    return {
        "about": about_arrays(source),
        "record": source.record(scalars_in_file=True, arrays=list(source.fields)).lines(),
    }


def _json_value(value: object) -> str:
    """A row or a sentence to a line; `indent` would give each number one."""
    if isinstance(value, list) and isinstance(value[0], list | str):
        return "[\n" + ",\n".join(f"    {json.dumps(item)}" for item in value) + "\n  ]"
    return json.dumps(value, allow_nan=False)
