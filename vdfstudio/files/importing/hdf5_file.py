"""The numeric arrays of a version 7.3 MAT-file, which is HDF5, through the optional package h5py."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import Any

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.reading import LARGEST_FILE, MAX_ARRAYS, MAX_VALUES

MAX_DEPTH = 8  # of structs and cells, which also ends a cycle of links
_NOT_NUMBERS = (b"char", b"logical")


def is_hdf5(data: bytes) -> bool:
    return data.startswith((b"MATLAB 7.3", b"\x89HDF"))


def hdf5_arrays(data: bytes) -> Iterator[tuple[str, Array | InputError]]:
    """Named as in older MAT-files. Links and storage that lead to other files are not followed."""
    try:
        import h5py
    except ImportError:
        problem = "is a version 7.3 MAT-file, which needs the package h5py; install it, or save with -v7"
        raise InputError(problem) from None
    with h5py.File(io.BytesIO(data)) as file:
        pending: list[tuple[str, Any]] = [("", file)]
        for name, node in pending:
            if name.count(".") > MAX_DEPTH or len(pending) > 10 * MAX_ARRAYS:
                raise InputError("holds too many variables; save the coefficients alone")
            if isinstance(node, h5py.Group):
                keys = [key for key in node if isinstance(node.get(key, getlink=True), h5py.HardLink)]
                pending += [(f"{name}.{key}".lstrip("."), node[key]) for key in keys if not key.startswith("#")]
            elif node.external or node.is_virtual or "MATLAB_empty" in node.attrs:
                continue
            elif (
                node.size > MAX_VALUES
                or node.dtype.itemsize * np.prod(node.chunks or node.shape, dtype=float) > LARGEST_FILE
            ):
                yield name, InputError(f"has over {MAX_VALUES} values; save the coefficients alone")
            elif h5py.check_ref_dtype(node.dtype):
                pending += [(f"{name}.{number}", file[cell]) for number, cell in enumerate(node[()].flat, 1)]
            elif node.dtype.names == ("real", "imag"):
                yield name, (node["real"] + 1j * node["imag"]).T
            elif node.dtype.kind in "iufc" and node.attrs.get("MATLAB_class") not in _NOT_NUMBERS:
                # MATLAB stores columns first, and HDF5 rows first.
                yield name, np.asarray(node).T if "MATLAB_class" in node.attrs else np.asarray(node)
