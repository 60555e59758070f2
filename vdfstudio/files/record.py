"""The record in an export's comments, from which its numbers are read back as the same design."""

from __future__ import annotations

import base64
import re
import textwrap
import zlib
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.files.text import MEGABYTE

TAG = "vdfstudio-record"
LINE_LENGTH = 80
LARGEST_RECORD = 8 * MEGABYTE

Orientation = Literal["rows", "columns"]
Powers = Literal["ascending", "descending"]

_LINE = re.compile(rf"{TAG}:? +([A-Za-z0-9_=-]+)")


class Record(BaseModel):
    """What the numbers alone do not say. Keys are only ever added, and unknown ones are ignored."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    spec: dict[str, Any]
    # The keys of the filter's table whose values are in the file, in order, and then the other keys.
    shapes: dict[str, list[NonNegativeInt]] = {}
    settings: dict[str, Any] = {}
    is_discrete: bool = False
    fraction_bits: int = Field(0, ge=0, le=64)
    word_bits: int | None = Field(None, ge=1, le=64)  # set where the file holds integer words
    is_hex: bool = False  # where the format does not say so itself
    has_gain: bool = False  # the values are already multiplied by the gain
    orientation: Orientation = "rows"
    powers: Powers = "ascending"
    arrays: list[str] = []  # the names that hold the values, in a file of named arrays
    parts: list[str] = []  # the endings of the files' names, where each row has a file
    digest: int | None = None  # of a table computed from the filter, which is then whole in `settings`

    def lines(self) -> list[str]:
        """Comment lines whose alphabet is harmless in every language and spreadsheet."""
        packed = base64.urlsafe_b64encode(zlib.compress(self.model_dump_json(exclude_defaults=True).encode()))
        chunks = textwrap.wrap(packed.decode(), LINE_LENGTH, break_on_hyphens=False)
        return [f"{TAG}: {chunk}" for chunk in chunks]


def find_record(text: str) -> Record | None:
    """The record in a file's text, if it has one."""
    if not (chunks := _LINE.findall(text)):
        return None
    try:
        packed = base64.urlsafe_b64decode("".join(chunks))
        return Record.model_validate_json(zlib.decompressobj().decompress(packed, LARGEST_RECORD))
    except (ValueError, zlib.error):
        raise InputError(f"its {TAG} lines are damaged; delete them to read the bare numbers") from None


def digest_of(values: Array) -> int:
    """A checksum of an array's numbers, the same on every machine."""
    return zlib.crc32((values + 0.0).astype("<f8").tobytes())
