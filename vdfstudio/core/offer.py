"""A change to a spec that the program proposes and the user may take."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Offer:
    """`label` fits a button, `reason` is a sentence, and `changes` are keys as `Spec.replace` takes them."""

    label: str
    reason: str
    changes: Mapping[str, Any]
