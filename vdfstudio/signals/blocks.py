"""Between a user's arrays and the real blocks that kernels take."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError

KernelT = TypeVar("KernelT")

MAX_CHANNELS = 1024
PIECE_VALUES = 1 << 15  # long arrays go through in pieces, whose temporaries stay in the processor's cache


def numbers(values: ArrayLike, key: str, kinds: str = "biuf") -> Array:
    """An array of one of numpy's `kinds`."""
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O":
            array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("must be an array of numbers", key) from None
    if array.dtype.kind not in kinds:
        raise InputError(f"must hold {'' if 'c' in kinds else 'real '}numbers, not {array.dtype}", key)
    return array


class Lanes(Generic[KernelT]):
    """The kernels of one signal: one for its real part and, from its first complex block on, a second.

    The coefficients are real, so the parts never mix. The first block fixes the number of channels.
    """

    def __init__(
        self, make_kernel: Callable[[int], KernelT], make_twin: Callable[[KernelT], KernelT] | None = None
    ) -> None:
        """`make_twin` makes the second kernel from the first, where it must start at that one's instant."""
        self._make_kernel = make_kernel
        self._make_twin = make_twin or (lambda _: make_kernel(self.channels))
        self.kernels: list[KernelT] = []
        self.channel_shape: tuple[int, ...] = ()

    @property
    def channels(self) -> int:
        return self.channel_shape[0] if self.channel_shape else 1

    def checked(self, samples: ArrayLike) -> Array:
        """The samples as an array, if they can follow the blocks so far. Changes no state."""
        block = numbers(samples, "samples", "biufc")
        if block.ndim not in (1, 2) or (block.ndim == 2 and not 1 <= block.shape[1] <= MAX_CHANNELS):
            raise InputError(
                f"has the shape {block.shape}; give a vector, or one row for each instant and "
                f"a column for each of up to {MAX_CHANNELS} channels",
                "samples",
            )
        channels = block.shape[1] if block.ndim == 2 else 1
        if self.kernels and channels != self.channels:
            problem = f"has {channels} channels, but earlier blocks had {self.channels}; call reset() first"
            raise InputError(problem, "samples")
        if not np.isfinite(block).all():
            raise InputError("holds NaN or infinity; replace those values", "samples")
        return block

    def split(self, block: Array) -> list[Array]:
        """A checked block as instants × channels of floats, for each kernel."""
        self.channel_shape = block.shape[1:]
        if not self.kernels:
            self.kernels.append(self._make_kernel(self.channels))
        if len(self.kernels) == 1 and np.iscomplexobj(block):
            self.kernels.append(self._make_twin(self.kernels[0]))
        parts = (block.real, block.imag) if len(self.kernels) == 2 else (block,)
        return [np.asarray(part, float).reshape(len(block), self.channels) for part in parts]

    def join(self, parts: Sequence[Array]) -> Array:
        """The kernels' outputs, in the form of the last block."""
        output = parts[0] if len(parts) == 1 else np.stack(parts, axis=-1).view(complex)
        if not np.isfinite(output).all():
            raise InputError("the output overflows: the filter is unstable here, or the samples are too large")
        return output.reshape(len(output), *self.channel_shape)
