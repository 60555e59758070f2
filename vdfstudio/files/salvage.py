"""Recovers the whole designs from a project whose JSON is damaged or cut short."""

from __future__ import annotations

import json
import re
from typing import Any

# Each failed attempt may scan the whole text, so their number is bounded.
MAX_FAILURES = 100

_ENTRY = re.compile(r'\{\s*"(?:spec|filter|discrete|metrics|seconds|checksum|table|index)"\s*:')
_VERSION = re.compile(r'"version"\s*:\s*([0-9]{1,9})\b')


def salvage(text: str) -> dict[str, Any]:
    """The table of a project as far as it can be read. A design that cannot is None."""
    table: dict[str, Any] = {"designs": [], "drafts": []}
    if re.search(r'"format"\s*:\s*"vdfstudio"', text):
        table["format"] = "vdfstudio"
    if version := _VERSION.search(text):
        table["version"] = int(version[1])
    decoder, position, failures = json.JSONDecoder(), 0, 0
    while failures < MAX_FAILURES and (start := _ENTRY.search(text, position)):
        try:
            entry, position = decoder.raw_decode(text, start.start())
        except (ValueError, RecursionError):
            position, failures = start.end(), failures + 1
            if '"spec"' in start[0]:
                table["designs"].append(None)
            continue
        if "table" in entry:
            # Designs before it may have vanished uncounted, so its index can no longer be trusted.
            table["drafts"].append({"table": entry["table"]})
        elif "filter" in entry or "spec" in entry:
            table["designs"].append(entry)
            table["format"] = "vdfstudio"
    return table
