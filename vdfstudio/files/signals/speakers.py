"""The speaker mask of a WAV file, which says where each channel is played. soundfile does not expose it."""

from __future__ import annotations

import os
import struct
from pathlib import Path
from typing import BinaryIO

EXTENSIBLE = b"\xfe\xff"  # the format tag WAVE_FORMAT_EXTENSIBLE
MASK_OFFSET = 20  # of dwChannelMask in the format chunk
MAX_CHUNKS = 64  # before the format chunk, which is nearly always the first or second

_CHUNK_HEAD, _MASK = struct.Struct("<4sI"), struct.Struct("<I")


def read_speaker_mask(path: Path) -> int | None:
    with path.open("rb") as file:
        word = file.read(_MASK.size) if _seek_mask(file) else b""
    return _MASK.unpack(word)[0] if len(word) == _MASK.size else None


def write_speaker_mask(path: Path, mask: int) -> None:
    """Replace the mask that libsndfile guessed from the number of channels."""
    with path.open("r+b") as file:
        if _seek_mask(file):
            file.write(_MASK.pack(mask))


def _seek_mask(file: BinaryIO) -> bool:
    """Move to the mask, if the file has one."""
    opening = file.read(12)
    if opening[:4] not in (b"RIFF", b"RF64") or opening[8:] != b"WAVE":
        return False
    for _ in range(MAX_CHUNKS):
        if len(head := file.read(_CHUNK_HEAD.size)) < _CHUNK_HEAD.size:
            break
        name, size = _CHUNK_HEAD.unpack(head)
        if name == b"fmt ":
            return size >= MASK_OFFSET + _MASK.size and file.read(MASK_OFFSET).startswith(EXTENSIBLE)
        file.seek(size + size % 2, os.SEEK_CUR)
    return False
